"""Names and files that a misspelt one may have meant."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from itertools import chain

from mef_lsp.model.kinds import Kinds
from mef_lsp.model.symbols import Definition, Scope, Symbols, Table
from mef_lsp.workspace import paths

_MOST_SUGGESTIONS = 3
_MOST_COMPARED = 100


def near(name: str, pool: Iterable[str]) -> list[tuple[int, str]]:
    """The names within a few slips of the keyboard, each with its distance. Letter case costs nothing."""
    return _within(_slips(name), name, list(pool), str.lower)


def _slips(name: str) -> int:
    return 0 if len(name) < 3 else 1 if len(name) < 7 else 2 if len(name) < 14 else 3


def _within(
    slips: int, name: str, pool: list[str], fold: Callable[[str], str] | None = None
) -> list[tuple[int, str]]:
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    if len(name) > 200:
        return []
    found = process.extract(name, pool, scorer=OSA.distance, processor=fold, score_cutoff=slips, limit=None)
    return [(int(distance), match) for match, distance, _ in found]


def near_files(folder: str, path: str, taken: Collection[str]) -> list[str]:
    """What a path from a folder may have meant, if it leads nowhere. `taken` are the keys of files to leave out."""
    *steps, name = path.replace("\\", "/").split("/")
    if (
        not name
        or ":" in path
        or not os.path.isabs(folder)
        or os.path.lexists(os.path.join(folder, *steps, name))
    ):
        return []
    start = "/" if path[0] in "/\\" else ""
    for step in filter(None, steps):
        if not os.path.isdir(os.path.join(folder, start, step)):
            step = min(near(step, _entries(folder, start)), default=(0, step))[1]
        start += f"{step}/"
    stem, suffix = os.path.splitext(name)
    stems: dict[str, list[str]] = {}
    for each in _entries(folder, start):
        if each.lower().endswith((*paths.MEF_SUFFIXES, suffix.lower() or ".xml")):
            stems.setdefault(os.path.splitext(each)[0], []).append(start + each)
    places = ("", "../", *(f"{each}/" for each in _entries(folder, "") if "." not in each))
    found = [(0, place + name) for place in places]
    found += [(distance, each) for distance, match in near(stem, stems) for each in stems[match]]
    found = sorted({each for each in found if os.path.isfile(os.path.join(folder, each[1]))})
    found = [each for each in found if paths.key_of(os.path.join(folder, each[1])) not in taken]
    return [each for distance, each in found[:_MOST_SUGGESTIONS] if distance == found[0][0]]


def _entries(folder: str, path: str) -> list[str]:
    try:
        return os.listdir(os.path.join(folder, path))
    except (OSError, ValueError):
        return []


Match = tuple[int, str, Definition]


class _Lexicon:
    """A model's names by their length and in small letters, so that a search goes through few and converts none."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names  # kept current by their owner
        self._by_length: defaultdict[int, dict[str, tuple[str, ...]]] = defaultdict(dict)
        self.update(names)

    def update(self, changed: Iterable[str]) -> None:
        for name in changed:
            folded = name.lower()
            table = self._by_length[len(folded)]
            others = tuple(each for each in table.pop(folded) if each != name) if folded in table else ()
            if spellings := (*others, name) if name in self._names else others:
                table[folded] = spellings

    def near(self, name: str) -> dict[str, int]:
        """Each with its distance."""
        folded, slips, tables = name.lower(), _slips(name), self._by_length
        lengths = range(len(folded) - slips, len(folded) + slips + 1)
        found = _within(slips, folded, list(chain.from_iterable(tables.get(each, ()) for each in lengths)))
        return {each: distance for distance, match in found for each in tables[len(match)][match]}


class _Search:
    """The names anywhere in a model that are near one name."""

    def __init__(self, name: str, symbols: Symbols, lexicon: _Lexicon) -> None:
        self._symbols = symbols
        self.distances = lexicon.near(name)
        self.distances.pop(name, None)
        self._public: dict[Kinds, list[Match]] = {}

    def best(self, kinds: Kinds, scope: Scope | None) -> list[Match]:
        if scope is not None:
            return self._best_in(scope.members, kinds)
        if kinds not in self._public:
            self._public[kinds] = self._best_in(self._symbols.public, kinds)
        return self._public[kinds]

    def _best_in(self, table: Table, kinds: Kinds) -> list[Match]:
        found = [
            (self.distances[match], match, each)
            for match in table.keys() & self.distances.keys()
            if (each := next((one for one in table[match] if one.kind in kinds), None))
        ]
        return sorted(found)[:_MOST_SUGGESTIONS]


class Speller:
    """Remembers its searches until a definition with a like name comes or goes."""

    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._near: dict[str, _Search] = {}
        self._lexicon: _Lexicon | None = None

    def forget(self, changed: Collection[str], *, keep: Collection[str]) -> None:
        """Drop the searches that some changed names bear on, and those for names that nobody asks about."""
        if self._lexicon is not None:
            self._lexicon.update(changed)
        if changed:
            is_few = len(changed) <= _MOST_COMPARED
            self._near = {
                name: found
                for name, found in self._near.items()
                if is_few and name in keep and not near(name, changed)
            }

    def remembers(self, name: str) -> bool:
        return name in self._near

    def _search(self, name: str) -> _Search:
        if name not in self._near:
            self._lexicon = self._lexicon or _Lexicon(self._symbols.names())
            self._near[name] = _Search(name, self._symbols, self._lexicon)
        return self._near[name]

    def has_near(self, name: str, scope: Scope) -> bool:
        return not scope.members.keys().isdisjoint(self._search(name).distances.keys())

    def suggest(self, name: str, kinds: Kinds, scopes: Iterable[Scope | None]) -> list[Definition]:
        """The best matches among the members of some scopes. None stands for the public names."""
        search = self._search(name)
        found = sorted({match[1]: match for scope in scopes for match in search.best(kinds, scope)}.values())
        return [each for distance, _, each in found[:_MOST_SUGGESTIONS] if distance == found[0][0]]
