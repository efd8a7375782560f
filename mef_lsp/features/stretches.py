"""Cuts a file into stretches, each with a signature, so that tokens are made again only where an edit matters."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from mef_lsp.model.model import Model
from mef_lsp.model.scanning import placements_in
from mef_lsp.model.units import Unit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import FROM_ENTITY, Node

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
        yield Stretch(0, len(document.characters))
        return
    stack = [_inside(models, document.root, 0)]
    while stack:
        step = next(stack[-1], None)
        if step is None:
            stack.pop()
        elif isinstance(step, Stretch):
            yield step
        else:
            stack.append(_inside(models, *step))


def _inside(models: Sequence[Model], parent: Node, base: int) -> Iterator[Stretch | tuple[Node, int]]:
    """Stretches for its start tag and for runs of small children. A large child is left to the caller to enter."""
    text = parent.document.text
    holders = [placed.unit for _, placed in placements_in(models, parent)]
    if not all(unit.node is parent and unit.children is not None for unit in holders):
        holders = []
    if parent.head:
        yield _signed(text, base, base + parent.head, holders)
    run: list[Node] = []

    def finished() -> Stretch:
        start, end, units = base + run[0].offset, base + run[-1].offset + run[-1].length, _units(holders, run)
        run.clear()
        return _signed(text, start, end, units)

    for node in parent.children:
        is_large = node.length > _LONGEST and not node.flags & FROM_ENTITY and node.coarse_children
        if run and (is_large or not hash(node) % _SIBLINGS or node.offset - run[0].offset > _LONGEST):
            yield finished()
        if is_large:
            yield node, base + node.offset
        else:
            run.append(node)
    if run:
        yield finished()


def _units(holders: list[Unit], nodes: list[Node]) -> list[Unit]:
    """The units of some children of a container, and all below them. Empty if one of the children has no unit."""
    units: list[Unit] = []
    for holder in holders:
        children = holder.children or {}
        if not all(map(children.__contains__, nodes)):
            return []
        units += map(children.__getitem__, nodes)
    for unit in units:  # grows meanwhile
        if unit.children and not unit.is_link:
            units += unit.children.values()
    return units


def _signed(text: str, start: int, end: int, units: list[Unit]) -> Stretch:
    meaning = tuple([unit.definitions for unit in units]), tuple([unit.targets for unit in units])
    return Stretch(start, end, (hash(text[start:end]), end - start, meaning) if units else None)
