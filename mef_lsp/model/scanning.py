"""Goes through a whole file, or a stretch of it, without parsing its plain definitions.

What is built on this is a generator, so that the server can pause it. It yields None where it has nothing to
report for a while.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import islice

from mef_lsp.model import plain
from mef_lsp.model.kinds import ANNOTATION_TAGS, Kind
from mef_lsp.model.model import Model, Placement
from mef_lsp.model.references import is_ccf_member
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import FROM_ENTITY, SKIMMED, XFALLBACK_TAG, XINCLUDE_TAG, Node


def elements(document: Document, start: int = 0, end: int | None = None) -> Iterator[tuple[Node, int, int]]:
    """Each element that overlaps start..end, in order, with its offset and depth. Plain definitions, labels,
    attributes and foreign elements are not entered."""
    end = len(document.characters) if end is None else end
    stack = [(_children_from(document.root, start), 0)]
    while stack:
        children, base = stack[-1]
        for node in children:
            offset = base + node.offset
            if offset > end:
                return
            yield node, offset, len(stack) - 1
            if node.coarse_children and _holds_content(node.tag):
                stack.append((_children_from(node, start - offset), offset))
                break
        else:
            stack.pop()


def _holds_content(tag: str) -> bool:
    return tag in (XINCLUDE_TAG, XFALLBACK_TAG) if ":" in tag else tag not in ANNOTATION_TAGS


def _children_from(node: Node, offset: int) -> Iterator[Node]:
    if offset <= 0:
        return iter(node.children)
    first = bisect_right(node.children, offset - 1, key=lambda child: child.offset + child.length)
    return islice(node.children, first, None)


def placements_in(models: Sequence[Model], node: Node) -> list[tuple[Model, Placement]]:
    return [(model, placed) for model in models for placed in model.placements(node)]


def defined_at(placed: Placement) -> Definition | None:
    """What an element itself defines."""
    # Not a search of all the unit's definitions: under a mistyped container's tag they are thousands.
    unit, node = placed
    is_member = unit.node.tag == "define-CCF-group" and is_ccf_member(node)
    for each in unit.definitions if is_member else unit.definitions[:1]:
        if each.node is node and each.kind is not Kind.UNKNOWN:
            return each
    return None


def is_written_here(node: Node) -> bool:
    """False for what an internal entity brings, which has no place of its own in the text."""
    return not node.flags & FROM_ENTITY


def name_range(node: Node, start: int) -> tuple[int, int]:
    """Where the `name` of the element at `start` stands."""
    return plain.name_range(node, start) if node.flags & SKIMMED else node.value_span("name")[1:]
