"""Definition, references, highlights, the call hierarchy and workspace symbols."""

from __future__ import annotations

import asyncio
from collections.abc import Iterable

from lsprotocol import types

from mef_lsp.features.call_hierarchy import find_subjects, incoming, outgoing, subjects_at
from mef_lsp.features.definition import jumps, outside_jumps
from mef_lsp.features.occurrences import Occurrence, occurrences
from mef_lsp.features.selection import tag_names
from mef_lsp.features.symbol_index import SymbolIndex
from mef_lsp.features.symbol_search import Search
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.server.background import bulk
from mef_lsp.server.lsp import reading, symbols
from mef_lsp.server.lsp.convert import Converter, Json, Serialised, batches, json_array
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer, View
from mef_lsp.syntax.tree import Span

_KINDS = types.DocumentHighlightKind


def _identity(definition: Definition) -> tuple[str, int, str]:
    """The same in every model that shares the file."""
    return definition.node.document.key, definition.node.start, definition.path


def _calls(convert: Converter, view: View, item: types.CallHierarchyItem, *, is_incoming: bool) -> Serialised:
    """Outgoing calls are what feeds a definition, and incoming calls are what uses it."""

    def subjects(model: Model) -> Iterable[Definition]:
        match item.data:
            case [str(kind), str(name), str(path)]:
                return find_subjects(model, view.document.key, kind, name, path)
        return subjects_at([model], view.document, convert.offset(view.document, item.selection_range.start))

    joined: dict[tuple[str, int, str], tuple[Definition, dict[int, Span]]] = {}
    for model, subject in ((each, found) for each in view.models for found in subjects(each)):
        for call in (incoming if is_incoming else outgoing)(model, subject):
            yield None
            if call is not None:
                # LSP has the ranges in the caller's file, but a sequence's paths may stand in another.
                caller = (call.other if is_incoming else subject).node.document.key
                _, spans = joined.setdefault(_identity(call.other), (call.other, {}))
                spans.update((each.start, each) for each in call.spans if each.document.key == caller)
    for identity in sorted(joined) if is_incoming else joined:
        other, spans = joined[identity]
        yield symbols.hierarchy_call(
            convert, other, map(spans.__getitem__, sorted(spans)), is_incoming=is_incoming
        )


def register(server: MefServer) -> None:
    convert, scheduler, symbol_index = server.convert, server.scheduler, SymbolIndex(server.workspace)

    @server.at_cursor(types.TEXT_DOCUMENT_DEFINITION)
    def definition(view: View, offset: int, params: object) -> list[Json] | None:
        found = jumps(view.models, view.document, offset) or outside_jumps(
            server.workspace, view.document, offset
        )
        return [reading.definition(convert, each) for each in found] or None

    @bulk.feature(server, types.TEXT_DOCUMENT_REFERENCES)
    def references(view: View, params: types.ReferenceParams) -> Serialised:
        offset, wanted = convert.offset(view.document, params.position), params.context.include_declaration
        found = occurrences(view.models, view.document, offset, server.workspace.models_of)
        return convert.locations(
            each.span if each and (wanted or not each.is_definition) else None for each in found
        )

    @bulk.feature(server, types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
    def highlights(view: View, params: types.DocumentHighlightParams) -> Serialised:
        document = view.document
        offset = convert.offset(document, params.position)
        marks = [(span.start, span.end, _KINDS.Text.value) for span in tag_names(document, offset)]
        found: Iterable[Occurrence | None] = () if marks else occurrences(view.models, document, offset)
        for each in found:
            yield None
            if each and each.span.document.key == document.key:
                kind = _KINDS.Write if each.is_definition or each.is_assignment else _KINDS.Read
                marks.append((each.span.start, each.span.end, kind.value))
        yield from reading.highlights(convert, document, marks)

    @server.at_cursor(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY)
    def prepare_hierarchy(view: View, offset: int, params: object) -> list[Json] | None:
        found = {_identity(each): each for each in subjects_at(view.models, view.document, offset)}
        return [symbols.hierarchy_item(convert, each) for each in found.values()] or None

    @server.feature(types.CALL_HIERARCHY_INCOMING_CALLS)
    @server.feature(types.CALL_HIERARCHY_OUTGOING_CALLS)
    async def calls(
        params: types.CallHierarchyIncomingCallsParams | types.CallHierarchyOutgoingCallsParams,
    ) -> RawJson | None:
        item, is_incoming = params.item, isinstance(params, types.CallHierarchyIncomingCallsParams)
        return await bulk.answer(
            server, item.uri, lambda view: _calls(convert, view, item, is_incoming=is_incoming)
        )

    async def read_symbols() -> None:
        """A task of its own, since each further letter of the query cancels the request."""
        await scheduler.lull()
        await scheduler.gather(batches(symbol_index.update(convert.encoding)))

    @server.feature(types.WORKSPACE_SYMBOL)
    async def workspace_symbols(params: types.WorkspaceSymbolParams) -> RawJson:
        if reading_already := scheduler.tasks.get(read_symbols):
            await asyncio.wait([reading_already])  # it may have passed a file that has changed since
        await asyncio.wait([scheduler.start(read_symbols)])
        search = Search(params.query)
        for page in symbol_index.pages:
            search.read(page)
            if search.is_complete:
                break
            await scheduler.breathe()
        pieces = json_array(symbols.workspace_symbol(convert, match) for match in search.results())
        return RawJson(await scheduler.gather(pieces))
