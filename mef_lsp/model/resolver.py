"""The one resolver: what a name means in a scope."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum, auto
from itertools import chain
from typing import NamedTuple

from mef_lsp.base.tuples import quickly
from mef_lsp.model.kinds import EVENTS, ONLY, PATH_CONTAINERS, SCOPED, TREE_MEMBERS, Kind, Kinds
from mef_lsp.model.names import path_endings
from mef_lsp.model.references import Reference
from mef_lsp.model.symbols import Definition, Scope, Symbols

Members = Mapping[str, Sequence[Definition]]

_LONGEST_CONTAINER_NAME = 1024
_SEQUENCES = ONLY[Kind.SEQUENCE]
_MOST_REMEMBERED = 50_000
# Kinds that people mistake for each other.
_FAMILIES: tuple[Kinds, ...] = (
    EVENTS | {Kind.PARAMETER},
    frozenset({Kind.SEQUENCE, Kind.BRANCH}),
    frozenset({Kind.INITIATING_EVENT, Kind.INITIATING_EVENT_GROUP}),
    frozenset({Kind.CONSEQUENCE, Kind.CONSEQUENCE_GROUP}),
)


class Outcome(StrEnum):
    """Strings, since they hash faster than plain members."""

    FOUND = auto()
    # These three have a target too.
    SHADOWS = auto()  # candidates: the public elements that the local private one hides
    TWO_READINGS = auto()  # candidates: what a later step of the look-up finds
    ENCLOSING = auto()  # found only in an enclosing container
    # These have none.
    AMBIGUOUS = auto()  # candidates: the duplicates
    PRIVATE = auto()  # candidates: the private elements that match
    WRONG_KIND = auto()  # candidates: what is visible instead
    UNDECLARED = auto()  # a plain basic event, which the standard allows
    UNRESOLVED = auto()
    EXCUSED = auto()  # a broken definition seems to have the name


_FOUND, _NO_KINDS = Outcome.FOUND, frozenset[Kind]()


class Resolution(NamedTuple):
    outcome: Outcome
    target: Definition | None = None
    candidates: tuple[Definition, ...] = ()
    wanted: Kinds = frozenset()  # the kinds looked for, if nothing at all was found

    @property
    def destinations(self) -> tuple[Definition, ...]:
        """Where to take a reader: the target, or else what the reference may have meant."""
        return (self.target,) if self.target else self.candidates

    def __hash__(self) -> int:
        """Without the candidates, of which thousands of references may each have thousands."""
        return hash((self.outcome, self.target, self.wanted))


class Resolver:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        # What is worked out once for all references, where a name has several definitions.
        self._private: dict[tuple[str, Kinds], tuple[Definition, ...]] = {}
        self._by_ending: dict[str, dict[str, list[Definition]]] = {}
        self._chosen: dict[tuple[Scope | None, str, Kinds], Resolution | None] = {}
        self._steps: dict[tuple[int, str], tuple[tuple[Definition, ...], Members]] = {}
        self._started: dict[str, list[Definition]] = {}  # by initiating event, kept until `restarted`

    def resolve(self, name: str, kinds: Kinds, scope: Scope) -> Resolution:
        if "." not in name and self._symbols.is_surely_absent(name):
            is_undeclared = Kind.BASIC_EVENT in kinds and bool(name)
            return Resolution(Outcome.UNDECLARED if is_undeclared else Outcome.UNRESOLVED, wanted=kinds)
        found = self._visible(name, kinds, scope)
        if found is not None:
            return found
        if self._symbols.suspects and not self._symbols.suspects.keys().isdisjoint((name, *name.split("."))):
            return Resolution(Outcome.EXCUSED)
        may_be_undeclared = Kind.BASIC_EVENT in kinds and "." not in name and bool(name)
        family = EVENTS if may_be_undeclared else next((each for each in _FAMILIES if kinds <= each), kinds)
        other = self._visible(name, EVENTS - kinds, scope) if kinds < EVENTS else None
        other = other or (self._visible(name, family - kinds, scope) if family - kinds else None)
        if other is not None:
            return Resolution(Outcome.WRONG_KIND, None, other.destinations)
        if kinds <= SCOPED and (private := self._private_matches(name, kinds)):
            return Resolution(Outcome.PRIVATE, None, private)
        return Resolution(Outcome.UNDECLARED if may_be_undeclared else Outcome.UNRESOLVED, wanted=kinds)

    def resolve_reference(self, reference: Reference, scope: Scope) -> Resolution:
        node, _, name, kinds = reference
        if node.tag == "test-functional-event":
            # A rule or parameter serves every tree that has a functional event of this name.
            if events := self._among(scope, name, kinds) or self._among(None, name, kinds):
                return Resolution(Outcome.FOUND, events.destinations[0], events.destinations)
        elif node.tag == "sequence" and node.parent is not None and node.parent.tag == "define-consequence":
            starter = node.parent.child("initiating-event")
            return self.resolve_ending((starter and starter.get("name")) or "", name, scope)
        return self.resolve(name, kinds, scope)

    def resolve_ending(self, event: str, sequence: str, scope: Scope) -> Resolution:
        """A consequence's sequence is looked for first in the trees that its initiating event starts."""
        if event and event not in self._started:
            self._started[event] = self._trees_started_by(event)
        for tree in self._started[event] if event else ():
            if tree.inner and (found := self._among(tree.inner, sequence, _SEQUENCES)):
                return found
        return self.resolve(sequence, _SEQUENCES, scope)

    def _visible(self, name: str, kinds: Kinds, scope: Scope) -> Resolution | None:
        if kinds <= SCOPED:
            return self._in_containers(name, kinds, self._symbols.root if scope.is_event_tree else scope)
        if not kinds <= TREE_MEMBERS:
            return self._among(None, name, kinds)
        found = self._among(scope, name, kinds)
        return found or (self._among(None, name, ONLY[Kind.SEQUENCE]) if Kind.SEQUENCE in kinds else None)

    def _among(self, scope: Scope | None, path: str, kinds: Kinds) -> Resolution | None:
        """What a name or a path reaches below a scope or, with None, as a public name or a full path."""
        entry = (scope.members if scope else self._symbols.public).get(path, ())
        if len(entry) < 2 and "." not in path and path not in self._symbols.ccf_members:
            is_found = entry and entry[0].kind in kinds
            return quickly(Resolution, (_FOUND, entry[0], (), _NO_KINDS)) if is_found else None
        if (scope, path, kinds) in self._chosen:
            return self._chosen[scope, path, kinds]
        found = _of(entry, kinds)
        if "." in path and kinds <= SCOPED:
            found += self._in_inner_containers((scope or self._symbols.root).members, path, kinds)
        chosen = self._choose(found)
        if len(entry) > 1 or len(found) > 1:
            self._chosen[scope, path, kinds] = chosen
        return chosen

    def _in_containers(self, name: str, kinds: Kinds, scope: Scope) -> Resolution | None:
        local, general = self._among(scope, name, kinds), self._among(None, name, kinds)
        if local is not None:
            if local.target is None or general is None or local.target in general.destinations:
                return local
            if local.target.name != name:
                return Resolution(Outcome.TWO_READINGS, local.target, general.destinations)
            return (
                Resolution(Outcome.SHADOWS, local.target, general.destinations)
                if local.target.is_private
                else local
            )
        outer, enclosing = scope.parent, None
        while outer is not None and outer.parent is not None and enclosing is None:
            outer, enclosing = outer.parent, self._among(outer, name, kinds)
        if general is not None:
            if general.target and enclosing and general.target not in enclosing.destinations:
                return Resolution(Outcome.TWO_READINGS, general.target, enclosing.destinations)
            return general
        return (
            Resolution(Outcome.ENCLOSING, enclosing.target) if enclosing and enclosing.target else enclosing
        )

    def _in_inner_containers(self, members: Members, path: str, kinds: Kinds) -> list[Definition]:
        """What a path of two steps or more reaches. Names may hold dots themselves, so every split is tried."""
        found = []
        dot = path.find(".")
        while 0 <= dot <= _LONGEST_CONTAINER_NAME:
            if inner := self.step_into(members, path[:dot])[1]:
                rest = path[dot + 1 :]
                found += _of(inner.get(rest, ()), kinds) + self._in_inner_containers(inner, rest, kinds)
            dot = path.find(".", dot + 1)
        return found

    def step_into(self, members: Members, name: str) -> tuple[tuple[Definition, ...], Members]:
        """The fault trees and components of one name among `members`, in order, and all their members together."""
        if known := self._steps.get((id(members), name)):
            return known
        containers = _of(members.get(name, ()), PATH_CONTAINERS)
        if len(containers) < 2:
            return (*containers,), containers[0].inner.members if containers and containers[0].inner else {}
        joint: dict[str, list[Definition]] = {}
        for inner in filter(None, (each.inner for each in containers)):
            for member, namesakes in inner.members.items():
                joint.setdefault(member, []).extend(namesakes)
        found = self._steps[id(members), name] = tuple(sorted(containers, key=Definition.order)), joint
        return found

    def _choose(self, found: list[Definition]) -> Resolution | None:
        if not found:
            return None
        if len(found) > 1 or found[0].name in self._symbols.ccf_members:
            found = self.survivors(found)
        return (
            Resolution(Outcome.FOUND, found[0])
            if len(found) == 1
            else Resolution(Outcome.AMBIGUOUS, None, (*found,))
        )

    def survivors(self, found: list[Definition]) -> list[Definition]:
        """The distinct elements, in text order: the last of a redefinition, and a CCF member for its twin."""
        last: dict[object, Definition] = {}
        for each in sorted(dict.fromkeys(map(self.canonical, found)), key=Definition.order):
            last[each if each.inner or each.is_ccf_member else (each.kind, each.name, each.scope)] = each
        return list(last.values())

    def canonical(self, definition: Definition) -> Definition:
        """The CCF member that a `define-basic-event` describes, or else the definition itself."""
        if definition.kind is Kind.BASIC_EVENT and not definition.is_ccf_member:
            members = self._symbols.ccf_members.get(definition.name, ())
            twins = [member for member in members if _are_beside(member, definition)]
            if twins:
                return min(twins, key=Definition.order)
        return definition

    def aliases(self, definition: Definition) -> list[Definition]:
        """Every place that defines this same element: redefinitions, and a CCF member with its twin."""
        places = {definition, *self._aliases(definition)}
        return sorted(places, key=Definition.order) if len(places) > 1 else [definition]

    def with_twin(self, definition: Definition) -> list[Definition]:
        """A CCF member has its label in its twin, the `define-basic-event` beside it. Others stand alone."""
        return self.aliases(definition) if definition.is_ccf_member else [definition]

    def has_aliases(self, definition: Definition) -> bool:
        return any(each is not definition for each in self._aliases(definition))

    def _aliases(self, definition: Definition) -> Iterator[Definition]:
        same = self.canonical(definition)
        nearby = (same.scope.members.get(same.name, ()), self._symbols.public.get(same.name, ()))
        for each in chain(*nearby) if same.inner is None else ():
            is_redefinition = each.kind is same.kind and each.scope is same.scope
            if self.canonical(each) is same or (
                is_redefinition and not (each.is_ccf_member or same.is_ccf_member)
            ):
                yield each

    def ending_in(self, path: str, kinds: Kinds) -> list[Definition]:
        """The elements anywhere that have this name or whose path ends so."""
        return [
            each for name in path_endings(path) for each in _of(self._endings_of(name).get(path, ()), kinds)
        ]

    def _endings_of(self, name: str) -> dict[str, list[Definition]]:
        """The definitions of a name, under each way to write the end of their paths."""
        if name not in self._by_ending:
            found = self._by_ending[name] = {}
            for each in self._symbols.named(name):
                for ending in path_endings(each.path):
                    found.setdefault(ending, []).append(each)
        return self._by_ending[name]

    def _private_matches(self, path: str, kinds: Kinds) -> tuple[Definition, ...]:
        if (path, kinds) not in self._private:
            if len(self._private) > _MOST_REMEMBERED:
                self.forget()
            private = [each for each in self.ending_in(path, kinds) if each.is_private]
            self._private[path, kinds] = tuple(self.survivors(private))
        return self._private[path, kinds]

    def forget(self) -> None:
        """The definitions, or their order, may have changed."""
        for known in (self._private, self._by_ending, self._chosen, self._steps):
            known.clear()

    def restarted(self) -> list[str]:
        """Call when initiating events or trees change. Returns the events that may now start other trees."""
        names = [
            name
            for name, trees in self._started.items()
            if not trees or trees != self._trees_started_by(name)
        ]
        for name in names:
            del self._started[name]
        return names

    def _trees_started_by(self, name: str) -> list[Definition]:
        public = self._symbols.public
        starters = _of(public.get(name, ()), ONLY[Kind.INITIATING_EVENT])
        starters = self.survivors(starters) if len(starters) > 1 else starters
        groups = sorted(self._symbols.by_kind[Kind.INITIATING_EVENT_GROUP], key=Definition.order)
        for starter in starters:
            for group in groups:
                members = {(child.tag, child.get("name")) for child in group.node.children}
                if (starter.kind, starter.name) in members and group not in starters:
                    starters.append(group)
        named = [starter.node.get("event-tree") or "" for starter in starters]
        return [
            tree
            for each in named
            for tree in self.resolve(each, ONLY[Kind.EVENT_TREE], self._symbols.root).destinations
        ]


def _of(entry: Sequence[Definition], kinds: Kinds) -> list[Definition]:
    return [each for each in entry if each.kind in kinds]


def _are_beside(member: Definition, event: Definition) -> bool:
    return member.scope is event.scope or not (member.is_private or event.is_private)
