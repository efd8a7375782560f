"""Hover."""

from __future__ import annotations

import time
from collections.abc import Generator

from lsprotocol import types

from mef_lsp.analysis.probability.budget import Outcome
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.features.hover.dispatch import hover
from mef_lsp.model.model import Model
from mef_lsp.server.background.probabilities import MOMENT_SECONDS, probabilities
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.server.server import MefServer

# For this long after a keystroke, a hover answers at once with the numbers that are known.
_TYPING_SECONDS = 1.0


class _Typing:
    """Tells an edit from the other changes, such as the opening of a file."""

    def __init__(self, server: MefServer) -> None:
        self._buffers = server.buffers.by_uri
        self._versions: dict[str, int] = {}
        self._until = 0.0
        server.on_change.append(self._changed)

    def _changed(self) -> None:
        versions = {uri: buffer.version for uri, buffer in self._buffers.items()}
        if any(versions.get(uri, before) != before for uri, before in self._versions.items()):
            self._until = time.monotonic() + _TYPING_SECONDS
        self._versions = versions

    def version(self, uri: str) -> int | None:
        return self._versions.get(uri)

    @property
    def is_going_on(self) -> bool:
        return time.monotonic() < self._until


def register(server: MefServer) -> None:
    typing = _Typing(server)

    def answer(params: types.HoverParams, missing: dict[Model, list[Target]]) -> Json | None:
        def number(model: Model, target: Target) -> Outcome | None:
            outcome = probabilities(server).ask(model, target)
            if outcome is None:
                missing.setdefault(model, []).append(target)
            return outcome

        view = server.view(params.text_document.uri)
        if view is None:
            return None
        formats = server.supports("text_document.hover.content_format", None) or ["plaintext"]
        is_markdown = formats[0] == types.MarkupKind.Markdown
        models = [(model, server.index.settings_of(model)) for model in view.models]
        offset = server.convert.offset(view.document, params.position)
        found = hover(models, view.document, offset, number, markdown=is_markdown)
        if found is None:
            return None
        contents = {"kind": "markdown" if is_markdown else "plaintext", "value": found.text}
        return {"contents": contents, "range": server.convert.range(found.span)}

    async def wait(missing: dict[Model, list[Target]], generation: int) -> None:
        deadline = time.monotonic() + MOMENT_SECONDS
        for model, targets in missing.items():
            if server.index.store.generation == generation:
                await probabilities(server).wait(model, targets, deadline - time.monotonic())

    # A generator starts at once, where a coroutine would start after the edits that came in behind it.
    @server.feature(types.TEXT_DOCUMENT_HOVER)
    def on_hover(params: types.HoverParams) -> Generator[object, None, Json | None]:
        missing: dict[Model, list[Target]] = {}
        result = answer(params, missing)
        if not missing or typing.is_going_on:
            return result
        version = typing.version(params.text_document.uri)
        yield wait, (missing, server.index.store.generation), None
        if typing.version(params.text_document.uri) != version:
            raise RequestError("the text has changed", types.LSPErrorCodes.ContentModified)
        return answer(params, {})
