"""Reads the definitions of units into the symbol tables."""

from __future__ import annotations

from mef_lsp import grammar
from mef_lsp.model.kinds import CONTAINERS, DEFINED_BY, SCOPED, TREE_MEMBERS, Kind
from mef_lsp.model.references import is_ccf_member
from mef_lsp.model.symbols import Definition, Scope, Symbols
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tags import XML_SPACE
from mef_lsp.syntax.tree import SKIMMED, Node

_MAY_BE_PRIVATE = SCOPED | {Kind.COMPONENT, Kind.FAULT_TREE}
_IN_CONTAINERS = SCOPED | {Kind.COMPONENT}
_BARE = frozenset({Kind.FUNCTIONAL_EVENT, Kind.SEQUENCE, Kind.CONSEQUENCE})


def _may_hide_definitions(unit: Unit) -> bool:
    top = unit.node
    if top.children:
        for node in unit.nodes():
            if (node.tag in DEFINED_BY and node is not top) or node.tag == "members":
                return True
    return not grammar.is_element(top.tag)


class Declarations:
    """Collects the definitions that come and go in one update, until `settle` enters them in the tables.

    One that is withdrawn and declared again keeps its identity, so the references to it stay valid.
    """

    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._withdrawn: dict[object, list[Definition]] = {}
        self._new: list[Definition] = []
        self._moved: list[Definition] = []

    def declare(self, unit: Unit) -> None:
        node = unit.node
        kind = DEFINED_BY.get(node.tag)
        if kind is not None and node.flags & SKIMMED and not unit.scope.is_event_tree:
            role = node.attrs.get("role")
            is_private = role == "private" if role else unit.scope.is_private
            unit.definitions = (
                self._enter(Definition(kind, node.attrs["name"], unit.scope, is_private, node, unit)),
            )
            return
        if kind in _BARE and (node.sketch or not node.children) and (name := node.attrs.get("name")):
            # The thousands of columns, sequences and consequences: never private, and they hide no others.
            is_member = kind in TREE_MEMBERS
            if is_member == unit.scope.is_event_tree:
                scope = unit.scope if is_member else self._symbols.root
                unit.definitions = (
                    self._enter(Definition(kind, name.strip(XML_SPACE), scope, False, node, unit)),
                )
                return
        found = self._own(unit, kind) if kind else []
        if (
            unit.children is None
            and not node.sketch
            and (kind is None or node.children)
            and _may_hide_definitions(unit)
        ):
            found += self._nested(unit, found[0] if found else None)
        if found:
            unit.definitions = tuple(found)

    def _own(self, unit: Unit, kind: Kind) -> list[Definition]:
        node, scope = unit.node, unit.scope
        name = node.get("name")
        if name is None and kind not in CONTAINERS:
            return [] if kind is Kind.SUBSTITUTION else self._suspects(unit, node)
        if kind in TREE_MEMBERS:
            if not scope.is_event_tree:
                return self._suspects(unit, node)
        elif scope.is_event_tree or kind not in _IN_CONTAINERS:
            scope = self._symbols.root
        role = node.get("role") if "role" in node.attrs else None
        is_private = kind in _MAY_BE_PRIVATE and (
            role == "private" or (role != "public" and scope.is_private)
        )
        definition = Definition(kind, name or "", scope, is_private, node, unit)
        if kind in CONTAINERS:
            unit.inner = definition.inner = Scope(scope, definition)
        return [self._enter(definition)]

    def _nested(self, unit: Unit, owner: Definition | None) -> list[Definition]:
        found: list[Definition] = []
        members: set[str] = set()
        for node in unit.nodes():
            if node is unit.node:
                if ":" not in node.tag and not grammar.is_element(node.tag):
                    found += self._suspects(unit, node)
            elif node.tag in DEFINED_BY:
                found += self._suspects(unit, node)
            elif is_ccf_member(node) and (name := node.get("name")) and name not in members:
                members.add(name)
                if unit.node.tag != "define-CCF-group":
                    found += self._suspects(unit, node)
                    continue
                group = owner if owner and owner.kind is Kind.CCF_GROUP else None
                scope = self._symbols.root if unit.scope.is_event_tree else unit.scope
                member = Definition(Kind.BASIC_EVENT, name, scope, (group or scope).is_private, node, unit)
                member.is_ccf_member = True
                found.append(self._enter(member))
        return found

    def _suspects(self, unit: Unit, node: Node) -> list[Definition]:
        """The names that a faulty definition may be meant to define. See Kind.UNKNOWN."""
        names = filter(None, [node.get("name")] if "name" in node.attrs else map(node.get, node.attrs))
        return [self._enter(Definition(Kind.UNKNOWN, name, unit.scope, False, node, unit)) for name in names]

    def _enter(self, definition: Definition) -> Definition:
        if self._withdrawn and definition.inner is None and (earlier := self._withdrawn.get(definition.key)):
            kept = earlier.pop()
            kept.move_to(definition.node, definition.unit)
            self._moved.append(kept)
            return kept
        self._new.append(definition)
        return definition

    def move(self, unit: Unit) -> None:
        """A container has a new node."""
        for definition in unit.definitions:
            definition.move_to(unit.node, unit)
            self._moved.append(definition)

    def withdraw(self, unit: Unit) -> None:
        for definition in unit.definitions:
            self._withdrawn.setdefault(definition.key, []).append(definition)

    def settle(self) -> list[Definition]:
        """Bring the tables up to date. Returns the definitions whose name may now resolve differently."""
        gone = [definition for same in self._withdrawn.values() for definition in same]
        for definition in gone:
            self._symbols.remove(definition)
        for definition in self._new:
            self._symbols.add(definition)
        # Among namesakes, the place in the text decides.
        reranked = [each for each in self._moved if self._symbols.has_rivals(each)]
        changed = gone + self._new + reranked
        self._withdrawn, self._new, self._moved = {}, [], []
        return changed
