"""Semantic tokens: whole, by range, and as a change to the previous answer."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Callable, Generator, Hashable, Iterator
from typing import NamedTuple

from lsprotocol import types

from mef_lsp.features.stretches import Stretch, stretches
from mef_lsp.features.tokens import ASSIGNS, DEFINES, tokens
from mef_lsp.server.background import bulk
from mef_lsp.server.lsp.symbol_kinds import STATE_TOKEN_TYPE, TOKEN_TYPES
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer, View
from mef_lsp.syntax.lines import width

_TYPES = list(dict.fromkeys([*TOKEN_TYPES.values(), STATE_TOKEN_TYPE]))
_MODIFIERS = {"declaration": DEFINES, "modification": ASSIGNS, "private": 4}  # in the order of their bits
_LEGEND = types.SemanticTokensLegend(_TYPES, list(_MODIFIERS))
_TYPE_OF = {kind: _TYPES.index(name) for kind, name in TOKEN_TYPES.items()}
_STATE, _PRIVATE = _TYPES.index(STATE_TOKEN_TYPE), _MODIFIERS["private"]
_FIELDS = 5
_STEP = 1000 * _FIELDS

Locate = Callable[[int], tuple[int, int]]


class _Encoded(NamedTuple):
    """The tokens of a stretch. Each counts from the one before, so only the first depends on where it stands."""

    numbers: array[int]
    first: int  # the offsets of its first and last token in the stretch
    last: int


class _Sent(NamedTuple):
    result_id: str
    data: array[int]
    known: dict[Hashable, _Encoded]  # by the signatures of the stretches


def _encode(server: MefServer, view: View, stretch: Stretch, at: Locate) -> Generator[str, None, _Encoded]:
    text, encoding = view.document.text, server.buffers.encoding
    is_ascii, data = text.isascii(), array("I")
    line = column = first = start = 0
    for batch in bulk.batches(tokens(view.models, view.document, stretch.start, stretch.end)):
        numbers: list[int] = []
        first = batch[0][0] if batch and not data else first
        for start, end, named, flags in batch:
            next_line, next_column = at(start)
            numbers += (
                next_line - line,
                next_column - column if next_line == line else next_column,
                end - start if is_ascii else width(text[start:end], encoding),
                _TYPE_OF[named.kind] if named else _STATE,
                flags | _PRIVATE if named and named.is_private else flags,
            )
            line, column = next_line, next_column
        data.fromlist(numbers)
        yield ""
    return _Encoded(data, first - stretch.start, start - stretch.start)


def _encode_file(
    server: MefServer, view: View, result: _Sent, known: dict[Hashable, _Encoded]
) -> Iterator[str]:
    """Fills `result`. Only the stretches that are not `known` are read."""
    at = bulk.positions(server, view.document).at
    line = column = 0
    for stretch in stretches(view.models, view.document):
        encoded = known.get(stretch.signature) or (yield from _encode(server, view, stretch, at))
        if stretch.signature is not None:
            result.known[stretch.signature] = encoded
        if encoded.numbers:
            next_line, next_column = at(stretch.start + encoded.first)
            result.data.extend((next_line - line, next_column - column if next_line == line else next_column))
            result.data.extend(encoded.numbers[2:])
            line, column = at(stretch.start + encoded.last)
        yield ""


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


def register(server: MefServer) -> None:
    sent: dict[str, _Sent] = {}
    result_ids = map(str, itertools.count(1))

    def forget_closed() -> None:
        for uri in sent.keys() - server.buffers.by_uri.keys():
            del sent[uri]

    server.on_change.append(forget_closed)
    bulk.refresh_with(server, "semantic_tokens", types.WORKSPACE_SEMANTIC_TOKENS_REFRESH)

    async def whole(uri: str, previous_id: str | None) -> RawJson | None:
        def work(view: View) -> Iterator[str]:
            before, data = sent.get(uri), array("I")
            result = _Sent(next(result_ids), data, {})
            yield from _encode_file(server, view, result, before.known if before else {})
            yield f'{{"resultId":"{result.result_id}",'
            if before is not None and before.result_id == previous_id:
                yield from _edits(before.data, data)
            else:
                yield from itertools.chain(['"data":['], _numbers(data, 0, len(data)), "]")
            yield "}"
            sent[uri] = result

        await bulk.settle(server, uri)
        return await bulk.in_pieces(server, uri, work)

    @server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, _LEGEND)
    async def full(params: types.SemanticTokensParams) -> RawJson | None:
        return await whole(params.text_document.uri, None)

    @server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL_DELTA, _LEGEND)
    async def delta(params: types.SemanticTokensDeltaParams) -> RawJson | None:
        return await whole(params.text_document.uri, params.previous_result_id)

    @server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, _LEGEND)
    async def in_range(params: types.SemanticTokensRangeParams) -> RawJson | None:
        def work(view: View) -> Iterator[str]:
            _, start, end = server.convert.span(view.document, params.range)
            at = bulk.positions(server, view.document).at
            data = (yield from _encode(server, view, Stretch(start, end), at)).numbers
            yield from itertools.chain(['{"data":['], _numbers(data, 0, len(data)), ["]}"])

        return await bulk.in_pieces(server, params.text_document.uri, work)
