"""Public names in files outside a model, to tell the analyst which file is missing from it."""

from __future__ import annotations

from collections.abc import Iterator
from sys import intern

from mef_lsp.model.kinds import Kind
from mef_lsp.workspace.store import FileStore

PublicNames = dict[str, frozenset[Kind]]

_LOCAL = (Kind.COMPONENT, Kind.BRANCH, Kind.FUNCTIONAL_EVENT)
_TOKENS_PER_STEP = 500


class Outsiders:
    def __init__(self, store: FileStore) -> None:
        self._store = store
        self.names: dict[str, PublicNames] = {}
        self.revision = 0
        self._kind_sets: dict[frozenset[Kind], frozenset[Kind]] = {}
        self._reading: str | None = None

    def forget(self, key: str) -> None:
        self.names.pop(key, None)
        self.revision += 1
        if self._reading == key:
            self._reading = None

    def read(self, key: str) -> Iterator[None]:
        """Index one file, in short steps."""
        from mef_lsp.model import written  # few models need it, and every command would wait for it

        self._reading = key
        names: PublicNames = {}
        for count, found in enumerate(written.read(self._store.text_of(key), key, "", {})):
            if isinstance(found, written.WrittenDefinition) and not (
                found.is_private or found.kind in _LOCAL
            ):
                kinds = names.get(found.name, frozenset()) | {found.kind}
                names[intern(found.name)] = self._kind_sets.setdefault(kinds, kinds)
            if count % _TOKENS_PER_STEP == 0:
                yield
        if self._reading == key:
            self.names[key] = names
            self.revision += 1
