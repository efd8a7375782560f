"""Fuzzy search for definitions by name, path or label."""

from __future__ import annotations

import heapq
import re
from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import NamedTuple

from mef_lsp.features.symbol_index import SymbolPage
from mef_lsp.model.kinds import Kind

MOST_RESULTS = 500
_LONGEST_QUERY = 200


class Rank(IntEnum):
    """Best first."""

    NAME = 0
    NAME_START = 1
    PATH_END = 2
    NAME_PART = 3
    PATH_PART = 4
    LABEL_WORDS = 5
    WORDS = 6
    NAME_LETTERS = 7
    PATH_LETTERS = 8
    LETTERS = 9


class Match(NamedTuple):
    name: str
    container: str
    label: str
    kind: Kind
    key: str
    place: tuple[int, ...]  # line and column of the name's start and end
    needs_path: bool  # whether the query is found only with the container's path
    needs_label: bool


def _letters_in_order(word: str) -> Callable[[str], object]:
    """Anchored and possessive, so that it takes linear time whatever the text."""
    return re.compile("".join(f"[^{sign}]*+{sign}" for sign in map(re.escape, word))).match


class Search:
    """Ignores case. Each word of the query must be in the path or the label, whole or as scattered letters."""

    def __init__(self, query: str) -> None:
        self._words = query[:_LONGEST_QUERY].casefold().split()
        self._query = " ".join(self._words)
        self._has_words = [_letters_in_order(word) for word in self._words]
        self._has_letters = _letters_in_order("".join(self._words))
        self._may_match = _letters_in_order(max(self._query.replace(".", " ").split(), key=len, default=""))
        # Negated, so that the worst is on top of the heap.
        self._best: list[tuple[int, int, int, int, SymbolPage]] = []
        self._seen = 0

    def read(self, page: SymbolPage) -> None:
        best, may_match = self._best, self._may_match
        for index, row in enumerate(page.rows.casefold().split("\n")):
            name, container, label = row.split("\t")
            path = f"{container}.{name}" if container else name
            if not may_match(f"{path} {label}") or (rank := self._rank(name, path, label)) is None:
                continue
            self._seen += 1
            length = len(label if rank is Rank.LABEL_WORDS else name) if self._query else 0
            entry = -rank, -length, -self._seen, index, page
            if len(best) < MOST_RESULTS:
                heapq.heappush(best, entry)
            elif entry > best[0]:
                heapq.heapreplace(best, entry)

    @property
    def is_complete(self) -> bool:
        return not self._query and len(self._best) == MOST_RESULTS

    def _rank(self, name: str, path: str, label: str) -> Rank | None:
        query = self._query
        if query in path:
            if name.startswith(query):
                return Rank.NAME if name == query else Rank.NAME_START
            if f".{path}".endswith(f".{query}"):
                return Rank.PATH_END
            return Rank.NAME_PART if query in name else Rank.PATH_PART
        if all(word in label or word in path for word in self._words):
            return Rank.LABEL_WORDS if all(word in label for word in self._words) else Rank.WORDS
        if self._has_letters(path):
            return Rank.NAME_LETTERS if self._has_letters(name) else Rank.PATH_LETTERS
        return Rank.LETTERS if all(has(path) or has(label) for has in self._has_words) else None

    def results(self) -> Iterator[Match]:
        """Best first."""
        seen: set[tuple[object, ...]] = set()
        rows: dict[SymbolPage, list[str]] = {}
        for *_, index, page in sorted(self._best, reverse=True):
            if page not in rows:
                rows[page] = page.rows.split("\n")
            name, container, label = rows[page][index].split("\t")
            place = tuple(page.ranges[4 * index : 4 * index + 4])
            needs = self._needs(name.casefold(), f"{container}.{name}".casefold(), label.casefold())
            if (page.key, place, container) not in seen:
                seen.add((page.key, place, container))
                yield Match(name, container, label, page.kinds[index], page.key, place, *needs)

    def _needs(self, name: str, path: str, label: str) -> tuple[bool, bool]:
        rank = self._rank(name, path, label)
        if rank in (Rank.LABEL_WORDS, Rank.WORDS, Rank.LETTERS):
            return not all(has(name) or has(label) for has in self._has_words), bool(label)
        return rank in (Rank.PATH_END, Rank.PATH_PART, Rank.PATH_LETTERS), False
