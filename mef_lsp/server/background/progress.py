"""Shows long work in the editor."""

from __future__ import annotations

import itertools
import time

from lsprotocol import types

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
        self._token: str | None = None

    def report(self, message: str, *, is_long: bool = False) -> None:
        if not (is_long or time.monotonic() >= self._due) or not self._server.supports(
            "window.work_done_progress"
        ):
            return
        self._due = time.monotonic() + _REPORT_SECONDS
        if self._token is None:
            self._token = f"mef/{next(_tokens)}"
            # The answer is not awaited: indexing may be about to hold the thread, and clients read in order.
            self._server.window_work_done_progress_create(types.WorkDoneProgressCreateParams(self._token))
            self._send({"kind": "begin", "title": self._title, "message": message})
        else:
            self._send({"kind": "report", "message": message})

    def end(self) -> None:
        self._send({"kind": "end"})
        self._token = None

    def _send(self, value: dict[str, object]) -> None:
        if self._token is not None:
            self._server.protocol.notify(types.PROGRESS, {"token": self._token, "value": value})
