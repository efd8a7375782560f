"""The editor's open documents."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Sequence

from lsprotocol import types

from mef_lsp.server.lsp.convert import Converter
from mef_lsp.server.lsp.uris import path_of
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.lines import LineIndex
from mef_lsp.workspace import paths
from mef_lsp.workspace.workspace import Workspace

# Beyond this many changes in one message, one parse of all that they span is cheaper than one each.
_MOST_SEPARATE_EDITS = 8


class Buffer:
    __slots__ = ("key", "parked_text", "uri", "version")

    def __init__(self, uri: str, key: str, version: int) -> None:
        self.uri, self.key, self.version = uri, key, version
        # One file may be open under two URIs. The workspace has the text of the one last used; the other's waits here.
        self.parked_text: str | None = None


class Buffers:
    def __init__(self, workspace: Workspace, convert: Converter) -> None:
        self._workspace = workspace
        self._uris, self._offsets = convert.uris, convert.offsets
        self.by_uri: dict[str, Buffer] = {}
        self.active: dict[str, Buffer] = {}  # by key, the most recently changed last
        self.last_edit = -math.inf

    def open(self, uri: str, text: str, version: int) -> None:
        key = self._uris.remember(uri)
        self._park(key)
        self.by_uri[uri] = self.active[key] = Buffer(uri, key, version)
        path = path_of(uri)
        self._workspace.open(key, text, path and paths.route_of(path))

    def follow_links(self, uris: Iterable[str]) -> None:
        """These URIs have come to mean other files, so their texts move there."""
        for uri in uris:
            if document := self.document(uri):
                text, version = document.text, self.by_uri[uri].version
                self.close(uri)
                self.open(uri, text, version)

    def close(self, uri: str) -> None:
        buffer = self.by_uri.pop(uri, None)
        self._uris.forget(uri)
        if buffer is None or self.active[buffer.key] is not buffer:
            return
        del self.active[buffer.key]
        other = next((each for each in self.by_uri.values() if each.key == buffer.key), None)
        if other is None:
            self._workspace.close(buffer.key)
        else:
            self.document(other.uri)

    def version(self, uri: str) -> int | None:
        return self.by_uri[uri].version if uri in self.by_uri else None

    def _park(self, key: str) -> None:
        if (current := self.active.pop(key, None)) and (document := self._workspace.store.loaded(key)):
            current.parked_text = document.text

    def document(self, uri: str) -> Document | None:
        buffer = self.by_uri.get(uri)
        if buffer is None:
            return None
        if buffer.parked_text is not None:
            self._park(buffer.key)
            self._workspace.replace(buffer.key, buffer.parked_text)
            self._uris.remember(uri)
            self.active[buffer.key], buffer.parked_text = buffer, None
        return self._workspace.store.loaded(buffer.key)

    def change(self, uri: str, version: int, changes: Sequence[types.TextDocumentContentChangeEvent]) -> None:
        document = self.document(uri)
        if document is None:
            return
        buffer = self.by_uri[uri]
        buffer.version, self.last_edit = version, time.monotonic()
        self.active[buffer.key] = self.active.pop(buffer.key)
        if len(changes) > _MOST_SEPARATE_EDITS:
            self._workspace.replace(buffer.key, self._applied(document.text, changes))
            return
        for change in changes:
            if isinstance(change, types.TextDocumentContentChangePartial):
                start, end = self._offsets(document.lines, change.range)
                self._workspace.edit(buffer.key, start, end, change.text)
            else:
                self._workspace.replace(buffer.key, change.text)

    def _applied(self, text: str, changes: Sequence[types.TextDocumentContentChangeEvent]) -> str:
        """Editors list a rename's or a format's changes from the end backwards, which needs one pass only."""
        lines, cut = LineIndex(text), len(text)
        tail: list[str] = []
        for change in changes:
            if not isinstance(change, types.TextDocumentContentChangePartial):
                text, lines, cut, tail = change.text, LineIndex(change.text), len(change.text), []
                continue
            start, end = self._offsets(lines, change.range)
            if tail and end >= cut - 1:
                text = text[:cut] + "".join(reversed(tail))
                lines, cut, tail = LineIndex(text), len(text), []
                start, end = self._offsets(lines, change.range)
            tail += (text[end:cut], change.text)
            cut = start
        return text[:cut] + "".join(reversed(tail))
