"""Who goes first on the one thread: input, then diagnostics, then whatever can wait."""

from __future__ import annotations

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable, Coroutine, Iterable
from typing import Any, TypeVar

T = TypeVar("T")
Work = Callable[[], Coroutine[Any, Any, None]]

logger = logging.getLogger(__name__)

_SLICE_SECONDS = 0.002
_PAUSE_SECONDS = 0.001
_LULL_SECONDS = 0.03


class Scheduler:
    def __init__(self) -> None:
        self.inbox: deque[bytes] = deque()  # filled by the reading thread
        self.is_publishing = False
        self.last_change = 0.0
        self._slice_start = 0.0  # by `perf_counter`: on Windows, `monotonic` ticks only every 15.6 ms
        self.tasks: dict[Work, asyncio.Task[None]] = {}

    def start(self, work: Work) -> asyncio.Task[None]:
        """Runs it in the background, unless it is running already."""

        async def run() -> None:
            try:
                await work()
            except Exception:
                logger.exception("background work failed")
            finally:
                del self.tasks[work]

        if work not in self.tasks:
            self.tasks[work] = asyncio.ensure_future(run())
        return self.tasks[work]

    async def after_input(self) -> None:
        """Let every message that has arrived be handled."""
        await asyncio.sleep(0)
        while self.inbox:
            await asyncio.sleep(0)

    async def after_diagnostics(self) -> None:
        await self.after_input()
        while self.is_publishing:
            await asyncio.sleep(_PAUSE_SECONDS)

    async def lull(self) -> None:
        """Wait until diagnostics are out and typing has paused for a moment."""
        await self.after_input()
        while True:
            remaining = self.last_change + _LULL_SECONDS - time.monotonic()
            if remaining <= 0 and not self.is_publishing and not self.inbox:
                break
            await asyncio.sleep(max(remaining, _PAUSE_SECONDS * 5))
        self._slice_start = time.perf_counter()

    async def breathe(self) -> None:
        """Call often in long work. Once the slice is used up, anything more urgent goes first."""
        if time.perf_counter() - self._slice_start > _SLICE_SECONDS:
            await self.lull()

    async def gather(self, items: Iterable[T], after_pause: Callable[[], None] = lambda: None) -> list[T]:
        """Runs a generator in slices. One that reads nodes needs `Snapshot.gather`."""
        results = []
        for item in items:
            results.append(item)
            if time.perf_counter() - self._slice_start > _SLICE_SECONDS:
                await self.lull()
                after_pause()
        return results
