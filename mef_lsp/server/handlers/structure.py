"""What follows from the XML's shape: folding, selection ranges, linked editing and document links."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types

from mef_lsp.features.document_links import file_links, listed_files
from mef_lsp.features.folding import folds
from mef_lsp.features.selection import selections, tag_names
from mef_lsp.server.background import bulk
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer, View
from mef_lsp.syntax.document import Document

# Editors end a linked edit when the text stops being a word, and their words have no hyphens.
_TAG_NAME = r"""[^\s<>/="'&]+"""


def _folding_ranges(server: MefServer, view: View) -> Iterator[str | None]:
    lines_only = server.supports("text_document.folding_range.line_folding_only")
    limit = server.supports("text_document.folding_range.range_limit", None)
    known = server.supports("text_document.folding_range.folding_range_kind.value_set", None)
    at = bulk.positions(server, view.document).at
    taken = bytearray(view.document.lines.line_count)  # an editor has one marker for a line
    count = 0
    for fold in folds(view.document):
        if count == limit:
            return
        if fold is None:
            yield None
            continue
        (line, column), (last_line, last_column) = at(fold.start), at(fold.end)
        # The end tag's line stays visible.
        last_line -= lines_only and fold.is_closed
        if last_line <= line or taken[line]:
            yield None
            continue
        taken[line], count = True, count + 1
        columns = "" if lines_only else f',"startCharacter":{column},"endCharacter":{last_column}'
        kind = f',"kind":"{fold.kind}"' if fold.kind and (known is None or fold.kind in known) else ""
        yield f'{{"startLine":{line},"endLine":{last_line}{columns}{kind}}}'


def register(server: MefServer) -> None:
    convert = server.convert

    def mef_document(uri: str) -> Document | None:
        view = server.view(uri)
        return view.document if view and view.models else None

    @server.feature(types.TEXT_DOCUMENT_FOLDING_RANGE)
    async def folding_ranges(params: types.FoldingRangeParams) -> RawJson | None:
        await bulk.settle(server, params.text_document.uri)
        return await bulk.answer(server, params.text_document.uri, lambda view: _folding_ranges(server, view))

    @server.feature(types.TEXT_DOCUMENT_SELECTION_RANGE)
    def selection_ranges(params: types.SelectionRangeParams) -> list[Json] | None:
        document = mef_document(params.text_document.uri)
        if document is None:
            return None
        found = []
        for position in params.positions:
            selection: Json = {}
            for span in reversed(selections(document, convert.offset(document, position))):
                selection = {"range": convert.range(span), **({"parent": selection} if selection else {})}
            found.append(selection)
        return found

    @server.feature(types.TEXT_DOCUMENT_LINKED_EDITING_RANGE)
    def linked_editing_ranges(params: types.LinkedEditingRangeParams) -> Json | None:
        document = mef_document(params.text_document.uri)
        names = tag_names(document, convert.offset(document, params.position)) if document else []
        return (
            {"ranges": [convert.range(each) for each in names], "wordPattern": _TAG_NAME} if names else None
        )

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_LINK)
    async def document_links(params: types.DocumentLinkParams) -> list[Json] | None:
        await server.scheduler.lull()
        view = server.view(params.text_document.uri)
        if view is None:
            return None
        if view.models:
            targets = file_links(view.models, view.document)
        elif not (targets := dict(listed_files(server.index.catalogue, view.document.key))):
            return None
        ordered = sorted(targets, key=lambda span: span.start)
        return [{"range": convert.range(span), "target": server.uris.uri(targets[span])} for span in ordered]
