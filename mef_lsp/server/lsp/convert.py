"""The one place where offsets become LSP positions. Results are plain JSON data."""

from __future__ import annotations

from typing import Any

from lsprotocol import types

from mef_lsp.server.buffers import Buffers
from mef_lsp.server.lsp.uris import Uris
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

Json = dict[str, Any]


class Converter:
    def __init__(self, buffers: Buffers, uris: Uris) -> None:
        self._buffers = buffers
        self._uris = uris

    def offset(self, document: Document, position: types.Position) -> int:
        return document.lines.offset(position.line, position.character, self._buffers.encoding)

    def span(self, document: Document, place: types.Range) -> Span:
        start, end = sorted((self.offset(document, place.start), self.offset(document, place.end)))
        return Span(document, start, end)

    def position(self, document: Document, offset: int) -> Json:
        line, character = document.lines.position(offset, self._buffers.encoding)
        return {"line": line, "character": character}

    def range(self, span: Span) -> Json:
        return {
            "start": self.position(span.document, span.start),
            "end": self.position(span.document, span.end),
        }

    def uri(self, document: Document) -> str:
        return self._uris.uri(document.key)

    def location(self, span: Span) -> Json:
        return {"uri": self.uri(span.document), "range": self.range(span)}
