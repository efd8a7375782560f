"""Learns of changes on disk: from the client where it can watch, and by polling for the rest."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Iterable

from mef_lsp.server.server import MefServer

_POLL_SECONDS = 1.0
# A poll may take at most this share of the time, however large the workspace.
_POLL_SHARE = 0.02
WATCHED = ("**/*.{xml,mef,opsa,XML,MEF,OPSA}", "**/mef.toml")


class Watcher:
    def __init__(self, server: MefServer) -> None:
        self._server = server

    def report(self, keys: Iterable[str]) -> None:
        self._server.workspace.changed_on_disk(keys)
        self._server.changed()

    async def poll(self) -> None:
        """Even a client that watches misses files outside its folders, other suffixes, and moved folders."""
        spent = 0.0
        while True:
            await asyncio.sleep(max(_POLL_SECONDS, spent / _POLL_SHARE))
            started, changed = time.thread_time(), set()
            waited = 0.0
            for found in self._server.workspace.find_changes():
                changed.update(found)
                before = time.thread_time()
                await self._server.scheduler.breathe()
                waited += time.thread_time() - before
            spent = time.thread_time() - started - waited
            if changed:
                self.report(changed)
