"""What follows from the XML's shape: folding, selection ranges, linked editing and document links."""

from __future__ import annotations

from lsprotocol import types

from mef_lsp.features.document_links import file_links, listed_files
from mef_lsp.features.folding import folds
from mef_lsp.features.selection import selections, tag_names
from mef_lsp.server.background import bulk
from mef_lsp.server.lsp import reading
from mef_lsp.server.lsp.convert import Json, Serialised
from mef_lsp.server.server import MefServer, View


def register(server: MefServer) -> None:
    convert = server.convert

    @bulk.feature(server, types.TEXT_DOCUMENT_FOLDING_RANGE, settles=True)
    def folding_ranges(view: View, params: types.FoldingRangeParams) -> Serialised:
        return reading.folding_ranges(convert, view.document, folds(view.document))

    @server.feature(types.TEXT_DOCUMENT_SELECTION_RANGE)
    def selection_ranges(params: types.SelectionRangeParams) -> list[Json] | None:
        view = server.view(params.text_document.uri)
        if view is None or not view.models:
            return None
        offsets = (convert.offset(view.document, each) for each in params.positions)
        return [reading.selection_range(convert, selections(view.document, each)) for each in offsets]

    @server.at_cursor(types.TEXT_DOCUMENT_LINKED_EDITING_RANGE)
    def linked_editing_ranges(view: View, offset: int, params: object) -> Json | None:
        return reading.linked_editing_ranges(convert, tag_names(view.document, offset) if view.models else [])

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_LINK)
    async def document_links(params: types.DocumentLinkParams) -> list[Json] | None:
        await server.scheduler.lull()
        view = server.view(params.text_document.uri)
        if view is None:
            return None
        if view.models:
            targets = file_links(view.models, view.document)
        elif not (targets := dict(listed_files(server.workspace.catalogue, view.document.key))):
            return None
        return reading.document_links(convert, targets)
