"""Names for a reference: those of the right kind that can be reached from where it stands."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from mef_lsp.analysis.walk import walks_of
from mef_lsp.base.graphs import reachable
from mef_lsp.base.words import natural_order
from mef_lsp.features.completion.items import Completion, Field, Suggestion
from mef_lsp.features.completion.search import (
    KindIndex,
    NamePool,
    abbreviations,
    best_matches,
    index_of,
)
from mef_lsp.model.kinds import PATH_CONTAINERS, SCOPED, Kind, Kinds
from mef_lsp.model.model import Model, Placement
from mef_lsp.model.paths import follow
from mef_lsp.model.references import Reference
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition, Scope

MOST_NAMES = 100
_MOST_DISTANT_NAMES = 50
_FEW = 10
_ON_THE_WAY = frozenset({Kind.EVENT_TREE, Kind.BRANCH, Kind.SEQUENCE, Kind.RULE})


def definition_item(field: Field, name: str, definition: Definition) -> Suggestion:
    """The editor filters again by what is typed, so a match by label must pass as a match."""
    role = "private " if definition.is_private else ""
    label, typed = definition.label, field.typed
    searched = f"{name} {label}".rstrip()
    return field.item(
        name,
        definition.kind,
        note=label,
        detail=f"{role}{definition.kind.noun} {definition.path}",
        documentation=label,
        filter_text=searched if name.startswith(typed) else f"{typed} {searched}",
    )


class NameCompleter:
    def __init__(
        self, model: Model, placed: Placement, kinds: Kinds, field: Field, *, has_paths: bool
    ) -> None:
        self._model = model
        self._placed = placed
        self._kinds = kinds
        self._field = field
        self._has_paths = has_paths and kinds <= SCOPED
        self._indexes: list[KindIndex] = index_of(model).of(kinds)

    def complete(self) -> Completion:
        head, dot, _ = self._field.typed.rpartition(".")
        containers = (
            follow(self._model.resolver, f"{head}.", self._placed.scope)[-2][1]
            if dot and self._has_paths
            else ()
        )
        if containers:
            items = self._inside([each.inner for each in containers if each.inner], f"{head}.")
        else:
            items = self._unqualified()
        unique: dict[tuple[str, bool], Suggestion] = {}
        for item in items:
            unique.setdefault((item.label, item.category in PATH_CONTAINERS), item)
        spent = self._spent_names()
        return Completion(sorted(unique.values(), key=lambda item: item.label in spent), is_incomplete=True)

    def _inside(self, scopes: list[Scope], head: str) -> Iterator[Suggestion]:
        field = self._field.after(head)
        for definition in self._search(self._members(scopes), field.typed, MOST_NAMES):
            if self._reaches(head + definition.name, definition):
                yield definition_item(field, definition.name, definition)
        yield from self._containers(scopes, field)

    def _unqualified(self) -> Iterator[Suggestion]:
        field, scope, root = self._field, self._placed.scope, self._model.scope
        is_top_level = scope is root or (scope.is_event_tree and self._kinds <= SCOPED)
        local = [] if is_top_level else self._search(self._members([scope]), field.typed, MOST_NAMES)
        public = [index.public for index in self._indexes]
        room = max(MOST_NAMES - len(local), _MOST_DISTANT_NAMES)
        reached = self._search([NamePool(self._reached_sequences())], field.typed, MOST_NAMES)
        found = reached + local + self._search(public, field.typed, room)
        found.sort(key=lambda definition: definition.name != field.typed)
        yield from self._spelt(found)
        if self._has_paths:
            yield from self._containers([scope, root], field)
            if len(found) < MOST_NAMES and field.typed.strip():
                private = [index.private for index in self._indexes]
                yield from self._spelt(best_matches(private, field.typed, _MOST_DISTANT_NAMES))

    def _reached_sequences(self) -> list[Definition]:
        """In a consequence, the sequences that its initiating event can reach."""
        node, model = self._placed.node, self._model
        if node.tag != "sequence" or node.parent is None or node.parent.tag != "define-consequence":
            return []
        starter = node.parent.child("initiating-event")
        initiator = model.target(starter, self._placed.scope) if starter else None
        trees = walks_of(model).trees_of(initiator) if initiator else []
        return [each for each in _reached_from(trees) if each.kind is Kind.SEQUENCE]

    def _spelt(self, definitions: Iterable[Definition]) -> Iterator[Suggestion]:
        """By plain name where that reaches the element, else by its path."""
        for definition in definitions:
            # Failing to resolve is slow, since the resolver then searches every scope for what was meant.
            is_near = not definition.is_private or definition.scope in (self._placed.scope, self._model.scope)
            spellings = [definition.name] * is_near + [definition.path] * self._has_paths
            if name := next((each for each in spellings if self._reaches(each, definition)), None):
                described = max(
                    self._model.resolver.with_twin(definition), key=lambda alias: len(alias.label)
                )
                yield definition_item(self._field, name, described)

    def _members(self, scopes: list[Scope]) -> list[NamePool]:
        return [
            index.by_scope[scope] for scope in scopes for index in self._indexes if scope in index.by_scope
        ]

    @staticmethod
    def _search(pools: list[NamePool], typed: str, limit: int) -> list[Definition]:
        found = best_matches(pools, typed, limit)
        if not typed:
            return sorted(found, key=lambda definition: natural_order(definition.name))
        return found + abbreviations(pools, typed, _FEW) if len(found) < _FEW else found

    def _reaches(self, name: str, definition: Definition) -> bool:
        reference = Reference(self._placed.node, self._field.attribute, name, self._kinds)
        found = self._model.resolve(reference, self._placed.scope)
        is_portable = found.target is not None and found.outcome is not Outcome.ENCLOSING
        return is_portable and found.target is self._model.resolver.canonical(definition)

    def _containers(self, parents: list[Scope], field: Field) -> Iterator[Suggestion]:
        """The containers that hold an element of the right kind, as steps of a dotted path."""
        pool = NamePool()
        for index in self._indexes:
            for scope in index.by_scope:
                while scope.parent is not None and scope.parent not in parents:
                    scope = scope.parent
                if scope.definition and scope.definition.kind in PATH_CONTAINERS:
                    pool.put(scope.definition)
        limit = MOST_NAMES if field.typed or len(pool.entries) <= MOST_NAMES else _MOST_DISTANT_NAMES
        for container in self._search([pool], field.typed, limit):
            yield field.as_step(definition_item(field, container.name, container), ".")

    def _spent_names(self) -> set[str | None]:
        """What would make a ring or a repeated argument is offered last."""
        node = self._placed.node
        siblings = node.parent.children if node.parent else []
        spent = {each.get("name") for each in siblings if each is not node and each.tag == node.tag}
        return spent | {each.name for each in self._placed.unit.definitions if each.kind in self._kinds}


def _reached_from(trees: list[Definition]) -> Iterator[Definition]:
    """The sequences reached through branches, rules and links. Conditions are ignored, which spares a walk."""

    def successors(definition: Definition) -> Iterator[Definition]:
        unit = definition.unit
        pending = [unit]
        if definition.kind is Kind.EVENT_TREE:
            pending = [each for each in (unit.children or {}).values() if each.node.tag == "initial-state"]
        for each in pending:
            pending += each.children.values() if each.children else ()
            yield from (target for target in each.targets if target and target.kind in _ON_THE_WAY)

    return reachable(trees, successors)


def undefined_names(model: Model, kind: Kind) -> list[str]:
    """Names that the model uses for this kind and does not define, which a new definition may be meant for."""
    missing = (
        [unit.names[index] for index, found in remarks if kind in found.wanted]
        for unit, remarks in model.remarks.items()
    )
    names = set(chain.from_iterable(islice(filter(None, missing), MOST_NAMES)))
    return sorted((name for name in names if name and "." not in name), key=natural_order)
