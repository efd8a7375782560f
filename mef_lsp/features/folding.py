"""What can be folded: elements, comments, the DOCTYPE and marked regions."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from mef_lsp.syntax.doctype import skip_doctype
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.markup import MarkupScanner
from mef_lsp.syntax.tags import XML_SPACE
from mef_lsp.syntax.tree import FROM_ENTITY, Node

_paired_tags = re.compile(r"<(/?)\w[^<>]*+(?<!/)>").finditer
_other_markup = re.compile(r"<(?:!--|!\[CDATA\[|!DOCTYPE|\?)").search
_region_mark = re.compile(r"<!--\s*#?(end)?region\b").match


class Fold(NamedTuple):
    start: int  # after what opens it
    end: int  # before what closes it
    kind: Literal["comment", "region"] | None = None
    is_closed: bool = True  # if not, `end` is that of the last content


def folds(document: Document) -> Iterator[Fold | None]:
    """Level by level from the outside in, so that the first are the ones to keep under a client's limit."""
    scanner = MarkupScanner(document.text)
    # Only elements that have children wait here: the leaves are many, and would fill memory.
    level = [(document.root, 0)]
    while level:
        below: list[tuple[Node, int]] = []
        for node, start in level:
            if node.coarse_children or _other_markup(document.text, start, start + node.length):
                yield from _inside(node, start, scanner, below)
            else:
                yield from _inside_leaf(node, start)
        level = below


def _inside(
    parent: Node, base: int, scanner: MarkupScanner, below: list[tuple[Node, int]]
) -> Iterator[Fold | None]:
    text, position = scanner.text, base + parent.head
    regions: list[int] = []
    for node in parent.children:
        start = base + node.offset
        if text.find("<", position, start) >= 0:
            yield from _between(scanner, position, start, regions)
        position = start + node.length
        if node.length == node.head or node.flags & FROM_ENTITY:
            yield None
            continue
        below.append((node, start))
        end = position - node.tail
        while not node.tail and text[end - 1] in XML_SPACE:
            end -= 1
        yield Fold(start + node.head, end, None, bool(node.tail))
    yield from _between(scanner, position, base + parent.length - parent.tail, regions)


def _between(scanner: MarkupScanner, position: int, end: int, regions: list[int]) -> Iterator[Fold | None]:
    text = scanner.text
    yield None
    while found := _other_markup(text, position, end):
        start, opener = found.start(), found[0]
        if opener == "<!DOCTYPE":
            position, fault = skip_doctype(text, start)
            yield Fold(found.end(), position - 1, None, fault is None)
        elif opener == "<?":
            position = scanner.instruction(start).end
        else:
            is_comment = opener == "<!--"
            position, fault = scanner.comment(start) if is_comment else scanner.cdata(start)
            mark = _region_mark(text, start, position)
            if mark and not mark[1]:
                regions.append(position)
            elif mark and regions:
                yield Fold(regions.pop(), start, "region")
            elif fault is None:
                closes_own_line = text[max(start, position - 200) : position - 3].rstrip(" \t")[-1] in "\r\n"
                yield Fold(found.end(), position - 3, "comment" if is_comment else None, closes_own_line)


def _inside_leaf(node: Node, start: int) -> Iterator[Fold | None]:
    """Pairs the tags in the text, which costs less than a parse."""
    opened: list[int] = []
    found = []
    for tag in _paired_tags(node.document.text, start + node.head, start + node.length - node.tail):
        if not tag[1]:
            opened.append(tag.end())
        elif opened:
            found.append((opened.pop(), tag.start()))
    yield None
    for inside in sorted(found):
        yield Fold(*inside)
