"""Puts the server together and runs it on standard input and output."""

from __future__ import annotations

import asyncio
import logging
import os
import sys
from collections.abc import Callable
from contextlib import suppress

from mef_lsp.server import lifecycle
from mef_lsp.server.rpc.transport import Stdio
from mef_lsp.server.server import MefServer


async def _serve(stdio: Stdio) -> int:
    loop = asyncio.get_running_loop()
    status: asyncio.Future[int] = loop.create_future()

    def finish(code: int) -> None:
        if not status.done():
            status.set_result(code)

    def from_thread(callback: Callable[[], None]) -> None:
        with suppress(RuntimeError):  # the loop has closed
            loop.call_soon_threadsafe(callback)

    def lost() -> None:
        from_thread(lambda: finish(0 if server.protocol.is_shut_down else 1))

    def drain() -> None:
        try:
            server.protocol.receive_all()
        except SystemExit as request:
            finish(int(request.code or 0))

    def deliver(bodies: list[bytes]) -> None:
        server.scheduler.inbox.extend(bodies)
        from_thread(drain)

    server = MefServer()
    lifecycle.register(server, lost)
    server.protocol.attach(stdio, server.scheduler.inbox)
    stdio.listen(deliver, lost)
    try:
        return await status
    finally:
        for listener in server.on_exit:
            listener()
        stdio.close()


def serve() -> int:
    level = logging.INFO if os.environ.get("MEF_LSP_DEBUG") else logging.WARNING
    logging.basicConfig(
        stream=sys.stderr, level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s"
    )
    logging.getLogger("mef_lsp").setLevel(level)
    if sys.stdin.isatty():
        print(
            "mef-lsp: waiting for an editor on standard input; `mef-lsp --help` lists the commands",
            file=sys.stderr,
        )
    # The reading thread must get its turn at once, even while the main one computes.
    sys.setswitchinterval(0.001)
    # Not asyncio.run, which would wait for every task: the process ends right after this.
    return asyncio.new_event_loop().run_until_complete(_serve(Stdio()))
