"""Markdown or plain text in which the model's own text stays text, and stays as it is written."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from mef_lsp.base.words import clipped, display_width, printable

_backticks = re.compile("`+").findall
# Whatever some dialect of Markdown might take for emphasis, a link, HTML, an entity, an icon or a new block.
_has_meaning = re.compile(
    r"[\\`*\[\]<>&~|$#@^{}]|(?<![^\W_])_|_(?![^\W_])|:/|www\.|^[-=:\s]|^(?:\+|\d+[.)])(?:\s|$)",
    re.IGNORECASE,
).search


def code(value: str) -> str:
    """A Markdown code span."""
    value = printable(value).strip() or " "
    ticks = "`" * (_longest_run(value) + 1)
    return f"{ticks} {value} {ticks}" if "`" in value else f"{ticks}{value}{ticks}"


def text(value: str) -> str:
    """Prose for Markdown. What would need escapes becomes a code span, which reads well in raw form too."""
    value = printable(value)
    return code(value) if _has_meaning(value) else value


def _longest_run(value: str) -> int:
    return max(map(len, _backticks(value)), default=0)


def table_row(cells: Iterable[str]) -> str:
    """A line of a Markdown table. A bar would end a cell even in a code span."""
    return "| " + " | ".join(each.replace("|", r"\|") for each in cells) + " |"


def columns(rows: Sequence[Sequence[str]]) -> list[str]:
    """Aligns cells for a fixed-width font. A row's last cell takes no part, so a row of one is a free line."""
    widths: dict[int, int] = {}
    for row in rows:
        for index, cell in enumerate(row[:-1]):
            widths[index] = max(widths.get(index, 0), display_width(cell))
    return [
        "  ".join(
            cell + " " * (widths.get(index, 0) - display_width(cell)) for index, cell in enumerate(row)
        ).rstrip()
        for row in rows
    ]


class Page:
    """Blocks of Markdown or plain text. Model text goes through `code`, `text` or `listing`."""

    def __init__(self, *, markdown: bool) -> None:
        self.markdown = markdown
        self.blocks: list[str] = []
        self._open_listing = ""  # the body of the last block, if that is a listing

    def code(self, value: str, most: int = 200) -> str:
        return (code if self.markdown else printable)(clipped(value, most))

    def text(self, value: str, most: int = 400) -> str:
        return (text if self.markdown else printable)(clipped(value, most))

    def strong(self, own_words: str) -> str:
        return f"**{own_words}**" if self.markdown else own_words

    def paragraph(self, content: str) -> None:
        if content:
            self.blocks.append(content)
            self._open_listing = ""

    def bullets(self, items: Sequence[str], most: int, noun: str = "") -> None:
        if len(items) > most + 1:
            items = [*items[:most], f"{len(items) - most:,} more {noun}".rstrip() + " left out"]
        self.paragraph("\n".join(f"- {item}" for item in items))

    def listing(self, lines: Iterable[str]) -> None:
        body = "\n".join(map(printable, lines))
        if not body:
            return
        if self._open_listing:  # VS Code leaves no gap between two code blocks
            self.blocks.pop()
            body = f"{self._open_listing}\n\n{body}"
        fence = "`" * max(3, _longest_run(body) + 1)
        self.paragraph(f"{fence}text\n{body}\n{fence}" if self.markdown else body)
        self._open_listing = body

    def render(self) -> str:
        return "\n\n".join(self.blocks)
