"""Definitions, the scopes that hold them, and a model's tables of names."""

from __future__ import annotations

from collections.abc import Collection
from itertools import chain
from typing import TYPE_CHECKING

from mef_lsp.model import plain
from mef_lsp.model.kinds import CONTAINERS, Kind, Kinds
from mef_lsp.syntax.tree import SKIMMED, Node, Span

if TYPE_CHECKING:
    from mef_lsp.model.units import Unit

Table = dict[str, tuple["Definition", ...]]

_NEVER_PUBLIC = frozenset({Kind.COMPONENT, Kind.BRANCH})


class Scope:
    """The model itself (which holds model data too), a fault tree, a component or an event tree."""

    __slots__ = ("definition", "is_event_tree", "is_private", "members", "name", "parent", "path")

    def __init__(self, parent: Scope | None = None, definition: Definition | None = None) -> None:
        self.parent = parent
        self.definition = definition  # None for the model
        self.name: str = definition.name if definition else ""
        self.path: str = definition.path if definition else ""
        self.is_private: bool = definition.is_private if definition else False
        self.is_event_tree: bool = definition is not None and definition.kind is Kind.EVENT_TREE
        self.members: Table = {}

    def __repr__(self) -> str:
        return f"Scope({self.path!r})"

    def encloses(self, other: Scope | None) -> bool:
        """Whether `other` is this scope or lies inside it."""
        while other is not None and other is not self:
            other = other.parent
        return other is self

    def definitions(self, kinds: Kinds) -> list[Definition]:
        """The direct members of some kinds, in the order of the text."""
        found = [each for entry in self.members.values() for each in entry if each.kind in kinds]
        return sorted(found, key=Definition.order)


class Definition:
    """Stays the same object while its kind, name, role and scope do, however its body is edited."""

    __slots__ = (
        "_label",
        "inner",
        "is_ccf_member",
        "is_private",
        "kind",
        "name",
        "node",
        "scope",
        "unit",
        "uses",
    )

    def __init__(self, kind: Kind, name: str, scope: Scope, is_private: bool, node: Node, unit: Unit) -> None:
        self.kind = kind
        self.name = name
        self.scope = scope
        self.is_private = is_private
        self.node = node
        self.unit = unit
        self.is_ccf_member = False  # then `node` is the <basic-event> in the group's members
        self.inner: Scope | None = None  # for a fault tree, component or event tree
        self.uses = 0  # references that lead here, or that would but for a reported fault
        self._label: str | None = None

    def __repr__(self) -> str:
        return f"{self.kind}:{self.path}"

    def move_to(self, node: Node, unit: Unit) -> None:
        self.node, self.unit, self._label = node, unit, None

    @property
    def path(self) -> str:
        return f"{self.scope.path}.{self.name}" if self.scope.parent else self.name

    @property
    def public_name(self) -> str:
        """How to refer to it from model level."""
        return self.path if self.is_private or self.kind is Kind.COMPONENT else self.name

    @property
    def name_span(self) -> Span:
        return self.node.value_span("name")

    @property
    def label(self) -> str:
        """On one line; empty if there is none."""
        if self._label is None:
            self._label = label_of(self.node)
        return self._label

    def order(self) -> list[int]:
        """A key for the order in which the model's text, with its links followed, has it."""
        return [*self.unit.order(), self.node.start]

    @property
    def key(self) -> tuple[Kind, str, Scope, bool, bool]:
        return self.kind, self.name, self.scope, self.is_private, self.is_ccf_member


def label_of(node: Node) -> str:
    if node.flags & SKIMMED and (text := plain.label(node)) is not None:
        return " ".join(text.split())
    label = node.child("label")
    return " ".join(label.text.split()) if label else ""


def attribute_values(node: Node, name: str) -> list[str | None]:
    """The value of each <attribute> of some name among a definition's <attributes>."""
    holder = None if node.flags & SKIMMED else node.child("attributes")
    return [each.get("value") for each in holder.children if each.get("name") == name] if holder else []


