"""What the server tells or asks the client of its own accord."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterable
from concurrent.futures import Future
from typing import Any

from lsprotocol import types

from mef_lsp.server.lsp.convert import Json, quoted
from mef_lsp.server.rpc.protocol import Connection

_QUIET_SECONDS = 0.3
_REPORT_SECONDS = 0.1
# How long the start of such work may be put off for a token. Clients answer in a few milliseconds.
_GRANT_SECONDS = 0.25
_tokens = itertools.count(1)


class Client:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def show_message(self, text: str, level: types.MessageType = types.MessageType.Warning) -> None:
        self._connection.window_show_message(types.ShowMessageParams(level, text))

    def publish(self, uri: str, version: int | None, diagnostics: list[str]) -> None:
        versioned = "" if version is None else f'"version":{version},'
        self._connection.protocol.send_json(
            f'{{"jsonrpc":"2.0","method":"{types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS}",'
            f'"params":{{"uri":{quoted(uri)},{versioned}"diagnostics":[',
            ",".join(diagnostics),
            "]}}",
        )

    async def show_document(self, uri: str, *, external: bool) -> bool:
        if not self._connection.supports("window.show_document.support"):
            return False
        params = types.ShowDocumentParams(uri, external, take_focus=None if external else True)
        result = await self._connection.ask(types.WINDOW_SHOW_DOCUMENT, params)
        return result is not None and bool(result.success)

    async def agrees(self, question: str, yes: str) -> bool:
        """False too if the client cannot ask."""
        if self._connection.supports("window.show_message", None) is None:
            return False
        choices = [types.MessageActionItem(yes), types.MessageActionItem("Cancel")]
        params = types.ShowMessageRequestParams(types.MessageType.Warning, question, choices)
        chosen = await self._connection.ask(types.WINDOW_SHOW_MESSAGE_REQUEST, params)
        return chosen is not None and chosen.title == yes

    async def apply_edit(self, edit: Json, label: str) -> None:
        structured = self._connection.protocol.structure(edit, types.WorkspaceEdit)
        await self._connection.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(structured, label))

    async def settings(self, section: str) -> Any:
        params = types.ConfigurationParams([types.ConfigurationItem(section=section)])
        sections = await self._connection.ask(types.WORKSPACE_CONFIGURATION, params)
        return sections[0] if sections else None

    async def watch_files(self, patterns: Iterable[str]) -> None:
        if self._connection.supports("workspace.did_change_watched_files.dynamic_registration"):
            options = {"watchers": [{"globPattern": pattern} for pattern in patterns]}
            watch = types.Registration("mef-files", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
            await self._connection.ask(types.CLIENT_REGISTER_CAPABILITY, types.RegistrationParams([watch]))


class Progress:
    """A progress bar that appears only when the work is known to be long, or has proved so.

    Nothing is sent with a token until the client has granted it.
    """

    def __init__(self, connection: Connection, title: str) -> None:
        self._connection = connection
        self._title = title
        self._due = time.monotonic() + _QUIET_SECONDS
        self._token: str | None = None
        self._is_shown = False

    def report(self, message: str, *, is_long: bool = False) -> None:
        """`is_long` says that the caller is about to hold the thread for long."""
        is_due = is_long or time.monotonic() >= self._due
        if not is_due or not self._connection.supports("window.work_done_progress"):
            return
        self._due = time.monotonic() + _REPORT_SECONDS
        if self._is_shown:
            self._send({"kind": "report", "message": message})
        elif self._token is None:
            self._begin(message, _GRANT_SECONDS if is_long else 0)

    def end(self) -> None:
        if self._is_shown:
            self._send({"kind": "end"})
        self._token, self._is_shown = None, False

    def _begin(self, message: str, seconds: float) -> None:
        token = self._token = f"mef/{next(_tokens)}"

        def answered(answer: Future[Any]) -> None:
            if self._token == token and not answer.cancelled() and answer.exception() is None:
                self._is_shown = True
                self._send({"kind": "begin", "title": self._title, "message": message})

        method, params = types.WINDOW_WORK_DONE_PROGRESS_CREATE, types.WorkDoneProgressCreateParams(token)
        self._connection.protocol.ask_ahead(method, params, seconds).add_done_callback(answered)

    def _send(self, value: Json) -> None:
        self._connection.protocol.notify(types.PROGRESS, {"token": self._token, "value": value})
