"""Hover."""

from __future__ import annotations

import time
from collections.abc import Generator

from lsprotocol import types

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.features.hover.dispatch import hover
from mef_lsp.model.model import Model
from mef_lsp.server.background.probabilities import WAIT_SECONDS, probabilities
from mef_lsp.server.lsp import reading
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer
from mef_lsp.server.snapshot import Snapshot

# For this long after a keystroke, a hover answers at once with the numbers that are known.
_TYPING_SECONDS = 1.0


def register(server: MefServer) -> None:
    def answer(params: types.HoverParams, missing: dict[Model, list[Target]]) -> Json | None:
        def number(model: Model, target: Target) -> Result | None:
            result = probabilities(server).ask(model, target)
            if result is None:
                missing.setdefault(model, []).append(target)
            return result

        view = server.view(params.text_document.uri)
        if view is None:
            return None
        models = [
            (model, server.workspace.settings_of(model), server.reporter.reported(model))
            for model in view.models
        ]
        offset = server.convert.offset(view.document, params.position)
        found = hover(
            models, view.document, offset, number, markdown=reading.hovers_take_markdown(server.convert)
        )
        return None if found is None else reading.hover(server.convert, found.text, found.span)

    async def wait(missing: dict[Model, list[Target]], asked: Snapshot) -> None:
        deadline = time.monotonic() + WAIT_SECONDS
        for model, targets in missing.items():
            if asked.is_current:
                await probabilities(server).wait(model, targets, deadline - time.monotonic())

    # A generator starts at once, where a coroutine would start after the edits that came in behind it.
    @server.feature(types.TEXT_DOCUMENT_HOVER)
    def on_hover(params: types.HoverParams) -> Generator[object, None, Json | None]:
        missing: dict[Model, list[Target]] = {}
        result = answer(params, missing)
        if not missing or time.monotonic() < server.buffers.last_edit + _TYPING_SECONDS:
            return result
        asked = server.snapshot(params.text_document.uri)
        yield wait, (missing, asked), None
        asked.require_same_text()
        return answer(params, {})
