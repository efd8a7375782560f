"""End tags."""

from __future__ import annotations

import re

from mef_lsp.features.completion.items import Category, Suggestion
from mef_lsp.syntax.cursor import Cursor, Region, locate
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import BROKEN_TAG, UNCLOSED, Node

_BEFORE = re.compile(r"</[\w:.-]*\Z")
_AFTER = re.compile(r"[\w:.-]*(?:[ \t]*>)?")
_LONGEST_TAG = 100


def innermost_open(cursor: Cursor) -> Node:
    """Recovery may have ended an unclosed element before the cursor, but its author is still in it."""
    node, offset = cursor.node, cursor.offset
    while cursor.region is Region.CONTENT and (previous := _child_before(node, offset)):
        if previous.flags & BROKEN_TAG or previous.tail or not previous.flags & UNCLOSED:
            break
        node = previous
    return node


def _child_before(node: Node, offset: int) -> Node | None:
    offset -= node.start
    return next((child for child in reversed(node.children) if child.offset < offset), None)


def lacks_end_tag(node: Node) -> bool:
    """An element may also have taken the end tag of an outer one of the same name."""
    alike = [node, *(outer for outer in node.ancestors() if outer.tag == node.tag)]
    return any(each.flags & UNCLOSED and not each.flags & BROKEN_TAG for each in alike)


def begun_end_tag(document: Document, offset: int) -> int | None:
    """Where the name starts, if the cursor is in an end tag."""
    found = _BEFORE.search(document.text, max(0, offset - _LONGEST_TAG), offset)
    return found.start() + 2 if found else None


def end_tag_items(document: Document, cursor: Cursor, start: int) -> list[Suggestion]:
    node = innermost_open(cursor)
    rest = _AFTER.match(document.text, cursor.offset)
    if node.parent is None or not node.tag or rest is None:
        return []
    name = node.tag_span.text
    return [Suggestion(f"/{name}", Category.ELEMENT, start, rest.end(), f"{name}>", filter_text=name)]


def closing_snippet(document: Document, offset: int) -> str | None:
    """What to insert just after a typed `>` or `</`."""
    text = document.text
    cursor = locate(document, offset)
    if cursor.region not in (Region.CONTENT, Region.END_TAG):
        return None
    if text.endswith("</", 0, offset):
        node, ahead = innermost_open(cursor), text[offset : offset + 1]
        if node.parent is None or ahead.isalnum() or not lacks_end_tag(node):
            return None
        return node.tag_span.text + (">" if ahead != ">" else "")
    if not text.endswith(">", 0, offset):
        return None
    node = document.root.descendant_at(offset - 1)
    if node.parent is None or node.start + node.head != offset or text.endswith("/>", 0, offset):
        return None
    is_misspelt = node.tail and node.flags & UNCLOSED
    if node.flags & BROKEN_TAG or is_misspelt or not lacks_end_tag(node):
        return None
    return f"$0</{node.tag_span.text}>"
