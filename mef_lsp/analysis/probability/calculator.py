"""Results for a caller that can wait."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf
from time import monotonic
from typing import TypeVar

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.probability.workings import Running, Work, Workings
from mef_lsp.analysis.result import Result
from mef_lsp.analysis.workers.pool import Pool
from mef_lsp.analysis.workers.solutions import Solutions
from mef_lsp.base.cores import usable_cores
from mef_lsp.base.steps import finished

T = TypeVar("T")

# More would gain little, since one thread states the problems, and would take a whole plant past 1 GB.
MOST_WORKERS = 6
_LONGEST_WAIT_SECONDS = 0.25  # Windows delivers Ctrl+C only between waits


class Calculator:
    """Uses every core. Each part of a result gets the whole budget, and what two results or two models have in common
    is solved once. Close it to end its workers."""

    def __init__(
        self,
        budget: Budget,
        progress: Callable[[int, int], None] | None = None,
        first_try: float | None = None,
    ) -> None:
        """`progress` is told how many parts are solved, and of how many so far.

        With `first_try`, what takes more seconds than that is put off until all else has had its turn.
        """
        self._news = threading.Event()
        self._progress = progress
        size = max(2 if first_try else 1, min(usable_cores(), MOST_WORKERS))
        short = budget._replace(seconds=first_try) if first_try else None
        self._solutions = Solutions(Pool(size, budget, self._news.set, first_try=short))

    def warm_up(self, *, waits: bool = False) -> None:
        """Starts a worker, which can then load while the model does."""
        self._solutions.pool.warm_up(waits=waits)

    def workings(self, problems: Problems) -> Workings:
        return Workings(problems, self._solutions)

    def result(self, problems: Problems, target: Target) -> Result:
        return next(self.results(problems, [target]))

    def results(self, problems: Problems, targets: Iterable[Target]) -> Iterator[Result]:
        """In order, each as soon as it is known. Far quicker than asking for one at a time."""
        workings = self.workings(problems)
        return self.run(workings, map(workings.result, targets))

    def results_within(
        self, seconds: float, problems: Problems, targets: Sequence[Target]
    ) -> dict[Target, Result]:
        """Those that are ready in time."""
        workings = self.workings(problems)
        found = self._run(workings, map(workings.result, targets), monotonic() + seconds)
        return {target: result for target, result in zip(targets, found, strict=False) if result is not None}

    def run(self, workings: Workings, works: Iterable[Work[T]]) -> Iterator[T]:
        """The value of each, in order."""
        return (value for value in self._run(workings, works, inf) if value is not None)

    def forget_answers(self) -> None:
        """Call before the same results of a model with other values. Known answers would drop out of their batches,
        and a batch with fewer roots needs a new BDD, where the whole one only needs to be summed again."""
        self._solutions.forget_answers()

    def close(self) -> None:
        self._solutions.close()

    def _run(self, workings: Workings, works: Iterable[Work[T]], deadline: float) -> Iterator[T | None]:
        """None for what the deadline cuts off. It ends early if it has not even started the rest."""
        queue: deque[Running[T]] = deque()
        for work in works:
            if monotonic() > deadline:
                break
            queue.append(Running(work))
            self._advance(queue[-1], deadline)
            while queue and self._advance(queue[0], deadline):
                yield queue.popleft().value
        while queue:
            if self._advance(queue[0], deadline) or (left := deadline - monotonic()) < 0:
                yield queue.popleft().value
            else:
                finished(workings.submit())
                self._news.wait(min(left, _LONGEST_WAIT_SECONDS))
                self._attend()

    def _advance(self, running: Running[T], deadline: float) -> bool:
        """Runs it until it must wait for the workers. True if it has ended."""
        while running.value is None and running.can_go_on():
            running.step()
            self._attend()
            if monotonic() > deadline:
                break
        return running.value is not None

    def _attend(self) -> None:
        if self._news.is_set():
            self._news.clear()
            self._solutions.pool.poll()
            if self._progress is not None:
                self._progress(self._solutions.answered, self._solutions.asked)