class Symbols:
    def __init__(self) -> None:
        self.root = Scope()
        self.public: Table = {}
        self.by_kind: dict[Kind, dict[Definition, None]] = {kind: {} for kind in Kind}
        self.ccf_members: Table = {}
        self.suspects: Table = {}  # of Kind.UNKNOWN
        # Where a name has several entries, so that clashes are found without a search. None is `public`.
        self.crowded: dict[str, set[Scope | None]] = {}
        self._named: dict[str, dict[Definition, None]] | None = None

    def named(self, name: str) -> Collection[Definition]:
        """In any scope."""
        return self._by_name().get(name, ())

    def is_surely_absent(self, name: str) -> bool:
        """A shortcut that builds no index, so False may also mean that it is not known."""
        return self._named is not None and not self.named(name)

    def has_rivals(self, definition: Definition) -> bool:
        """Whether its rank among namesakes can matter. Systems share names with columns, which are looked up apart."""
        name, is_column = definition.name, definition.kind is _FUNCTIONAL_EVENT
        return name in self.crowded and any(
            each is not definition and (each.kind is _FUNCTIONAL_EVENT) == is_column
            for owner in self.crowded[name]
            for each in (owner.members if owner else self.public)[name]
        )

    def names(self) -> Collection[str]:
        return self._by_name().keys()

    def _by_name(self) -> dict[str, dict[Definition, None]]:
        """Only a faulty reference needs this, so it is built on first use."""
        if self._named is None:
            self._named = {}
            for definition in chain.from_iterable(self.by_kind.values()):
                self._named.setdefault(definition.name, {})[definition] = None
        return self._named

    def add(self, definition: Definition) -> None:
        name = definition.name
        self.by_kind[definition.kind][definition] = None
        if self._named is not None:
            self._named.setdefault(name, {})[definition] = None
        alone = (definition,)
        if definition.kind is _UNKNOWN:
            self.suspects[name] = self.suspects.get(name, ()) + alone
            return
        if definition.is_ccf_member:
            self.ccf_members[name] = self.ccf_members.get(name, ()) + alone
        scope = definition.scope
        if scope.members.setdefault(name, alone) is not alone:
            self._crowd(scope.members, scope, definition)
        if _is_public(definition) and self.public.setdefault(name, alone) is not alone:
            self._crowd(self.public, None, definition)

    def _crowd(self, table: Table, owner: Scope | None, definition: Definition) -> None:
        table[definition.name] += (definition,)
        self.crowded.setdefault(definition.name, set()).add(owner)

    def remove(self, definition: Definition) -> None:
        name = definition.name
        del self.by_kind[definition.kind][definition]
        if self._named is not None:
            del self._named[name][definition]
            if not self._named[name]:
                del self._named[name]
        if definition.kind is _UNKNOWN:
            _drop(self.suspects, definition)
            return
        if definition.is_ccf_member:
            _drop(self.ccf_members, definition)
        for owner in (definition.scope, None) if _is_public(definition) else (definition.scope,):
            if _drop(owner.members if owner else self.public, definition) == 1:
                self.crowded[name].discard(owner)
                if not self.crowded[name]:
                    del self.crowded[name]

    def scopes(self) -> list[Scope]:
        inner = [each.inner for kind in sorted(CONTAINERS) for each in self.by_kind[kind] if each.inner]
        return [self.root, *inner]


# Looked up once: reading a member of an enum is slow.
_UNKNOWN, _FAULT_TREE, _FUNCTIONAL_EVENT = Kind.UNKNOWN, Kind.FAULT_TREE, Kind.FUNCTIONAL_EVENT


def _is_public(definition: Definition) -> bool:
    return definition.kind is _FAULT_TREE or not (definition.is_private or definition.kind in _NEVER_PUBLIC)


def _drop(table: Table, definition: Definition) -> int:
    rest = tuple(each for each in table[definition.name] if each is not definition)
    if rest:
        table[definition.name] = rest
    else:
        del table[definition.name]
    return len(rest)
