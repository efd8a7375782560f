"""The server object: the state that all handlers share."""

from __future__ import annotations

import os
import time
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from mef_lsp.checks.engine.report import Reporter
from mef_lsp.edits.change import Change, RefusalError
from mef_lsp.model.model import Model
from mef_lsp.server.background.scheduler import Scheduler
from mef_lsp.server.buffers import Buffers
from mef_lsp.server.lsp.client import Client
from mef_lsp.server.lsp.convert import Converter, Json
from mef_lsp.server.lsp.edits import workspace_edit
from mef_lsp.server.lsp.uris import Uris
from mef_lsp.server.pins import Pins
from mef_lsp.server.rpc.protocol import Connection
from mef_lsp.server.snapshot import OvertakenError, Snapshot
from mef_lsp.syntax.document import Document
from mef_lsp.workspace.workspace import Workspace

_LONGEST_DRAFT = 200_000

T = TypeVar("T")
_MOST_TRIES = 3


class View(NamedTuple):
    """A document as it is now. Stale after any `await`: ask again."""

    document: Document
    models: list[Model]  # empty if the file is not MEF, or not yet


CursorHandler = Callable[[View, int, Any], object]


class MefServer(Connection):
    def __init__(self) -> None:
        super().__init__()
        self.protocol.refusals = (RefusalError,)
        self.workspace: Workspace = Workspace()
        self.uris = Uris()
        self.convert = Converter(self, self.uris)
        self.client = Client(self)
        self.buffers = Buffers(self.workspace, self.convert)
        self.scheduler = Scheduler()
        self.pins = Pins(self.workspace)
        self.reporter = Reporter(self.workspace, may_defer=True)
        self._changes = 0
        self.preparations = 0  # a tally of work that fills memory for good, so that no collection follows it
        self.is_trusted = True  # whether programs such as git may run in the workspace
        self.options: dict[str, Any] = {}  # the editor's `mef` section
        # Called after any change to a text, the disk or the settings. They must be quick.
        self.on_change: list[Callable[[], object]] = []
        # Called when what an open document shows may have changed through another file or a setting.
        self.on_refresh: list[Callable[[], None]] = []
        # Called with the URIs that a changed symbolic link has given other files.
        self.on_relink: Callable[[list[str]], None] = lambda moved: None
        self.on_exit: list[Callable[[], None]] = []

    def changed(self) -> None:
        self._changes += 1
        self.scheduler.last_change = time.monotonic()
        for listener in self.on_change:
            listener()

    def changed_on_disk(self, keys: Iterable[str]) -> None:
        self.workspace.changed_on_disk(keys)
        if moved := self.uris.take_moved():
            self.on_relink(moved)
        self.changed()

    def snapshot(self, uri: str = "") -> Snapshot:
        """Take it after `view`, which may load files. `uri` is the document that a request is about."""
        store, version = self.workspace.store, self.buffers.version
        return Snapshot(self.scheduler, lambda: (self._changes, store.generation), lambda: version(uri))

    async def until_current(self, attempt: Callable[[], Awaitable[T]]) -> T:
        """Runs it in a lull, and again after any change. An error would empty a panel in the middle of typing."""
        while True:
            await self.scheduler.lull()
            with suppress(OvertakenError):
                return await attempt()

    def catch_up_with_disk(self) -> None:
        """An edit to a closed file has no version to guard it, so it must not be made from an old reading."""
        if changed := [key for found in self.workspace.find_changes() for key in found]:
            self.changed_on_disk(changed)

    def with_current_files(self, make_edits: Callable[[], T]) -> T:
        """Runs what calls `workspace_edit`, and runs it again if that finds a file changed."""
        for _ in range(_MOST_TRIES):
            with suppress(OvertakenError):
                return make_edits()
        raise RefusalError("a file keeps changing on disk; try again")

    def workspace_edit(self, change: Change) -> Json:
        """If a file to change is no longer as it was read, reads it again and raises OvertakenError."""
        store = self.workspace.store
        stale = [each.key for each in {edit.span.document for edit in change.edits} if store.is_stale(each)]
        if stale := stale + list(filter(os.path.lexists, change.new_files)):
            self.changed_on_disk(stale)
            raise OvertakenError
        versions = {key: each.version for key, each in self.buffers.active.items()}
        return workspace_edit(self.convert, change, versions)

    def option(self, path: str, default: Any) -> Any:
        """An editor setting such as 'inlayHints.labels', nested or flat. One of another type counts as unset."""
        value: Any = self.options
        for part in [path] if path in self.options else path.split("."):
            value = value.get(part) if isinstance(value, dict) else value
        return value if isinstance(value, type(default)) else default

    def has_client_command(self, command: str) -> bool:
        return command in self.option("clientCommands", [])

    def view(self, uri: str) -> View | None:
        """None unless the file is in a model, or is open and so short that it may be a model just begun."""
        document = self.buffers.document(uri)
        key = document.key if document else self.uris.key(uri)
        models = self.workspace.models_of(key)
        if document is None and models:
            document = models[0].documents[key]
            self.pins.hold_for_request(self.workspace.plans_of(key))
        is_too_long = document and not models and len(document.characters) >= _LONGEST_DRAFT
        return View(document, models) if document and not is_too_long else None

    def at_cursor(self, method: str, options: object = None) -> Callable[[CursorHandler], None]:
        """Registers `answer(view, offset, params)` for a request about a position."""

        def register(answer: CursorHandler) -> None:
            @self.feature(method, options)
            def handler(params: Any) -> object:
                view = self.view(params.text_document.uri)
                return view and answer(view, self.convert.offset(view.document, params.position), params)

        return register
