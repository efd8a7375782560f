"""What a cursor stands in."""

from __future__ import annotations

from bisect import bisect_left
from enum import Enum, auto
from typing import NamedTuple

from mef_lsp.syntax.document import Document
from mef_lsp.syntax.markup import MarkupScanner
from mef_lsp.syntax.tags import Attribute, scan_start_tag, space_end
from mef_lsp.syntax.tree import ENTITY_TAG, FROM_ENTITY, Node


class Region(Enum):
    TAG_NAME = auto()  # after '<', in or at the end of the name
    TAG_SPACE = auto()  # in a start tag, where a new attribute could go
    ATTRIBUTE_NAME = auto()
    ATTRIBUTE_VALUE = auto()
    END_TAG = auto()
    ENTITY = auto()  # in a reference to an entity that brings in elements
    CONTENT = auto()  # between the node's children; a stray end tag counts as content
    COMMENT = auto()  # also CDATA and processing instructions


class Cursor(NamedTuple):
    offset: int
    node: Node
    region: Region
    attribute: Attribute | None = None


def locate(document: Document, offset: int) -> Cursor:
    """A cursor stands between two characters, so at an element's '<' it is still outside the element."""
    text = document.text
    # After an unfinished tag or an unclosed element, white space still belongs to it.
    last = offset - 1
    while last > 0 and offset - last < 200 and text[last] in " \t":
        last -= 1
    node = document.root.descendant_at(last) if last >= 0 else document.root
    while node.flags & FROM_ENTITY and node.parent is not None and node.parent.flags & FROM_ENTITY:
        node = node.parent
    start = node.start
    if node.parent is None:
        return _in_content(node, offset)
    if node.flags & FROM_ENTITY or node.tag == ENTITY_TAG:
        return Cursor(offset, node, Region.ENTITY) if offset < node.end else _in_content(node.parent, offset)
    if last < start + node.head:
        tag = scan_start_tag(text, start)
        if offset < tag.end or (not tag.is_finished and (tag.name or offset == tag.end)):
            return _in_start_tag(node, tag.name_end, tag.attributes, offset)
        return _in_content(node.parent if tag.is_empty else node, offset)
    end = start + node.length
    if node.tail and last >= end - node.tail:
        inside = offset < end or (offset == end and text[end - 1] != ">")
        return Cursor(offset, node, Region.END_TAG) if inside else _in_content(node.parent, offset)
    return _in_content(node, offset)


def _in_start_tag(node: Node, name_end: int, attributes: list[Attribute], offset: int) -> Cursor:
    if offset <= name_end:
        return Cursor(offset, node, Region.TAG_NAME)
    for attribute in attributes:
        if attribute.start <= offset <= attribute.name_end:
            return Cursor(offset, node, Region.ATTRIBUTE_NAME, attribute)
        if attribute.has_value and attribute.value_start <= offset <= attribute.value_end:
            return Cursor(offset, node, Region.ATTRIBUTE_VALUE, attribute)
    return Cursor(offset, node, Region.TAG_SPACE)


def _in_content(node: Node, offset: int) -> Cursor:
    text, start = node.document.text, node.start
    before = bisect_left(node.children, offset - start, key=lambda child: child.offset)
    previous = node.children[before - 1] if before else None
    position = start + (previous.offset + previous.length if previous else node.head)
    scanner = MarkupScanner(text)
    scanners = (("<!--", scanner.comment), ("<![CDATA[", scanner.cdata), ("<?", scanner.instruction))
    while 0 <= (position := text.find("<", space_end(text, position), offset)) < offset:
        scan = next((scan for opener, scan in scanners if text.startswith(opener, position)), None)
        position, fault = scan(position) if scan else (position + 1, None)
        if scan and (offset < position or (fault and offset == position and text[position - 1] != ">")):
            return Cursor(offset, node, Region.COMMENT)
    return Cursor(offset, node, Region.CONTENT)
