"""The outline and workspace symbols."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator

from lsprotocol import types

from mef_lsp.features.outline import outline
from mef_lsp.features.symbol_index import Page, SymbolIndex
from mef_lsp.features.symbol_search import Match, Search
from mef_lsp.server.background import bulk
from mef_lsp.server.background.bulk import json_range, quoted
from mef_lsp.server.lsp.symbol_kinds import SYMBOL_KINDS, SYMBOL_KINDS_BY_TAG
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer, View

_SEPARATOR = " · "


def _nested(server: MefServer, view: View) -> Iterator[str | None]:
    """Pieces of one JSON text. A symbol stays unfinished until the next shows whether it has children."""
    at = bulk.positions(server, view.document).at
    previous = -1
    for entry in outline(view.models, view.document):
        if entry is None:
            yield None
            continue
        depth, tag, name, detail, start, end, name_start, name_end = entry
        joint = (
            ""
            if previous < 0
            else ',"children":['
            if depth > previous
            else "}" + "]}" * (previous - depth) + ","
        )
        first, selection = at(start), json_range(at(name_start), at(name_end))
        described = f'"detail":{quoted(detail)},' if detail else ""
        yield (
            f'{joint}{{"name":{quoted(name)},{described}"kind":{SYMBOL_KINDS_BY_TAG[tag]},'
            f'"range":{json_range(first, at(end))},"selectionRange":{selection}'
        )
        previous = depth
    yield "}" + "]}" * previous if previous >= 0 else None


def _flat(server: MefServer, view: View) -> Iterator[str | None]:
    at, uri = bulk.positions(server, view.document).at, quoted(server.convert.uri(view.document))
    containers: list[str] = []
    for entry in outline(view.models, view.document):
        if entry is None:
            yield None
            continue
        containers[entry.depth :] = [entry.name]
        # A flat symbol has no field for a detail, and clients show this one beside the name.
        beside = _SEPARATOR.join(filter(None, [*containers[-2:-1], entry.detail]))
        container = f'"containerName":{quoted(beside)},' if beside else ""
        yield (
            f'{{"name":{quoted(entry.name)},"kind":{SYMBOL_KINDS_BY_TAG[entry.tag]},{container}'
            f'"location":{{"uri":{uri},"range":{json_range(at(entry.start), at(entry.end))}}}}}'
        )


def _workspace_symbol(server: MefServer, match: Match) -> str:
    # Clients filter again, on the name alone. So it must hold whatever the query matched.
    name, beside = match.name, [match.container, match.label]
    if match.needs_path and match.container:
        name, beside[0] = f"{match.container}.{name}", ""
    if match.needs_label:
        name, beside[1] = f"{name} ({match.label})", ""
    container = _SEPARATOR.join(filter(None, beside))
    place = f'{{"uri":{quoted(server.uris.uri(match.key))},"range":{json_range(match.place[:2], match.place[2:])}}}'
    return (
        f'{{"name":{quoted(name)},"kind":{SYMBOL_KINDS[match.kind]},'
        f'"containerName":{quoted(container)},"location":{place}}}'
    )


class _Library:
    """Reads files apart from the request, which each further letter of the query cancels."""

    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._index = SymbolIndex(server.index)
        self._reading: asyncio.Task[None] | None = None

    async def pages(self) -> list[Page]:
        if self._reading is not None:
            await asyncio.wait([self._reading])  # it may have passed a file that has changed since
        if self._reading is None or self._reading.done():
            self._reading = self._server.scheduler.spawn(self._read())
        await asyncio.wait([self._reading])
        return self._index.pages

    async def _read(self) -> None:
        await self._server.scheduler.lull()
        for _ in bulk.batches(self._index.update(self._server.buffers.encoding)):
            await self._server.scheduler.breathe()


def register(server: MefServer) -> None:
    library = _Library(server)

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    async def document_symbols(params: types.DocumentSymbolParams) -> RawJson | None:
        uri = params.text_document.uri
        await bulk.settle(server, uri)
        if server.supports("text_document.document_symbol.hierarchical_document_symbol_support"):
            return await bulk.answer(server, uri, lambda view: _nested(server, view), separator="")
        return await bulk.answer(server, uri, lambda view: _flat(server, view))

    @server.feature(types.WORKSPACE_SYMBOL)
    async def workspace_symbols(params: types.WorkspaceSymbolParams) -> RawJson:
        search = Search(params.query)
        for page in await library.pages():
            search.read(page)
            if search.is_complete:
                break
            await server.scheduler.breathe()
        pieces = bulk.json_array(_workspace_symbol(server, match) for match in search.results())
        return RawJson(await server.scheduler.gather(pieces, lambda: True))
