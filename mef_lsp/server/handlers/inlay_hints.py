"""Inlay hints."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lsprotocol import types

from mef_lsp.analysis.values import Evaluator
from mef_lsp.features.inlay_hints import Hint, label_hints, value_hints
from mef_lsp.server.background import bulk
from mef_lsp.server.background.bulk import quoted
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer, View


def register(server: MefServer) -> None:
    bulk.refresh_with(server, "inlay_hint", types.WORKSPACE_INLAY_HINT_REFRESH)

    def serialised(view: View, hints: Iterable[Hint | None]) -> Iterator[str | None]:
        at = bulk.positions(server, view.document).at
        for hint in hints:
            if hint is None:
                yield None
                continue
            line, column = at(hint.offset)
            # A tooltip given as a string is plain text.
            tooltip = f',"tooltip":{quoted(hint.tooltip)}' if hint.tooltip else ""
            yield (
                f'{{"position":{{"line":{line},"character":{column}}},'
                f'"label":{quoted(hint.text)},"paddingLeft":true{tooltip}}}'
            )

    @server.feature(types.TEXT_DOCUMENT_INLAY_HINT)
    async def inlay_hints(params: types.InlayHintParams) -> RawJson | None:
        def work(view: View) -> Iterator[str | None]:
            span = server.convert.span(view.document, params.range)
            if server.option("inlayHints.values", True):
                times = {model: server.index.settings_of(model).mission_time for model in view.models}
                evaluators = {model: Evaluator(model, hours) for model, hours in times.items()}
                yield from serialised(view, value_hints(evaluators, *span))
            if server.option("inlayHints.labels", True):
                yield from serialised(view, label_hints(view.models, *span))

        return await bulk.answer(server, params.text_document.uri, work)
