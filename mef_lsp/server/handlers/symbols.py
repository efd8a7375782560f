"""The outline and workspace symbols."""

from __future__ import annotations

import asyncio

from lsprotocol import types

from mef_lsp.features.outline import outline
from mef_lsp.features.symbol_index import Page, SymbolIndex
from mef_lsp.features.symbol_search import Search
from mef_lsp.server.background import bulk
from mef_lsp.server.lsp import symbols
from mef_lsp.server.lsp.convert import batches, json_array
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer


class _SymbolReader:
    """Reads the files in a task of its own, since each further letter of the query cancels the request."""

    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._index = SymbolIndex(server.workspace)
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
        for _ in batches(self._index.update(self._server.convert.encoding)):
            await self._server.scheduler.breathe()


def register(server: MefServer) -> None:
    reader = _SymbolReader(server)

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    async def document_symbols(params: types.DocumentSymbolParams) -> RawJson | None:
        uri = params.text_document.uri
        await bulk.settle(server, uri)
        is_nested = server.supports("text_document.document_symbol.hierarchical_document_symbol_support")
        write, separator = (symbols.nested_symbols, "") if is_nested else (symbols.flat_symbols, ",")
        return await bulk.answer(
            server,
            uri,
            lambda view: write(server.convert, view.document, outline(view.models, view.document)),
            separator,
        )

    @server.feature(types.WORKSPACE_SYMBOL)
    async def workspace_symbols(params: types.WorkspaceSymbolParams) -> RawJson:
        search = Search(params.query)
        for page in await reader.pages():
            search.read(page)
            if search.is_complete:
                break
            await server.scheduler.breathe()
        pieces = json_array(symbols.workspace_symbol(server.convert, match) for match in search.results())
        return RawJson(await server.scheduler.gather(pieces))
