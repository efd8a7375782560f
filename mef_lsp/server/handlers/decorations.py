"""What the editor lays over the text: semantic tokens and inlay hints."""

from __future__ import annotations

from lsprotocol import types

from mef_lsp.analysis.values import Evaluator
from mef_lsp.features.inlay_hints import label_hints, value_hints
from mef_lsp.server.background import bulk
from mef_lsp.server.lsp import reading
from mef_lsp.server.lsp.convert import Serialised
from mef_lsp.server.lsp.tokens import LEGEND, TokenWriter
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer, View


def register(server: MefServer) -> None:
    convert, tokens = server.convert, TokenWriter(server.convert)
    server.on_change.append(lambda: tokens.keep_only(server.buffers.by_uri.keys()))
    bulk.refresh_with(server, "inlay_hint", types.WORKSPACE_INLAY_HINT_REFRESH)
    bulk.refresh_with(server, "semantic_tokens", types.WORKSPACE_SEMANTIC_TOKENS_REFRESH)

    @server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, LEGEND)
    @server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL_DELTA, LEGEND)
    async def all_tokens(
        params: types.SemanticTokensParams | types.SemanticTokensDeltaParams,
    ) -> RawJson | None:
        uri, previous = params.text_document.uri, getattr(params, "previous_result_id", None)
        await bulk.settle(server, uri)
        return await bulk.in_pieces(
            server, uri, lambda view: tokens.whole(uri, view.models, view.document, previous)
        )

    @server.feature(types.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, LEGEND)
    async def some_tokens(params: types.SemanticTokensRangeParams) -> RawJson | None:
        uri, place = params.text_document.uri, params.range
        return await bulk.in_pieces(
            server, uri, lambda view: tokens.within(view.models, convert.span(view.document, place))
        )

    @bulk.feature(server, types.TEXT_DOCUMENT_INLAY_HINT)
    def inlay_hints(view: View, params: types.InlayHintParams) -> Serialised:
        span = convert.span(view.document, params.range)
        if server.option("inlayHints.values", True):
            evaluators = {
                each: Evaluator(each, server.workspace.settings_of(each).mission_time) for each in view.models
            }
            yield from reading.inlay_hints(convert, view.document, value_hints(evaluators, *span))
        if server.option("inlayHints.labels", True):
            yield from reading.inlay_hints(convert, view.document, label_hints(view.models, *span))
