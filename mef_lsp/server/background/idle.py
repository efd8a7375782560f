"""What follows a round of diagnostics, once typing has paused."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from weakref import WeakSet

from lsprotocol import types

from mef_lsp.analysis.labels import Labels
from mef_lsp.checks import outside
from mef_lsp.model.model import Model
from mef_lsp.server.server import MefServer
from mef_lsp.server.snapshot import OvertakenError
from mef_lsp.syntax.document import LONG_TEXT

_START = {"line": 0, "character": 0}
_KEY = {"range": {"start": _START, "end": _START}, "text": ""}
_SAMPLES: dict[type, object] = {
    types.HoverRequest: {"id": 0, "params": {"textDocument": {"uri": ""}, "position": _START}},
    types.DidChangeTextDocumentNotification: {
        "params": {"textDocument": {"uri": "", "version": 0}, "contentChanges": [_KEY]}
    },
    types.CancelNotification: {"params": {"id": 0}},
}


class IdleWork:
    def __init__(self, server: MefServer, publish_again: Callable[[], None]) -> None:
        self._server = server
        self._publish_again = publish_again
        self._parsed: WeakSet[Model] = WeakSet()
        self._shown: dict[str, tuple[int, object]] = {}

    async def follow_round(self) -> None:
        for model in self._server.workspace.indexed_models():
            model.prepare_for_edits()
        await self._server.scheduler.lull()
        self._refresh_other_documents()
        self._server.scheduler.start(self._prepare)

    async def _prepare(self) -> None:
        workspace, scheduler, reporter = self._server.workspace, self._server.scheduler, self._server.reporter
        # Or else the first misspelt name would wait for it.
        import_module("rapidfuzz.process")
        # Or else the first hover and the first key would wait for the code that reads them to be generated.
        for shape, sample in _SAMPLES.items():
            self._server.protocol.structure(sample, shape)
        # Or else the first name that breaks all over a large file would wait for its lines to be found.
        for document in [each for model in workspace.indexed_models() for each in model.documents.values()]:
            for _ in document.lines.prepare() if len(document.characters) > LONG_TEXT else ():
                await scheduler.breathe()
        for model in [each for each in workspace.indexed_models() if each not in self._parsed]:
            with suppress(OvertakenError):
                await self._server.snapshot().run(model.parse_sketched())
                model.derived(Labels).prepare()
                await self._server.snapshot().run(model.locate_much_used_names())
                self._parsed.add(model)
                self._server.preparations += 1
        while reporter.awaiting_outsiders:
            model = reporter.awaiting_outsiders.pop()
            for _ in outside.read_outsiders(workspace, model):
                await scheduler.breathe()
            reporter.awaiting_outsiders.discard(model)
            self._publish_again()

    def _refresh_other_documents(self) -> None:
        """Clients ask again about a document that they edit, but not about its neighbours."""
        server, before = self._server, self._shown
        self._shown = {}
        for key, buffer in server.buffers.active.items():
            models = [
                (each, each.revision, server.workspace.settings_of(each))
                for each in server.workspace.models_of(key)
            ]
            self._shown[key] = buffer.version, (models, server.options)
        both = before.keys() & self._shown.keys()
        if any(before[key][0] == self._shown[key][0] and before[key] != self._shown[key] for key in both):
            for listener in server.on_refresh:
                listener()
