"""Shows long work in the editor."""

from __future__ import annotations

import asyncio
import itertools
import time
from contextlib import suppress

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from mef_lsp.server.server import MefServer

_QUIET_SECONDS = 0.3
_REPORT_SECONDS = 0.1
_tokens = itertools.count(1)


class Progress:
    """Silent until the work has proved long, or is known to be."""

    def __init__(self, server: MefServer, title: str) -> None:
        self._server = server
        self._title = title
        self._due = time.monotonic() + _QUIET_SECONDS
        self._may_show = bool(server.supports("window.work_done_progress"))
        self._token: str | None = None

    async def report(self, message: str, percentage: int | None = None, *, is_long: bool = False) -> None:
        if not self._may_show or not (is_long or time.monotonic() >= self._due):
            return
        self._due = time.monotonic() + _REPORT_SECONDS
        value = {
            "kind": "report",
            "message": message,
            **({} if percentage is None else {"percentage": percentage}),
        }
        if self._token is None:
            self._may_show = False
            token = f"mef/{next(_tokens)}"
            with suppress(TimeoutError, JsonRpcException):
                request = types.WorkDoneProgressCreateParams(token)
                await asyncio.wait_for(self._server.window_work_done_progress_create_async(request), 0.25)
                self._token, self._may_show = token, True
            value |= {"kind": "begin", "title": self._title}
        self._send(value)

    def end(self) -> None:
        self._send({"kind": "end"})
        self._token = None

    def _send(self, value: dict[str, object]) -> None:
        if self._token is not None:
            self._server.protocol.notify(types.PROGRESS, {"token": self._token, "value": value})
