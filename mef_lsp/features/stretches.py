"""Cuts a file into stretches, and tells which of them read and resolve just as they did before an edit."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from mef_lsp.features.scanning import places
from mef_lsp.model.model import Model
from mef_lsp.model.units import Unit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import FROM_ENTITY, SKIMMED, Node

_LONGEST = 30_000  # characters
# A stretch ends at about one sibling in so many, chosen by identity, so that an insertion moves no other end.
_SIBLINGS = 61


class Stretch(NamedTuple):
    start: int
    end: int
    # Equal for stretches with the same text that define, and refer to, the same elements. None if unknown.
    signature: Hashable | None = None


def stretches(models: Sequence[Model], document: Document) -> Iterator[Stretch]:
    """In order, and together they hold every start tag."""
    # A pointer or a fallback gives an element places that its parent does not know of.
    if any(link.nodes and not link.is_whole for model in models for link in model.links):
        yield Stretch(0, len(document.text))
        return
    stack = [_inside(models, document.root, 0)]
    while stack:
        step = next(stack[-1], None)
        if step is None:
            stack.pop()
        elif isinstance(step, Stretch):
            yield step
        else:
            start = step.start
            yield Stretch(start, start + step.head)
            stack.append(_inside(models, step, start))


def _inside(models: Sequence[Model], parent: Node, base: int) -> Iterator[Stretch | Node]:
    """Runs of small children, and each large child by itself."""
    holders = [
        placed.unit.children if placed.unit.node is parent else None for _, placed in places(models, parent)
    ]
    run: list[Node] = []

    def finished() -> Stretch:
        start, end = base + run[0].offset, base + run[-1].offset + run[-1].length
        meaning = _meaning(holders, run)
        run.clear()
        return Stretch(start, end, meaning and (hash(parent.document.text[start:end]), end - start, meaning))

    for node in parent.children:
        is_large = node.length > _LONGEST and not node.flags & (FROM_ENTITY | SKIMMED)
        if run and (is_large or not hash(node) % _SIBLINGS or node.offset - run[0].offset > _LONGEST):
            yield finished()
        if is_large:
            yield node
        else:
            run.append(node)
    if run:
        yield finished()


def _meaning(holders: list[dict[Node, Unit] | None], nodes: list[Node]) -> Hashable | None:
    units: list[Unit] = []
    for children in holders:
        if children is None or not all(map(children.__contains__, nodes)):
            return None
        units += map(children.__getitem__, nodes)
    for unit in units:  # grows meanwhile
        if unit.children and not unit.is_link:
            units += unit.children.values()
    if not units:
        return None
    return tuple([unit.definitions for unit in units]), tuple([unit.targets for unit in units])
