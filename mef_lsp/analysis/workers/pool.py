"""Gives tasks to workers, the most pressing first. All its methods are for one thread."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from contextlib import suppress
from operator import attrgetter
from time import monotonic

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.solver.jobs import Answer, Failure, Job
from mef_lsp.analysis.workers.process import Worker, WorkerFailed

# Ranks. The lowest goes first, and any below NORMAL may be used for what is pressing.
NORMAL, LOW = 0, 1
# A task that must make way has this long to finish, since ending it costs a new worker.
_GRACE_SECONDS = 0.4
_CLOCK_TICK_SECONDS = 0.04  # on Windows a timer can fire before the clock shows that it is due


class Task(ABC):
    rank = LOW
    has_had_first_try = False

    @abstractmethod
    def job(self) -> Job:
        """Called when a worker is free for it."""

    @abstractmethod
    def finish(self, answer: Answer, *, is_final: bool) -> None:
        """`is_final` says that another try would give the same."""

    def gains_by_waiting_for(self, running: Task) -> bool:
        return False

    def is_worth_a_longer_try(self, answer: Answer, first_try: Budget) -> bool:
        return isinstance(answer, Failure)


class _Run:
    """A task in a worker, and the thread that waits for its answer."""

    def __init__(self, task: Task, worker: Worker, budget: Budget, wake: Callable[[], None]) -> None:
        self.task, self.worker, self.budget = task, worker, budget
        self.answer: Answer | None = None
        self.is_final = True
        self.is_wanted = True
        self.ends_at: float | None = None  # if it must make way
        self.is_interrupted = False
        self.thread = threading.Thread(target=self._wait, args=(task.job(), wake), daemon=True)
        self.thread.start()

    def _wait(self, job: Job, wake: Callable[[], None]) -> None:
        try:
            self.answer = self.worker.run(job, self.budget)
        except WorkerFailed as failure:
            self.is_final = False
            self.answer = Failure(str(failure))
        wake()


class Pool:
    def __init__(
        self,
        size: int,
        budget: Budget,
        wake: Callable[[], None],
        *,
        first_try: Budget | None = None,
        background: bool = False,
    ) -> None:
        """`wake` is called, from any thread, when it is time to call `poll`.

        With `first_try`, each task gets that budget first, and one worker is kept for such tries. So a hard task does
        not hold up the easy ones.
        """
        self.budget = budget
        self._size = size
        self._wake = wake
        self._first_try = first_try
        self._background = background
        self._waiting: list[Task] = []
        self._running: list[_Run] = []
        self._idle: list[Worker] = []

    def warm_up(self, *, waits: bool = False) -> None:
        """Starts a worker before there is a task for it."""
        if not self._idle:
            self._idle.append(Worker(self._background))
        with suppress(WorkerFailed):
            self._idle[0].start() if waits else self._idle[0].launch()

    def add(self, task: Task) -> None:
        self._waiting.append(task)
        self._wake()

    def keep_only(self, tasks: Collection[Task]) -> list[Task]:
        """Gives those that it drops. One that is running may still finish."""
        dropped = [task for task in self._waiting if task not in tasks]
        self._waiting = [task for task in self._waiting if task in tasks]
        for run in self._running:
            if run.task not in tasks:
                run.is_wanted = False
                self._make_way(run)
                dropped.append(run.task)
        return dropped

    def poll(self) -> None:
        """Hands over the answers that have come, and gives the free workers their next tasks."""
        for run in list(self._running):
            if run.answer is not None:
                self._running.remove(run)
                self._harvest(run, run.answer)
            elif run.ends_at is not None and run.ends_at <= monotonic():
                run.is_interrupted = True
                run.worker.interrupt()
        self._waiting.sort(key=attrgetter("rank"))
        while len(self._running) < self._size and (
            task := next(filter(self._may_start, self._waiting), None)
        ):
            self._waiting.remove(task)
            worker = self._idle.pop() if self._idle else Worker(self._background)
            budget = self.budget if task.has_had_first_try else self._first_try or self.budget
            self._running.append(_Run(task, worker, budget, self._wake))
        if self._waiting and self._waiting[0].rank < LOW:
            self._free_a_worker(self._waiting[0])

    def close_idle(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def close(self) -> None:
        running, self._running, self._waiting = self._running, [], []
        for run in running:
            run.worker.interrupt()
        for run in running:
            run.thread.join()
            run.worker.close()
        self.close_idle()

    def _harvest(self, run: _Run, answer: Answer) -> None:
        task = run.task
        if run.is_interrupted:
            run.worker.close()
        else:
            self._idle.append(run.worker)
        is_cut_short = run.is_interrupted and isinstance(answer, Failure)
        if not is_cut_short and not (
            run.budget is self._first_try and task.is_worth_a_longer_try(answer, run.budget)
        ):
            if run.is_wanted or not isinstance(answer, Failure):
                task.finish(answer, is_final=run.is_final)
        elif run.is_wanted:
            task.has_had_first_try |= not is_cut_short
            self._waiting.insert(0 if is_cut_short else len(self._waiting), task)

    def _may_start(self, task: Task) -> bool:
        if (
            task.has_had_first_try
            and sum(run.task.has_had_first_try for run in self._running) >= self._size - 1
        ):
            return False
        return not any(task.gains_by_waiting_for(run.task) for run in self._running)

    def _free_a_worker(self, pressing: Task) -> None:
        if all(run.ends_at is None for run in self._running):
            for run in self._running:
                if run.task.rank == LOW and run.task.has_had_first_try >= pressing.has_had_first_try:
                    self._make_way(run)
                    return

    def _make_way(self, run: _Run) -> None:
        if run.ends_at is None:
            run.ends_at = monotonic() + _GRACE_SECONDS
            timer = threading.Timer(_GRACE_SECONDS + _CLOCK_TICK_SECONDS, self._wake)
            timer.daemon = True
            timer.start()
