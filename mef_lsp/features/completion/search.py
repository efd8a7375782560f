"""Finds definitions by part of their name or label, in a few milliseconds among tens of thousands."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from weakref import WeakKeyDictionary

from mef_lsp.model.kinds import Kind, Kinds
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope

# Each definition's name and label in lower case, parted by a line end.
Pool = dict[Definition, str]

_BUILD_STEP = 500
_LONGEST_ABBREVIATION = 24


def entry(definition: Definition) -> str:
    return f"{definition.name}\n{definition.label}".lower()


class KindIndex:
    def __init__(self, definitions: Iterable[Definition]) -> None:
        self.public: Pool = {}
        self.private: Pool = {}
        self.by_scope: dict[Scope, Pool] = {}
        self.pending = list(definitions)[::-1]

    def refresh(self, model: Model, definition: Definition) -> None:
        pool = self.private if definition.is_private else self.public
        members = self.by_scope.setdefault(definition.scope, {})
        if model.is_defined(definition):
            pool[definition] = members[definition] = entry(definition)
            return
        pool.pop(definition, None)
        members.pop(definition, None)
        if not members:
            del self.by_scope[definition.scope]


class NameIndex:
    """Follows a model's changes, so that only the first search reads all the labels."""

    def __init__(self) -> None:
        self._kinds: dict[Kind, KindIndex] = {}

    def _catch_up(self, model: Model, kind: Kind) -> KindIndex:
        if changes := model.changes_for(self):
            for unit in chain(changes.removed, changes.touched):
                for definition in unit.definitions:
                    if definition.kind in self._kinds:
                        self._kinds[definition.kind].refresh(model, definition)
        if kind not in self._kinds:
            self._kinds[kind] = KindIndex(model.all_of(kind))
        return self._kinds[kind]

    def prepare(self, model: Model, kind: Kind) -> bool:
        """Do one short step of indexing. Says whether more remain."""
        index = self._catch_up(model, kind)
        for _ in range(min(_BUILD_STEP, len(index.pending))):
            index.refresh(model, index.pending.pop())
        return bool(index.pending)

    def of(self, model: Model, kinds: Kinds) -> list[KindIndex]:
        for kind in kinds:
            while self.prepare(model, kind):
                pass
        return [self._kinds[kind] for kind in sorted(kinds)]


_indexes: WeakKeyDictionary[Model, NameIndex] = WeakKeyDictionary()


def index_of(model: Model) -> NameIndex:
    if model not in _indexes:
        _indexes[model] = NameIndex()
    return _indexes[model]


def best_matches(pools: list[Pool], query: str, limit: int) -> Iterator[Definition]:
    """Names that start with the query, shortest first; then names and labels that hold all its words."""
    if not query:
        yield from islice(chain.from_iterable(pools), limit)
        return
    words = sorted(query.split(), key=len, reverse=True) or [query]
    first = words[0]
    found = [pair for pool in pools for pair in pool.items() if first in pair[1]]
    for word in words[1:]:
        found = [pair for pair in found if word in pair[1]]
    leading = [definition for definition, text in found if text.startswith(query)]
    leading.sort(key=lambda definition: len(definition.name))
    others = (definition for definition, text in found if not text.startswith(query))
    if len(leading) < limit and len(found) > limit:
        # Where not all fit, a label that is just the query, or starts with it, must not be cut off.
        labelled = sorted((pair for pair in found if f"\n{query}" in pair[1]), key=lambda pair: len(pair[1]))
        others = (
            each
            for each in dict.fromkeys(chain((each for each, _ in labelled[:limit]), islice(others, limit)))
        )
    yield from islice(chain(leading, others), limit)


def abbreviations(pools: list[Pool], query: str, limit: int) -> Iterator[Definition]:
    """Names that start with the query's first letter and have the others in order: `pfs` for PumpFailsToStart."""
    if not 1 < len(query) <= _LONGEST_ABBREVIATION or " " in query:
        return iter(())
    signs = [re.escape(sign) for sign in query]
    matches = re.compile(signs[0] + "".join(f"[^\\n{sign}]*+{sign}" for sign in signs[1:])).match
    return islice((each for pool in pools for each, text in pool.items() if matches(text)), limit)
