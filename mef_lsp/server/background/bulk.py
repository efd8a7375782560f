"""Answers that grow with the file. They are computed and serialised in slices, once typing has paused."""

from __future__ import annotations

import asyncio
import math
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeVar

from mef_lsp.server.lsp.convert import Serialised, json_array
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer, View
from mef_lsp.server.snapshot import OvertakenError

T = TypeVar("T")
Work = Callable[[View, Any], Serialised]

# Diagnostics queue behind a long answer in the pipe, and behind its parsing in the editor. So the larger the
# file, the surer we must be that typing has stopped.
_QUIET_SECONDS_PER_CHARACTER = 0.15 / 1_000_000
_LONGEST_QUIET_SECONDS = 0.6
_REFRESH_SECONDS = 0.3


async def settle(server: MefServer, uri: str) -> None:
    """Wait for a pause in typing that is in proportion to the file. An edit of it ends the request."""
    asked, document = server.snapshot(uri), server.buffers.document(uri)
    size = len(document.characters) if document else 0
    quiet = min(size * _QUIET_SECONDS_PER_CHARACTER, _LONGEST_QUIET_SECONDS)
    while (remaining := server.scheduler.last_change + quiet - time.monotonic()) > 0:
        await asyncio.sleep(remaining)
        asked.require_same_text()


async def sliced(server: MefServer, uri: str, work: Callable[[View], Iterable[T]]) -> list[T] | None:
    """What `work` yields, or None for a file that is not MEF. It starts again if some other file changes."""
    asked = server.snapshot(uri)
    while True:
        await server.scheduler.lull()
        asked.require_same_text()
        view = server.view(uri)
        if view is None or not view.models:
            return None
        # A file that two models load as an entity may have a tree for each.
        view = View(view.models[0].documents[view.document.key], view.models)
        with suppress(OvertakenError):
            return await server.snapshot().gather(work(view))


async def answer(
    server: MefServer, uri: str, work: Callable[[View], Serialised], *, is_array: bool = True
) -> RawJson | None:
    """`work` yields the items of an array, or else the pieces of one JSON text."""
    pieces = await sliced(server, uri, lambda view: json_array(work(view)) if is_array else work(view))
    return None if pieces is None else RawJson([*filter(None, pieces)])


def feature(
    server: MefServer, method: str, options: object = None, *, settles: bool = False, is_array: bool = True
) -> Callable[[Work], Work]:
    """Registers `work(view, params)` for a request about a document, to be run as by `answer`."""

    def register(work: Work) -> Work:
        @server.feature(method, options)
        async def handler(params: Any) -> RawJson | None:
            uri = params.text_document.uri
            if settles:
                await settle(server, uri)
            return await answer(server, uri, lambda view: work(view, params), is_array=is_array)

        return work

    return register


def refresh_with(server: MefServer, capability: str, method: str, *, is_urgent: bool = False) -> None:
    """Have the client ask again when another file or a setting has changed what it shows. It then asks about
    every visible file, so a run of keystrokes gives one request, at its end. If it is urgent, the first key gives
    one too."""
    timer: asyncio.TimerHandle | None = None
    last = -math.inf
    send = server.protocol.send_request

    def schedule() -> None:
        nonlocal timer, last
        if timer is not None:
            timer.cancel()
        is_first, last = time.monotonic() - last > _REFRESH_SECONDS, time.monotonic()
        if server.supports(f"workspace.{capability}.refresh_support"):
            delay = 0 if is_urgent and is_first else _REFRESH_SECONDS
            timer = asyncio.get_running_loop().call_later(delay, send, method)

    server.on_refresh.append(schedule)
