"""Finds definitions by part of their name or label, in a few milliseconds among tens of thousands."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from mef_lsp.base.words import natural_order
from mef_lsp.model.kinds import Kind, Kinds
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Changes

_BUILD_STEP = 200
_LONGEST_ABBREVIATION = 24
# Each entry is NAME, the name, LABEL and the label, in lower case.
NAME, LABEL = "\0", "\1"


class NamePool:
    """Definitions with their names and labels in one string, which `str.find` scans far faster than a loop."""

    __slots__ = ("_listed", "_text", "entries")

    def __init__(self, definitions: Iterable[Definition] = ()) -> None:
        self.entries: dict[Definition, str] = {}
        self._text = ""
        self._listed: list[Definition] = []
        for definition in definitions:
            self.put(definition)

    def put(self, definition: Definition) -> None:
        entry = NAME + f"{definition.name}{LABEL}{definition.label}".lower().replace(NAME, "")
        if self.entries.get(definition) != entry:
            self.entries[definition], self._text = entry, ""

    def drop(self, definition: Definition) -> None:
        if self.entries.pop(definition, None):
            self._text = ""

    @property
    def text(self) -> str:
        if not self._text:
            self._text, self._listed = "".join(self.entries.values()) + NAME, list(self.entries)
        return self._text

    def matching(self, pattern: str) -> Iterator[Definition]:
        """Once for each match of a regular expression, which should start with plain text."""
        text, index, counted = self.text, -1, 0
        for found in re.finditer(pattern, text):
            index += text.count(NAME, counted, found.start() + 1)
            counted = found.start() + 1
            yield self._listed[index]

    def holding(self, *pieces: str) -> Iterator[Definition]:
        """Those whose entry has every piece. The first may run on to the next entry's NAME."""
        text, index, counted = self.text, -1, 0
        while 0 <= (position := text.find(pieces[0], counted)) < len(text) - 1:
            end = text.index(NAME, position + 1)
            index += text.count(NAME, counted, end)
            counted = end
            definition = self._listed[index]
            if all(piece in self.entries[definition] for piece in pieces[1:]):
                yield definition


class KindIndex:
    def __init__(self, definitions: Iterable[Definition]) -> None:
        self.public = NamePool()
        self.private = NamePool()
        self.by_scope: dict[Scope, NamePool] = {}
        self.pending = list(definitions)[::-1]

    def refresh(self, model: Model, definition: Definition) -> None:
        pool = self.private if definition.is_private else self.public
        members = self.by_scope.get(definition.scope) or self.by_scope.setdefault(
            definition.scope, NamePool()
        )
        if model.is_defined(definition):
            pool.put(definition)
            members.put(definition)
            return
        pool.drop(definition)
        members.drop(definition)
        if not members.entries:
            del self.by_scope[definition.scope]


class NameIndex:
    """Follows a model's changes, so that only the first search reads all the labels."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._kinds: dict[Kind, KindIndex] = {}

    def catch_up(self, changes: Changes) -> bool:
        for unit in chain(changes.removed, changes.touched):
            for definition in unit.definitions:
                if definition.kind in self._kinds:
                    self._kinds[definition.kind].refresh(self._model, definition)
        return True

    def prepare(self, model: Model, kind: Kind) -> bool:
        """Do one short step of indexing. Says whether more remain."""
        if kind not in self._kinds:
            self._kinds[kind] = KindIndex(self._model.all_of(kind))
        index = self._kinds[kind]
        for _ in range(min(_BUILD_STEP, len(index.pending))):
            index.refresh(self._model, index.pending.pop())
        return bool(index.pending)

    def of(self, kinds: Kinds) -> list[KindIndex]:
        for kind in kinds:
            while self.prepare(self._model, kind):
                pass
        return [self._kinds[kind] for kind in sorted(kinds)]


def index_of(model: Model) -> NameIndex:
    return model.derived(NameIndex, catch_up=NameIndex.catch_up)


def best_matches(pools: list[NamePool], query: str, limit: int) -> list[Definition]:
    """Matches of a name rank before those of a label, and exact ones first, so that `limit` never cuts those off."""
    query = query.lower().replace(NAME, "")
    words = query.split()
    if not words:
        return list(islice(chain.from_iterable(pool.entries for pool in pools), limit))
    if len(words) > 1:
        words.sort(key=lambda word: sum(pool.text.count(word) for pool in pools))
    found: dict[Definition, None] = {}
    for pieces in (
        [NAME + query + LABEL],
        [LABEL + query + NAME],
        [NAME + query],
        [LABEL + query],
        [query],
        words,
    ):
        fresh = (each for pool in pools for each in pool.holding(*pieces) if each not in found)
        tier = sorted(islice(fresh, limit - len(found)), key=lambda each: natural_order(each.name))
        found.update(dict.fromkeys(tier))
    return list(found)


def abbreviations(pools: list[NamePool], query: str, limit: int) -> list[Definition]:
    """Names that start with the query's first letter and have the others in order: `pfs` for PumpFailsToStart."""
    if not 1 < len(query) <= _LONGEST_ABBREVIATION or " " in query:
        return []
    first, *others = map(re.escape, query.lower())
    pattern = NAME + first + "".join(f"[^{LABEL}{sign}]*+{sign}" for sign in others)
    return list(islice((each for pool in pools for each in pool.matching(pattern)), limit))
