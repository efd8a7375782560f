"""Indents the line at the cursor after Enter or an end tag. Unlike the formatter, it works in half-typed text."""

from __future__ import annotations

import re

from mef_lsp.features.completion.closing import innermost_open
from mef_lsp.features.formatting import Replacement
from mef_lsp.syntax.cursor import Region, locate
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Node

_margin = re.compile(r"\ufeff?([ \t]*)").match
_is_one_line_break = re.compile(r"[ \t]*(?:\r\n?|\n)[ \t]*").fullmatch


def indent_line(document: Document, offset: int, typed: str, step: str) -> list[Replacement]:
    """A line is indented from the element that holds it, so that it fits a file in any layout."""
    line_start, margin = _margin_at(document, offset)
    first = line_start + len(margin)
    ended = _ended_at(document, first)
    if typed == ">":
        if ended is None or ended.end != offset or _keeps_space(ended):
            return []
        edits = [Replacement(line_start, first, _margin_of(ended))]
    else:
        edits = _after_enter(document, line_start, first, ended, step)
    return [each for each in edits if document.text[each.start : each.end] != each.text]


def end_tag_indent(document: Document, offset: int) -> str | None:
    """The indentation that a line needs if it begins with a `</` just typed, and has another."""
    line_start, margin = _margin_at(document, offset)
    if offset != line_start + len(margin) + 2 or not document.text.endswith("</", 0, offset):
        return None
    node = innermost_open(locate(document, offset))
    return None if _keeps_space(node) or _margin_of(node) == margin else _margin_of(node)


def _after_enter(
    document: Document, line_start: int, first: int, ended: Node | None, step: str
) -> list[Replacement]:
    cursor = locate(document, first)
    holder = ended or innermost_open(cursor)
    if cursor.region is not Region.CONTENT or holder.parent is None or _keeps_space(holder):
        return []
    outer = _margin_of(holder)
    if ended is None:
        return [Replacement(line_start, first, outer + step)]
    if not _is_one_line_break(document.text, holder.start + holder.head, first):
        return [Replacement(line_start, first, outer)]
    # The end tag is rewritten with the new line, since editors move the cursor past a bare insertion.
    end_tag = document.text[first : holder.end]
    return [
        Replacement(line_start, first, outer + step),
        Replacement(first, holder.end, document.newline + outer + end_tag),
    ]


def _ended_at(document: Document, offset: int) -> Node | None:
    """The element whose end tag starts here."""
    if not document.text.startswith("</", offset):
        return None
    node = document.root.descendant_at(offset)
    return node if node.tail and node.end - node.tail == offset else None


def _keeps_space(node: Node) -> bool:
    return node.tag == "label" or any(
        each.get("xml:space") == "preserve" for each in (node, *node.ancestors())
    )


def _margin_of(node: Node) -> str:
    return _margin_at(node.document, node.start)[1]


def _margin_at(document: Document, offset: int) -> tuple[int, str]:
    """Where the white space at the start of the offset's line begins, and what it is."""
    found = _margin(document.text, document.lines.line_start(document.lines.line_of(offset)))
    assert found is not None
    return found.start(1), found[1]
