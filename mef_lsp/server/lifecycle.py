"""Keeps the workspace current, from the client's notifications and by polling the disk."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable
from functools import partial

from lsprotocol import types

from mef_lsp.server import handlers
from mef_lsp.server.background.memory import GarbageCollector
from mef_lsp.server.background.publisher import Publisher
from mef_lsp.server.configuration import Configuration
from mef_lsp.server.lsp.capabilities import ANY_PATH, COMMANDS, REQUESTS
from mef_lsp.server.lsp.uris import uri_of
from mef_lsp.server.rpc.transport import watch_process
from mef_lsp.server.server import MefServer
from mef_lsp.workspace import paths

_POLL_SECONDS = 1.0
# A poll may take at most this share of the time, however large the workspace.
_POLL_SHARE = 0.02
_SETTINGS_SECONDS = 0.02  # in which an editor usually answers the request for them
_WATCHED = ("**/*.{xml,mef,opsa,XML,MEF,OPSA}", "**/mef.toml")


async def _poll_disk(server: MefServer) -> None:
    """Even a client that watches misses files outside its folders, other suffixes, and moved folders."""
    spent = 0.0
    while True:
        await asyncio.sleep(max(_POLL_SECONDS, spent / _POLL_SHARE))
        started, waited, changed = time.thread_time(), 0.0, set()
        for found in server.workspace.find_changes():
            changed.update(found)
            before = time.thread_time()
            await server.scheduler.breathe()
            waited += time.thread_time() - before
        spent = time.thread_time() - started - waited
        if changed or server.uris.moved():
            server.changed_on_disk(changed)


def _announce_handlers(server: MefServer, publisher: Publisher) -> Callable[[], object]:
    """Importing them is a fifth of the start, so the first diagnostics go ahead. Returns what sets that off."""

    def load() -> None:
        known = len(server.on_change)
        handlers.register_all(server)
        server.preparations += 1
        for listener in server.on_change[known:]:
            listener()

    async def follow_diagnostics() -> None:
        if publisher.holds:
            await asyncio.sleep(_SETTINGS_SECONDS)
        await server.scheduler.after_diagnostics()
        server.protocol.release()

    start = partial(server.scheduler.start, follow_diagnostics)
    server.protocol.announce(REQUESTS, COMMANDS, load, start)
    return start


def register(server: MefServer, lost: Callable[[], None]) -> None:
    publisher = Publisher(server)
    configuration = Configuration(server, publisher)
    server.on_change.append(publisher.schedule)
    publisher.holds += 1  # nothing may be sent before `initialized`
    load_handlers = _announce_handlers(server, publisher)
    folders: list[str] = []

    def set_folders() -> None:
        server.workspace.set_folders(filter(paths.is_on_disk, map(server.uris.add_folder, folders)))

    def follow_links(moved: list[str]) -> None:
        if any(uri.rstrip("/") in moved for uri in folders):
            set_folders()
        server.buffers.follow_links(moved)

    server.on_relink = follow_links

    @server.feature(types.INITIALIZE)
    def initialize(params: types.InitializeParams) -> None:
        server.convert.adopt_negotiated_encoding()
        root = params.root_uri or (params.root_path and uri_of(params.root_path))
        folders.extend([each.uri for each in params.workspace_folders or ()] or filter(None, [root]))
        set_folders()
        configuration.start(params.initialization_options)
        if params.process_id:
            watch_process(params.process_id, lost)

    @server.feature(types.INITIALIZED)
    def initialized(params: types.InitializedParams) -> None:
        configuration.pull()
        publisher.holds = max(0, publisher.holds - 1)
        server.scheduler.start(lambda: server.client.watch_files(_WATCHED))
        server.scheduler.start(lambda: _poll_disk(server))
        server.scheduler.start(GarbageCollector(server).run)
        server.changed()

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def did_open(params: types.DidOpenTextDocumentParams) -> None:
        opened = params.text_document
        server.buffers.open(opened.uri, opened.text, opened.version)
        publisher.forget_version(server.uris.key(opened.uri))
        server.changed()
        load_handlers()

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def did_change(params: types.DidChangeTextDocumentParams) -> None:
        server.buffers.change(params.text_document.uri, params.text_document.version, params.content_changes)
        server.changed()

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def did_close(params: types.DidCloseTextDocumentParams) -> None:
        server.buffers.close(params.text_document.uri)
        server.changed()

    @server.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
    def did_change_configuration(params: types.DidChangeConfigurationParams) -> None:
        configuration.changed(params.settings)

    @server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    def did_change_folders(params: types.DidChangeWorkspaceFoldersParams) -> None:
        removed = {server.uris.key(each.uri) for each in params.event.removed}
        folders[:] = [uri for uri in folders if server.uris.key(uri) not in removed]
        folders.extend(each.uri for each in params.event.added)
        set_folders()
        server.changed()

    def on_disk(uris: list[str]) -> None:
        server.changed_on_disk(filter(paths.is_on_disk, map(server.uris.key, uris)))

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def did_change_watched_files(params: types.DidChangeWatchedFilesParams) -> None:
        on_disk([each.uri for each in params.changes])

    @server.feature(types.WORKSPACE_DID_CREATE_FILES, ANY_PATH)
    @server.feature(types.WORKSPACE_DID_DELETE_FILES, ANY_PATH)
    def did_create_or_delete(params: types.CreateFilesParams | types.DeleteFilesParams) -> None:
        on_disk([each.uri for each in params.files])

    @server.feature(types.WORKSPACE_DID_RENAME_FILES, ANY_PATH)
    def did_rename(params: types.RenameFilesParams) -> None:
        on_disk([uri for each in params.files for uri in (each.old_uri, each.new_uri)])
