"""Semantic tokens: whole, by range, and as a change to the previous answer."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Generator, Hashable, Iterator, Set
from typing import NamedTuple

from lsprotocol import types

from mef_lsp.features.stretches import Stretch, stretches
from mef_lsp.model.meanings import ASSIGNS, DEFINES, tokens
from mef_lsp.model.model import Model
from mef_lsp.server.lsp.convert import Converter, PositionOf, batches
from mef_lsp.server.lsp.symbols import TOKEN_TYPES
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

_TYPES = list(dict.fromkeys([*TOKEN_TYPES.values(), "enumMember"]))
_MODIFIERS = {"declaration": DEFINES, "modification": ASSIGNS, "private": 4}  # in the order of their bits
LEGEND = types.SemanticTokensLegend(_TYPES, list(_MODIFIERS))
_TYPE_OF = {kind: _TYPES.index(name) for kind, name in TOKEN_TYPES.items()}
_STATE, _PRIVATE = _TYPES.index("enumMember"), _MODIFIERS["private"]
_FIELDS = 5
_STEP = 1000 * _FIELDS


class _Encoded(NamedTuple):
    """The tokens of a stretch. Each counts from the one before, so only the first depends on where it stands."""

    numbers: array[int]
    first: int  # the offsets of its first and last token in the stretch
    last: int


class _Sent(NamedTuple):
    result_id: str
    data: array[int]
    known: dict[Hashable, _Encoded]  # by the signatures of the stretches


def _numbers(data: array[int], start: int, end: int) -> Iterator[str]:
    for first in range(start, end, _STEP):
        yield "," * (first > start) + ",".join(map(str, data[first : min(first + _STEP, end)]))


def _shared(old: array[int], new: array[int], limit: int, *, at_end: bool) -> int:
    """How many numbers two answers have in common at one end, in whole tokens."""
    shared = 0
    for step in (_STEP, _FIELDS):
        while shared + step <= limit:
            a, b = (len(old) - shared - step, len(new) - shared - step) if at_end else (shared, shared)
            if old[a : a + step] != new[b : b + step]:
                break
            shared += step
    return shared


def _edits(old: array[int], new: array[int]) -> Iterator[str]:
    limit = min(len(old), len(new))
    start = _shared(old, new, limit, at_end=False)
    yield '"edits":['
    kept = _shared(old, new, limit - start, at_end=True)
    if not len(old) == len(new) == start:
        yield f'{{"start":{start},"deleteCount":{len(old) - kept - start},"data":['
        yield from _numbers(new, start, len(new) - kept)
        yield "]}"
    yield "]"


class TokenWriter:
    """Remembers each open file's last answer, to reuse its unchanged stretches and to send only the difference."""

    def __init__(self, convert: Converter) -> None:
        self._convert = convert
        self._sent: dict[str, _Sent] = {}
        self._result_ids = map(str, itertools.count(1))

    def keep_only(self, uris: Set[str]) -> None:
        for uri in self._sent.keys() - uris:
            del self._sent[uri]

    def whole(
        self, uri: str, models: list[Model], document: Document, previous_id: str | None
    ) -> Iterator[str]:
        before, at = self._sent.get(uri), self._convert.locator(document)
        result_id, data, known = result = _Sent(next(self._result_ids), array("I"), {})
        line = column = 0
        for stretch in stretches(models, document):
            encoded = before.known.get(stretch.signature) if before else None
            encoded = encoded or (yield from self._encode(models, document, stretch, at))
            if stretch.signature is not None:
                known[stretch.signature] = encoded
            if encoded.numbers:
                next_line, next_column = at(stretch.start + encoded.first)
                data.extend((next_line - line, next_column - column if next_line == line else next_column))
                data.extend(encoded.numbers[2:])
                line, column = at(stretch.start + encoded.last)
            yield ""
        yield f'{{"resultId":"{result_id}",'
        if before is not None and before.result_id == previous_id:
            yield from _edits(before.data, data)
        else:
            yield from itertools.chain(['"data":['], _numbers(data, 0, len(data)), "]")
        yield "}"
        self._sent[uri] = result

    def within(self, models: list[Model], span: Span) -> Iterator[str]:
        document, start, end = span
        encoded = yield from self._encode(
            models, document, Stretch(start, end), self._convert.locator(document)
        )
        yield from itertools.chain(['{"data":['], _numbers(encoded.numbers, 0, len(encoded.numbers)), ["]}"])

    def _encode(
        self, models: list[Model], document: Document, stretch: Stretch, at: PositionOf
    ) -> Generator[str, None, _Encoded]:
        text, width = document.text, self._convert.width
        is_ascii, data = text.isascii(), array("I")
        line = column = first = start = 0
        for batch in batches(tokens(models, document, stretch.start, stretch.end)):
            numbers: list[int] = []
            first = batch[0][0] if batch and not data else first
            for start, end, named, flags in batch:
                next_line, next_column = at(start)
                numbers += (
                    next_line - line,
                    next_column - column if next_line == line else next_column,
                    end - start if is_ascii else width(text[start:end]),
                    _TYPE_OF[named.kind] if named else _STATE,
                    flags | _PRIVATE if named and named.is_private else flags,
                )
                line, column = next_line, next_column
            data.fromlist(numbers)
            yield ""
        return _Encoded(data, first - stretch.start, start - stretch.start)
