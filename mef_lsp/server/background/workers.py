"""The server's worker processes, attended from its event loop."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.workers.pool import Pool
from mef_lsp.analysis.workers.solutions import Solutions
from mef_lsp.base.cores import usable_cores

# Every problem gets a short try first, so that a hard one does not hold up the easy ones.
FIRST_TRY = Budget(2.0, 512)
FULL_TRY = Budget(60.0, 1024)
_MOST_WORKERS = 4
_IDLE_SECONDS = 120.0


class Workers:
    def __init__(self, answers_came: Callable[[], None]) -> None:
        self._answers_came = answers_came
        self._loop = asyncio.get_running_loop()
        self._is_due = False
        self._idle_timer: asyncio.TimerHandle | None = None
        size = max(2, min(usable_cores(), _MOST_WORKERS))
        self._pool = Pool(size, FULL_TRY, self.poll_soon, first_try=FIRST_TRY, background=True)
        self.solutions = Solutions(self._pool)

    def poll_soon(self) -> None:
        """Any thread may call it."""
        if not self._is_due:
            self._is_due = True
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self._poll)

    def stop(self) -> None:
        self.solutions.close()

    def _poll(self) -> None:
        self._is_due = False
        answered = self.solutions.answered
        self._pool.poll()
        if self._idle_timer is not None:
            self._idle_timer.cancel()
        self._idle_timer = self._loop.call_later(_IDLE_SECONDS, self._pool.close_idle)
        if self.solutions.answered != answered:
            self._answers_came()
