"""Keeps Python's garbage collector from pausing the server in the middle of typing.

A full collection walks every object, which takes a tenth of a second for a large model. So after each
quick pass the survivors are frozen, and all is thawed and collected only when the editor is idle.
"""

from __future__ import annotations

import asyncio
import gc
import sys
import time

from mef_lsp.server.server import MefServer

_TICK_SECONDS = 0.25
_IDLE_SECONDS = 2.0
# A pass over more new objects than this would be felt. So many come from indexing, and stay alive.
_QUICK_PASS_OBJECTS = 30_000
# Growth in allocated blocks at which a full collection is due when idle, and at which it cannot wait.
_IDLE_GROWTH, _URGENT_GROWTH = 1.1, 1.5


def collect_all() -> None:
    gc.unfreeze()
    gc.collect()
    gc.freeze()


class GarbageCollector:
    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._baseline = sys.getallocatedblocks()
        self._built = 0
        gc.disable()
        gc.freeze()

    async def run(self) -> None:
        scheduler = self._server.scheduler
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            self._step(
                is_idle=time.monotonic() - scheduler.last_change > _IDLE_SECONDS
                and not scheduler.is_publishing
            )

    def _step(self, *, is_idle: bool) -> None:
        fresh, workspace = gc.get_count()[0], self._server.workspace
        if 1000 < fresh <= _QUICK_PASS_OBJECTS:
            gc.collect()
        if fresh > 1000:
            gc.freeze()
        elif not is_idle and not workspace.dropped_models:
            return
        growth = sys.getallocatedblocks() / self._baseline
        if (built := workspace.built_models + self._server.preparations) != self._built:
            self._built, self._baseline = built, sys.getallocatedblocks()
            growth = 1.0
        is_due = growth > _IDLE_GROWTH or workspace.dropped_models
        if (is_idle and is_due) or growth > _URGENT_GROWTH or workspace.dropped_models > 5:
            collect_all()
            self._baseline, workspace.dropped_models = sys.getallocatedblocks(), 0
