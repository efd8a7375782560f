"""Makes up names that are valid identifiers and that nothing in the model has."""

from __future__ import annotations

import re
from collections.abc import Iterable

from mef_lsp.model.names import identifier_fault

_SCRAM_CONSTANTS = ("__true__", "__false__")


def is_portable(name: str) -> bool:
    return identifier_fault(name) is None and name not in _SCRAM_CONSTANTS


def portable(name: str) -> str:
    """The nearest valid identifier."""
    if is_portable(name):
        return name
    signs = ("-" if sign in ".-" else "_" if identifier_fault("a" + sign) else sign for sign in name)
    name = re.sub("-+", "-", "".join(signs)).strip("-")
    return name if is_portable(name) else "_" + name


class Names:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._counts: dict[str, int] = {}

    def fresh(self, wish: str) -> str:
        name = stem = portable(wish)
        while name in self._taken:
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}-{self._counts[stem]}"
        self._taken.add(name)
        return name


def distinct(names: Iterable[str]) -> list[str]:
    """Each stays as it is, unless it is not portable or is a repeat."""
    names = list(names)
    spare, seen = Names(names), set()
    found = []
    for name in names:
        found.append(name if is_portable(name) and name not in seen else spare.fresh(name))
        seen.add(name)
    return found
