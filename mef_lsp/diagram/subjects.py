"""What to draw: found from a cursor, a name, or the target string of an earlier drawing."""

from __future__ import annotations

import json
from typing import NamedTuple

from mef_lsp.analysis.walk.starts import Starts
from mef_lsp.model.kinds import PATH_CONTAINERS, STARTERS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.sites import cursor_in
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Node

EVENT_TREE_KINDS = (Kind.EVENT_TREE, Kind.BRANCH, Kind.INITIATING_EVENT)
# In the order in which a name is tried.
DRAWABLE = (Kind.EVENT_TREE, Kind.FAULT_TREE, Kind.GATE, Kind.COMPONENT, Kind.INITIATING_EVENT, Kind.BRANCH)


class Subject(NamedTuple):
    definition: Definition
    address: tuple[int, ...] = ()  # child indices, down to a nested formula or a fork
    skip: int = 0  # how many of its arguments, paths or top gates earlier pages show

    @property
    def node(self) -> Node:
        node = self.definition.node
        for index in self.address:
            node = node.children[index]
        return node

    @property
    def is_part(self) -> bool:
        return bool(self.address or self.skip)

    @property
    def target(self) -> str:
        """Names the subject without positions, so that it outlasts edits."""
        each = self.definition
        return json.dumps(
            [each.kind, each.scope.path, each.name, self.address, self.skip], separators=(",", ":")
        )


def part_of(definition: Definition, node: Node, skip: int = 0) -> Subject:
    address = []
    while node is not definition.node and node.parent is not None:
        address.append(node.parent.children.index(node))
        node = node.parent
    return Subject(definition, tuple(reversed(address)), skip)


def from_target(model: Model, target: str) -> Subject | None:
    """None if it is gone. Where only a part of it is, the whole definition."""
    try:
        kind, scope, name, address, skip = json.loads(target)
        if kind not in DRAWABLE or not all(type(each) is int and each >= 0 for each in (*address, skip)):
            return None
    except (ValueError, TypeError, RecursionError):
        return None
    found = [each for each in model.all_of(Kind(kind)) if each.name == name and each.scope.path == scope]
    if not found:
        return None
    subject = Subject(max(found, key=Definition.order), tuple(address), skip)
    try:
        return subject if subject.node and tree_of(model, subject.definition) else None
    except IndexError:
        return Subject(subject.definition)


def tree_of(model: Model, definition: Definition) -> Definition | None:
    """The event tree that a branch lies in or an initiating event starts. Anything else is its own tree."""
    if definition.kind is Kind.BRANCH:
        return definition.scope.definition
    if definition.kind not in STARTERS:
        return definition
    return model.target(definition.node, model.scope) or next(iter(Starts(model).trees_of(definition)), None)


def named(model: Model, name: str, kinds: tuple[Kind, ...] = DRAWABLE) -> list[Definition]:
    """What a name or full path means, of the first kind that has it. A private name counts if nothing else does."""
    matches = [
        [each for each in model.all_of(kind) if name in (each.name, each.path) and tree_of(model, each)]
        for kind in kinds
    ]
    exact = [[each for each in found if name in (each.public_name, each.path)] for found in matches]
    return model.resolver.survivors(next(filter(None, exact + matches), []))


def element_at(model: Model, document: Document, offset: int) -> Node:
    """A cursor just before an element counts as in it, since that is where a code lens or a jump puts it."""
    node = cursor_in(model, document, offset).node
    following = node.descendant_at(offset)
    return following if following.start == offset else node


def has_diagram(model: Model, node: Node) -> bool:
    return any(each.kind in DRAWABLE and tree_of(model, each) for each in _around(model, node))


def _around(model: Model, node: Node) -> list[Definition]:
    """The definitions that hold a node, innermost first."""
    placed = next(iter(model.placements(node)), None)
    unit = placed.unit if placed else None
    found: list[Definition] = []
    while unit is not None:
        found += unit.definitions
        unit = unit.parent
    return found


def at_cursor(model: Model, node: Node) -> list[Subject]:
    """What could show a node, best first: a named branch is drawn alone only if its tree leaves it out."""
    for definition in _around(model, node):
        kind = definition.kind
        if kind in (Kind.BASIC_EVENT, Kind.HOUSE_EVENT):
            users = model.users(model.resolver.canonical(definition))
            gates = [each for unit in users for each in unit.definitions if each.kind is Kind.GATE]
            if gates:
                return [Subject(min(gates, key=lambda gate: (gate.scope.path, gate.name)))]
        elif kind is Kind.GATE or kind in PATH_CONTAINERS:
            return [Subject(definition)]
        elif kind in (*EVENT_TREE_KINDS, *STARTERS) and (tree := tree_of(model, definition)):
            if kind is Kind.BRANCH:
                return [Subject(tree), Subject(definition)]
            return [Subject(definition if kind is Kind.INITIATING_EVENT else tree)]
    return []


def first_in(model: Model, document: Document) -> Subject | None:
    """The file's first tree, or else its first gate."""
    for kinds in ((Kind.EVENT_TREE, Kind.FAULT_TREE), (Kind.GATE,)):
        found = [
            each for kind in kinds for each in model.all_of(kind) if each.node.document.key == document.key
        ]
        if found:
            return Subject(min(found, key=lambda each: each.node.start))
    return None
