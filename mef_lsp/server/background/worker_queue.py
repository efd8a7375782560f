"""A queue of problems in front of one worker process."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Collection

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.circuit import Problem
from mef_lsp.analysis.probability.process import Worker, WorkerFailed
from mef_lsp.server.background.scheduler import Scheduler

_IDLE_SECONDS = 120.0
# A problem of low priority has this long to finish before it makes way, which costs a new worker.
_GRACE_SECONDS = 0.1

# Takes a problem's digest, the problem, its outcome, and whether another try would give the same.
Listener = Callable[[bytes, Problem, Outcome, bool], None]


class WorkerQueue:
    """Problems are known by their digests. One of low priority is interrupted when another arrives."""

    def __init__(self, scheduler: Scheduler, budget: Budget, listener: Listener) -> None:
        self.budget = budget
        self._scheduler = scheduler
        self._listener = listener
        self._queue: dict[bytes, Problem] = {}  # with the one that is running
        self._low_priority: set[bytes] = set()  # these wait for all others
        self._running: bytes | None = None
        self._worker = Worker(background=True)
        self._has_work = asyncio.Event()

    def __contains__(self, digest: bytes) -> bool:
        return digest in self._queue

    def add(self, digest: bytes, problem: Problem, *, is_low_priority: bool) -> None:
        self._queue[digest] = problem
        if is_low_priority:
            self._low_priority.add(digest)
        else:
            self.promote(digest)
        self._has_work.set()
        self._scheduler.start(self._run)

    def promote(self, digest: bytes) -> None:
        self._low_priority.discard(digest)
        if digest in self._queue and self._running in self._low_priority:
            asyncio.get_running_loop().call_later(_GRACE_SECONDS, self._make_way, self._running)

    def _make_way(self, digest: bytes) -> None:
        if (
            digest == self._running
            and digest in self._low_priority
            and self._queue.keys() - self._low_priority
        ):
            self._running = None
            self._worker.interrupt()

    def hurry(self, digest: bytes) -> None:
        if digest in self._queue:
            self._queue = {digest: self._queue[digest], **self._queue}

    def keep_only(self, digests: Collection[bytes]) -> None:
        self._queue = {digest: problem for digest, problem in self._queue.items() if digest in digests}
        self._low_priority &= self._queue.keys()
        if self._running is not None and self._running not in digests:
            self._running = None
            self._worker.interrupt()

    def stop(self) -> None:
        self.keep_only(())
        self._worker.interrupt()

    async def _run(self) -> None:
        while await self._wait_for_work():
            others = (each for each in self._queue if each not in self._low_priority)
            digest = self._running = next(others, None) or next(iter(self._queue))
            problem = self._queue[digest]
            try:
                outcome, is_final = await asyncio.to_thread(self._worker.solve, problem, self.budget), True
            except WorkerFailed as failure:
                outcome, is_final = Outcome(None, str(failure)), False
            is_wanted, self._running = self._running is not None, None
            if is_wanted:
                del self._queue[digest]
                self._low_priority.discard(digest)
                self._listener(digest, problem, outcome, is_final)
            else:
                self._replace_worker()
        self._replace_worker()

    async def _wait_for_work(self) -> bool:
        while not self._queue:
            self._has_work.clear()
            try:
                await asyncio.wait_for(self._has_work.wait(), _IDLE_SECONDS)
            except TimeoutError:
                break
        return bool(self._queue)

    def _replace_worker(self) -> None:
        asyncio.get_running_loop().run_in_executor(None, self._worker.close)
        self._worker = Worker(background=True)
