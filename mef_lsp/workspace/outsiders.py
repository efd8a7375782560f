"""Public names in files outside a model, to tell the analyst which file is missing from it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from sys import intern

from mef_lsp.model.kinds import DEFINED_BY, Kind
from mef_lsp.syntax.encoding import decode
from mef_lsp.workspace.store import FileStore, UnreadableError, read_bytes

PublicNames = dict[str, frozenset[Kind]]

# Far cheaper than a parse, and a hint can afford to miss an odd file.
_TOKEN = r"(?s)<(?:!--.*?(?:-->|\Z)|(/?)(define-[\w-]+|members)([^<>]*)>)"
_NAME = r"""\sname\s*=\s*["']\s*([^"']*?)\s*["']"""
_ROLE = r"""\srole\s*=\s*["']\s*(\w+)"""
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
        self._reading = key
        document = self._store.loaded(key)
        try:
            text = document.text if document else decode(read_bytes(key)[0]).text
        except UnreadableError:
            text = ""
        names: PublicNames = {}
        for count, found in enumerate(_public_definitions(text)):
            if found is not None:
                kinds = names.get(found[1], frozenset()) | {found[0]}
                names[intern(found[1])] = self._kind_sets.setdefault(kinds, kinds)
            if count % _TOKENS_PER_STEP == 0:
                yield
        if self._reading == key:
            self.names[key] = names
            self.revision += 1


def _public_definitions(text: str) -> Iterator[tuple[Kind, str] | None]:
    name_in, role_in = re.compile(_NAME), re.compile(_ROLE)
    private = [False]
    for token in re.finditer(_TOKEN, text):
        closing, tag, attributes = token.groups()
        kind = DEFINED_BY.get(tag)
        if tag == "members" and not closing and not private[-1]:
            end = text.find("</", token.end())
            yield from ((Kind.BASIC_EVENT, name) for name in name_in.findall(text, token.end(), end))
        if kind is None or closing:
            if kind is Kind.COMPONENT and len(private) > 1:
                private.pop()
            continue
        role = role_in.search(attributes)
        is_private = role[1] == "private" if role else private[-1]
        if kind is Kind.COMPONENT and not attributes.endswith("/"):
            private.append(is_private)
        name = None if is_private or kind in _LOCAL else name_in.search(attributes)
        yield (kind, name[1]) if name else None
