"""Converts between offsets and LSP positions. Nothing else in the server knows the position encoding."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from json.encoder import encode_basestring_ascii
from typing import Any, TypeVar, cast

from lsprotocol import types

from mef_lsp.server.lsp.uris import Uris
from mef_lsp.server.rpc.protocol import Connection
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.lines import LineIndex, PositionEncoding, Positions, width
from mef_lsp.syntax.tree import Span

T = TypeVar("T")
Json = dict[str, Any]
PositionOf = Callable[[int], tuple[int, int]]
# Items already written as JSON, which is far faster in bulk. None is a step of work that gave no item.
Serialised = Iterator[str | None]

quoted = encode_basestring_ascii

_BATCH = 40


def batches(steps: Iterable[T | None]) -> Iterator[list[T]]:
    """Groups steps, since looking at the clock after each of 100,000 small ones would double their cost."""
    remaining = iter(steps)
    while batch := list(islice(remaining, _BATCH)):
        yield [each for each in batch if each is not None]


def json_array(items: Iterable[str | None]) -> Iterator[str]:
    """An array in pieces. They are never joined, which would stall and take memory."""
    yield "["
    joint = ""
    for batch in batches(items):
        yield joint + ",".join(batch) if batch else ""
        joint = "," if batch else joint
    yield "]"


def json_range(start: tuple[int, ...], end: tuple[int, ...]) -> str:
    return f'{{"start":{{"line":{start[0]},"character":{start[1]}}},"end":{{"line":{end[0]},"character":{end[1]}}}}}'


class Converter:
    def __init__(self, connection: Connection, uris: Uris) -> None:
        self.supports = connection.supports
        self.uris = uris
        self._protocol = connection.protocol
        self.encoding: PositionEncoding = "utf-16"

    def adopt_negotiated_encoding(self) -> None:
        encoding = self._protocol.workspace.position_encoding or "utf-16"
        self.encoding = cast(PositionEncoding, getattr(encoding, "value", encoding))

    @property
    def client_name(self) -> str:
        """With its version, for the few faults of clients that no capability shows."""
        info = self._protocol.client_info
        return f"{info.name} {info.version}" if info else ""

    def offset(self, document: Document, position: types.Position) -> int:
        return document.lines.offset(position.line, position.character, self.encoding)

    def offsets(self, lines: LineIndex, place: types.Range) -> list[int]:
        return sorted(lines.offset(at.line, at.character, self.encoding) for at in (place.start, place.end))

    def span(self, document: Document, place: types.Range) -> Span:
        return Span(document, *self.offsets(document.lines, place))

    def position(self, document: Document, offset: int) -> Json:
        line, character = document.lines.position(offset, self.encoding)
        return {"line": line, "character": character}

    def range(self, span: Span) -> Json:
        document, start, end = span
        return {"start": self.position(document, start), "end": self.position(document, end)}

    def ranges(self, document: Document, spans: list[tuple[int, int]]) -> list[tuple[int, int, int, int]]:
        return document.lines.ranges(spans, self.encoding)

    def locator(self, document: Document) -> PositionOf:
        """For many offsets in rising order."""
        return Positions(document.text, self.encoding, document.lines).at

    def width(self, text: str) -> int:
        return width(text, self.encoding)

    def uri(self, document: Document) -> str:
        return self.uris.uri(document.key)

    def address(self, span: Span) -> str:
        """A URI that opens the file at the span's line."""
        return f"{self.uri(span.document)}#L{span.document.lines.line_of(span.start) + 1}"

    def location(self, span: Span) -> Json:
        return {"uri": self.uri(span.document), "range": self.range(span)}

    def locations(self, spans: Iterable[Span | None]) -> Serialised:
        """By file, in the order of the text."""
        by_file: dict[Document, dict[int, int]] = {}
        for span in spans:
            yield None
            if span is not None:
                by_file.setdefault(span.document, {})[span.start] = span.end
        for document in sorted(by_file, key=lambda each: each.key):
            uri, at, ends = quoted(self.uri(document)), self.locator(document), by_file[document]
            for start in sorted(ends):
                yield f'{{"uri":{uri},"range":{json_range(at(start), at(ends[start]))}}}'
