"""Asks a baseline's process for the old values that lenses and hovers lack, and ends it when it is idle."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.compare.baseline import Baseline, TargetName, name_of
from mef_lsp.compare.old_values import OldValues, Order
from mef_lsp.server.background.probabilities import probabilities
from mef_lsp.server.server import MefServer

_IDLE_SECONDS = 30.0


class OldValueQueue:
    """For one baseline. The answers join its known results."""

    def __init__(self, server: MefServer, baseline: Baseline) -> None:
        self.baseline = baseline
        self._server = server
        self._asked: set[TargetName] = set()
        self._waiting: list[TargetName] = []
        self._due = asyncio.Event()
        self._process: OldValues | None = None

    def ask(self, target: Target, order: Callable[[], Order]) -> None:
        if (name := name_of(target)) not in self._asked:
            self._asked.add(name)
            self._waiting.append(name)
            self._process = self._process or OldValues(order())
            self._due.set()
            self._server.scheduler.start(self._work)

    def close(self) -> None:
        process, self._process, self._waiting = self._process, None, []
        if process is not None:
            process.close()

    async def _work(self) -> None:
        while self._waiting and self._process:
            self._due.clear()
            names, self._waiting = self._waiting, []
            results = await asyncio.to_thread(self._process.solve, names)
            for name, result in zip(names, results, strict=True):
                if result is not None:
                    self.baseline.known.by_name[name] = result
            probabilities(self._server).announce_soon()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._due.wait(), _IDLE_SECONDS)
        self.close()
