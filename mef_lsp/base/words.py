"""Counted nouns and model text as messages, hovers, diagrams and commands show them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from mef_lsp.base.numbers import format_count

LONGEST_LABEL = 80  # beside a name, in a line of text

_split_numbers = re.compile(r"([0-9]+)").split
_unprintable = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]").sub


def counted(count: int, noun: str) -> str:
    return f"{format_count(count)} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], limit: int = 3, word: str = "or") -> str:
    """'a, b or c', or 'a, b, c or 4 more'."""
    shown = [*items[:limit], f"{len(items) - limit:,} more"] if len(items) > limit else items
    return f"{', '.join(shown[:-1])} {word} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def clipped(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def printable(text: str) -> str:
    """On one line, with nothing in it that a terminal would obey or that reorders the text around it."""
    return _unprintable(lambda found: " " if found[0].isspace() else "\ufffd", text)


def natural_order(name: str) -> list[str]:
    """S2 before S10."""
    return [part.zfill(20) if part.isdigit() else part for part in _split_numbers(name.lower())]


def display_width(text: str) -> int:
    """In the cells of a fixed-width font."""
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(sign) else 2 if east_asian_width(sign) in "WF" else 1 for sign in text)
