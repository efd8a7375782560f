"""What the grammar makes of a node, in the place where its model has it."""

from __future__ import annotations

from mef_lsp import grammar
from mef_lsp.checks.rules.grammar._elements import type_of
from mef_lsp.grammar.tables import ElementType
from mef_lsp.model.model import Model, Placement
from mef_lsp.syntax.tree import Node


def placement_of(model: Model, node: Node) -> Placement | None:
    return next(iter(model.placements(node)), None)


def element_type(model: Model, node: Node, profile: str) -> ElementType | None:
    """A misplaced element still has a type, if its tag has one anywhere."""
    placed = placement_of(model, node)
    if placed is None or node.tag in grammar.LINK_TAGS:
        return _anywhere(node.tag)
    below: list[str] = []
    step: Node | None = placed.node
    while step is not None and step is not placed.unit.node:
        below.append(step.tag)
        step = step.parent
    found = type_of(placed.unit, profile)
    for tag in reversed(below):
        found = (found and found.children.get(tag)) or _anywhere(tag)
    return found


def _anywhere(tag: str) -> ElementType | None:
    return next(iter(grammar.types_of(tag)), None)
