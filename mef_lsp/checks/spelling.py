"""Names that a misspelt one may have meant."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from mef_lsp.model.kinds import Kinds
from mef_lsp.model.symbols import Definition, Scope, Symbols

_MOST_SUGGESTIONS = 3


def near(name: str, pool: Iterable[str]) -> list[tuple[int, str]]:
    """The names within a few slips of the keyboard, each with its distance. Letter case costs nothing."""
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    if len(name) > 200:
        return []
    slips = 0 if len(name) < 3 else 1 if len(name) < 7 else 2 if len(name) < 14 else 3
    found = process.extract(
        name, list(pool), scorer=OSA.distance, processor=str.lower, score_cutoff=slips, limit=None
    )
    return [(int(distance), match) for match, distance, _ in found]


class Speller:
    """Remembers its searches until a definition with a like name comes or goes."""

    def __init__(self, symbols: Symbols) -> None:
        self._symbols = symbols
        self._near: dict[tuple[Scope | None, str], list[tuple[int, str]]] = {}

    def forget(self, changed: Collection[str]) -> None:
        if len(changed) > 100 or len(self._near) > 2000:
            self._near.clear()
        elif changed:
            self._near = {key: found for key, found in self._near.items() if not near(key[1], changed)}

    def suggest(self, name: str, kinds: Kinds, scopes: Iterable[Scope | None]) -> list[Definition]:
        """The best matches among the members of some scopes. None stands for the public names."""
        found: dict[str, tuple[int, Definition]] = {}
        for scope in scopes:
            table = scope.members if scope else self._symbols.public
            if (scope, name) not in self._near:
                self._near[scope, name] = near(name, table)
            for distance, match in self._near[scope, name]:
                for each in table[match]:
                    if each.kind in kinds and match != name:
                        found.setdefault(match, (distance, each))
        best = min((distance for distance, _ in found.values()), default=0)
        return [each for _, (distance, each) in sorted(found.items()) if distance == best][:_MOST_SUGGESTIONS]
