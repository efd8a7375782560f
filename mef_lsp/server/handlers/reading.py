"""What the editor shows of a file unasked: tokens, hints, outline, folds, selections and links."""

from __future__ import annotations

from lsprotocol import types

from mef_lsp.analysis.values import Evaluator
from mef_lsp.features.document_links import file_links, listed_files
from mef_lsp.features.folding import folds
from mef_lsp.features.inlay_hints import label_hints, value_hints
from mef_lsp.features.outline import outline
from mef_lsp.features.selection import selections, tag_names
from mef_lsp.server.background import bulk
from mef_lsp.server.lsp import reading
from mef_lsp.server.lsp.convert import Json, Serialised
from mef_lsp.server.lsp.symbols import flat_symbols, nested_symbols
from mef_lsp.server.lsp.tokens import LEGEND, TokenWriter
from mef_lsp.server.server import MefServer, View


def register(server: MefServer) -> None:
    convert, tokens = server.convert, TokenWriter(server.convert)
    server.on_change.append(lambda: tokens.keep_only(server.buffers.by_uri.keys()))
    bulk.refresh_with(server, "inlay_hint", types.WORKSPACE_INLAY_HINT_REFRESH)
    bulk.refresh_with(server, "semantic_tokens", types.WORKSPACE_SEMANTIC_TOKENS_REFRESH)

    @bulk.feature(server, types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, LEGEND, settles=True, is_array=False)
    @bulk.feature(
        server, types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL_DELTA, LEGEND, settles=True, is_array=False
    )
    def all_tokens(view: View, params: types.SemanticTokensParams) -> Serialised:
        previous = getattr(params, "previous_result_id", None)
        return tokens.whole(params.text_document.uri, view.models, view.document, previous)

    @bulk.feature(server, types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, LEGEND, is_array=False)
    def some_tokens(view: View, params: types.SemanticTokensRangeParams) -> Serialised:
        return tokens.within(view.models, convert.span(view.document, params.range))

    @bulk.feature(server, types.TEXT_DOCUMENT_INLAY_HINT)
    def inlay_hints(view: View, params: types.InlayHintParams) -> Serialised:
        span = convert.span(view.document, params.range)
        if server.option("inlayHints.values", True):
            evaluators = {each: Evaluator(each, server.workspace.settings_of(each)) for each in view.models}
            hints = value_hints(evaluators, server.reporter.reported, *span)
            yield from reading.inlay_hints(convert, view.document, hints)
        if server.option("inlayHints.labels", True):
            yield from reading.inlay_hints(convert, view.document, label_hints(view.models, *span))

    @bulk.feature(server, types.TEXT_DOCUMENT_DOCUMENT_SYMBOL, settles=True)
    def document_symbols(view: View, params: object) -> Serialised:
        is_nested = server.supports("text_document.document_symbol.hierarchical_document_symbol_support")
        write = nested_symbols if is_nested else flat_symbols
        return write(convert, view.document, outline(view.models, view.document))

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
