"""The server object: the state that all handlers share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from lsprotocol import types
from pygls.lsp._capabilities import get_capability
from pygls.lsp.server import LanguageServer

from mef_lsp import __version__
from mef_lsp.checks.engine.report import Reporter
from mef_lsp.model.model import Model
from mef_lsp.server.background.scheduler import Scheduler
from mef_lsp.server.buffers import Buffers
from mef_lsp.server.lsp.convert import Converter
from mef_lsp.server.lsp.uris import Uris
from mef_lsp.server.rpc.protocol import Protocol, RequestError
from mef_lsp.syntax.document import Document
from mef_lsp.workspace.workspace import Workspace

T = TypeVar("T")

_LONGEST_DRAFT = 200_000


class View(NamedTuple):
    """A document as it is now. Stale after any `await`: ask again."""

    document: Document
    models: list[Model]  # empty if the file is not MEF, or not yet


class MefServer(LanguageServer):
    protocol: Protocol

    def __init__(self) -> None:
        super().__init__("mef-lsp", __version__, protocol_cls=Protocol)
        self.index = Workspace()  # `workspace` is pygls's own, which holds just the folders
        self.uris = Uris()
        self.buffers = Buffers(self.index, self.uris)
        self.convert = Converter(self.buffers, self.uris)
        self.scheduler = Scheduler()
        self.reporter = Reporter(self.index, may_defer=True)
        self.options: dict[str, Any] = {}  # the editor's `mef` section
        # Called after any change to a text, the disk or the settings. They must be quick.
        self.on_change: list[Callable[[], None]] = []
        # Called when what an open document shows may have changed through another file or a setting.
        self.on_refresh: list[Callable[[], None]] = []
        self.on_exit: list[Callable[[], None]] = []

    def changed(self) -> None:
        self.scheduler.note_change()
        for listener in self.on_change:
            listener()

    def supports(self, capability: str, default: Any = False) -> Any:
        """A client capability by its snake_case path, such as 'text_document.hover.content_format'."""
        return get_capability(self.client_capabilities, capability, default)

    def option(self, path: str, default: Any) -> Any:
        """An editor setting such as 'inlayHints.labels', nested or flat. One of another type counts as unset."""
        value: Any = self.options
        for part in [path] if path in self.options else path.split("."):
            value = value.get(part) if isinstance(value, dict) else value
        return value if isinstance(value, type(default)) else default

    def has_client_command(self, command: str) -> bool:
        return command in self.option("clientCommands", [])

    def view(self, uri: str) -> View | None:
        """None for a file that is neither part of a model nor open and short enough to be the start of one."""
        document = self.buffers.document(uri)
        key = document.key if document else self.uris.key(uri)
        models = self.index.models_of(key)
        if document is None and models:
            document = models[0].documents[key]
        return (
            View(document, models) if document and (models or len(document.text) < _LONGEST_DRAFT) else None
        )

    async def in_slices(self, uri: str, work: Callable[[View], Iterable[T]]) -> list[T] | None:
        """For answers about a whole MEF file, which must not hold up typing. Waits for a lull, then runs a
        generator in short slices. An edit meanwhile ends the request with ContentModified."""
        buffer = self.buffers.by_uri.get(uri)
        version = buffer and buffer.version
        await self.scheduler.lull()
        if buffer and buffer.version != version:
            raise RequestError("the text has changed", types.LSPErrorCodes.ContentModified)
        view = self.view(uri)
        if view is None or not view.models:
            return None
        generation = self.index.store.generation
        return await self.scheduler.gather(work(view), lambda: self.index.store.generation == generation)

    def report_server_error(self, error: Exception, source: Any) -> None:
        """pygls has logged it. A pop-up on every keystroke would help nobody."""
