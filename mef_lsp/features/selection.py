"""Growing selections, and the two names of an element that are edited together."""

from __future__ import annotations

import re

from mef_lsp.syntax.cursor import Cursor, Region, locate
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import XML_SPACE
from mef_lsp.syntax.tree import FROM_ENTITY, UNCLOSED, Node, Span

# Each range holds the next as JSON, and some clients' parsers stop at 128 levels.
_MOST_STEPS = 120
_REACH = 200


def selections(document: Document, offset: int) -> list[Span]:
    """From the smallest to the whole file. Each holds the offset and the one before."""
    cursor = locate(document, offset)
    node = cursor.node
    if cursor.region is Region.CONTENT and document.text.startswith("<", offset):
        node = document.root.descendant_at(offset)
    steps = _in_tag(cursor) if cursor.region is not Region.CONTENT else []
    if cursor.region is Region.COMMENT or (node.tag == "label" and cursor.region is Region.CONTENT):
        steps.append(_word(document.text, offset, r"\w"))
    if (
        cursor.region is Region.COMMENT
        and (opening := document.text.rfind("<!--", node.start, offset + 3)) >= 0
    ):
        steps.append((opening, document.text.find("-->", opening + 4) + 3))
    for each in (node, *node.ancestors()):
        steps += (_content(each), each.span[1:])
    found: list[Span] = []
    low = high = offset
    for start, end in steps:
        if start <= low and high <= end and (start, end) != (low, high):
            found.append(Span(document, start, end))
            low, high = start, end
    return found[: _MOST_STEPS - 1] + found[_MOST_STEPS - 1 :][-1:] or [Span(document, offset, offset)]


def _word(text: str, offset: int, letter: str) -> tuple[int, int]:
    words = re.compile(f"{letter}+").finditer(text, max(0, offset - _REACH), offset + _REACH)
    return next((word.span() for word in words if word.start() <= offset <= word.end()), (offset, offset))


def _in_tag(cursor: Cursor) -> list[tuple[int, int]]:
    offset, node, region, attribute = cursor
    if region is Region.END_TAG:
        name = node.end_tag_span
        return [name[1:], (node.end - node.tail, node.end)] if name else []
    steps = [node.tag_span[1:]] if region is Region.TAG_NAME else []
    if attribute is not None:
        if region is Region.ATTRIBUTE_NAME:
            steps.append((attribute.start, attribute.name_end))
        elif attribute.name == "name":
            steps.append(_word(node.document.text, offset, r"""[^\s."'<>]"""))
        steps += [(attribute.value_start, attribute.value_end), (attribute.start, attribute.end)]
    return steps if region is Region.COMMENT else [*steps, (node.start, node.start + node.head)]


def _content(node: Node) -> tuple[int, int]:
    return trimmed(node.document.text, node.start + node.head, node.end - node.tail)


def trimmed(text: str, start: int, end: int) -> tuple[int, int]:
    """The range without the white space at its ends."""
    while start < end and text[start] in XML_SPACE:
        start += 1
    while start < end and text[end - 1] in XML_SPACE:
        end -= 1
    return start, end


def tag_names(document: Document, offset: int) -> list[Span]:
    """The names in the start tag and the end tag, if the offset is in one of them and they are a sure pair."""
    _, node, region, _ = locate(document, offset)
    if region not in (Region.TAG_NAME, Region.END_TAG) or node.flags & FROM_ENTITY:
        return []
    opening, closing = node.tag_span, node.end_tag_span
    if closing is None or opening.text != closing.text:
        return []
    # A tag just typed inside its like has taken the outer one's end tag, which must not be edited with it.
    if any(each.tag == node.tag and each.flags & UNCLOSED for each in node.ancestors()):
        return []
    return [opening, closing] if any(each.start <= offset <= each.end for each in (opening, closing)) else []
