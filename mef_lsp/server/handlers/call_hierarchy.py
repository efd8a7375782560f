"""Call hierarchy: outgoing calls are what feeds a definition, incoming calls are what uses it."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator

from lsprotocol import types

from mef_lsp.features.call_hierarchy import Call, find_subjects, incoming, outgoing, subjects_at
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.server.background import bulk
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.symbol_kinds import SYMBOL_KINDS
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer, View
from mef_lsp.syntax.tree import Span

Calls = Callable[[Model, Definition], Iterator[Call | None]]


def _identity(definition: Definition) -> tuple[str, int, str]:
    """The same in every model that shares the file."""
    return definition.node.document.key, definition.node.start, definition.path


def register(server: MefServer) -> None:
    convert = server.convert

    def item_of(definition: Definition) -> Json:
        return {
            "name": definition.public_name.strip() or f"(unnamed {definition.kind.noun})",
            "kind": SYMBOL_KINDS[definition.kind],
            "detail": definition.label or definition.kind.noun,
            "uri": convert.uri(definition.node.document),
            "range": convert.range(definition.node.span),
            "selectionRange": convert.range(definition.name_span),
            "data": [definition.kind.value, definition.name, definition.path],
        }

    def subjects(view: View, item: types.CallHierarchyItem) -> Iterator[tuple[Model, Definition]]:
        for model in view.models:
            match item.data:
                case [str(kind), str(name), str(path)]:
                    found = find_subjects(model, view.document.key, kind, name, path)
                case _:
                    offset = convert.offset(view.document, item.selection_range.start)
                    found = subjects_at([model], view.document, offset)
            yield from ((model, each) for each in found)

    def serialised(
        view: View, item: types.CallHierarchyItem, calls: Calls, side: str
    ) -> Iterator[str | None]:
        joined: dict[tuple[str, int, str], tuple[Definition, dict[int, Span]]] = {}
        for model, subject in subjects(view, item):
            for call in calls(model, subject):
                yield None
                if call is not None:
                    # LSP has the ranges in the caller's file, but a sequence's paths may stand in another.
                    caller = (call.other if side == "from" else subject).node.document.key
                    _, spans = joined.setdefault(_identity(call.other), (call.other, {}))
                    spans.update((each.start, each) for each in call.spans if each.document.key == caller)
        for identity in sorted(joined) if side == "from" else joined:
            other, spans = joined[identity]
            ranges = [convert.range(spans[start]) for start in sorted(spans)]
            yield json.dumps({side: item_of(other), "fromRanges": ranges}, separators=(",", ":"))

    @server.feature(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY)
    def prepare(params: types.CallHierarchyPrepareParams) -> list[Json] | None:
        view = server.view(params.text_document.uri)
        if view is None:
            return None
        found = subjects_at(view.models, view.document, convert.offset(view.document, params.position))
        return [item_of(each) for each in {_identity(each): each for each in found}.values()] or None

    @server.feature(types.CALL_HIERARCHY_INCOMING_CALLS)
    async def incoming_calls(params: types.CallHierarchyIncomingCallsParams) -> RawJson | None:
        return await bulk.answer(
            server, params.item.uri, lambda view: serialised(view, params.item, incoming, "from")
        )

    @server.feature(types.CALL_HIERARCHY_OUTGOING_CALLS)
    async def outgoing_calls(params: types.CallHierarchyOutgoingCallsParams) -> RawJson | None:
        return await bulk.answer(
            server, params.item.uri, lambda view: serialised(view, params.item, outgoing, "to")
        )
