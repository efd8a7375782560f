"""Semantic tokens: whole, by range, and as a change to the previous answer."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Generator, Iterable, Iterator

from lsprotocol import types

from mef_lsp.features.tokens import ASSIGNS, DEFINES, Token, tokens
from mef_lsp.server import bulk
from mef_lsp.server.protocol import RawJson
from mef_lsp.server.server import MefServer, View
from mef_lsp.server.symbol_kinds import STATE_TOKEN_TYPE, TOKEN_TYPES
from mef_lsp.syntax.lines import width

_TYPES = list(dict.fromkeys([*TOKEN_TYPES.values(), STATE_TOKEN_TYPE]))
_MODIFIERS = {"declaration": DEFINES, "modification": ASSIGNS, "private": 4}  # in the order of their bits
_LEGEND = types.SemanticTokensLegend(_TYPES, list(_MODIFIERS))
_TYPE_OF = {kind: _TYPES.index(name) for kind, name in TOKEN_TYPES.items()}
_STATE, _PRIVATE = _TYPES.index(STATE_TOKEN_TYPE), _MODIFIERS["private"]
_FIELDS = 5
_STEP = 1000 * _FIELDS


def _encode(server: MefServer, view: View, found: Iterable[Token | None]) -> Generator[str, None, array[int]]:
    text, encoding = view.document.text, server.buffers.encoding
    at, is_ascii = bulk.positions(server, view.document).at, text.isascii()
    data = array("I")
    line = column = 0
    for batch in bulk.batches(found):
        numbers: list[int] = []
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
    return data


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
    sent: dict[str, tuple[str, array[int]]] = {}
    result_ids = map(str, itertools.count(1))

    def forget_closed() -> None:
        for uri in sent.keys() - server.buffers.by_uri.keys():
            del sent[uri]

    server.on_change.append(forget_closed)
    bulk.refresh_with(server, "semantic_tokens", types.WORKSPACE_SEMANTIC_TOKENS_REFRESH)

    async def whole(uri: str, previous_id: str | None) -> RawJson | None:
        def work(view: View) -> Iterator[str]:
            data = yield from _encode(server, view, tokens(view.models, view.document))
            result_id, before = next(result_ids), sent.get(uri)
            yield f'{{"resultId":"{result_id}",'
            if before is not None and before[0] == previous_id:
                yield from _edits(before[1], data)
            else:
                yield from itertools.chain(['"data":['], _numbers(data, 0, len(data)), "]")
            yield "}"
            sent[uri] = result_id, data

        await bulk.settle(server, uri)
        parts = await bulk.sliced(server, uri, work)
        return None if parts is None else RawJson("".join(parts))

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
            found = tokens(view.models, view.document, start, end)
            inside = (each if each and each[0] < end and each[1] > start else None for each in found)
            data = yield from _encode(server, view, inside)
            yield from itertools.chain(['{"data":['], _numbers(data, 0, len(data)), ["]}"])

        parts = await bulk.sliced(server, params.text_document.uri, work)
        return None if parts is None else RawJson("".join(parts))
