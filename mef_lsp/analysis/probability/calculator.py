"""Probabilities for a caller that can wait."""

from __future__ import annotations

from contextlib import suppress
from time import monotonic

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.problems import Problems, Statement
from mef_lsp.analysis.probability.process import Worker, WorkerFailed
from mef_lsp.analysis.probability.targets import Target


class Calculator:
    """Each result gets the whole budget. Equal problems are solved once. Close it to end its worker."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._worker = Worker()
        self._solved: dict[bytes, Outcome] = {}

    def start(self) -> None:
        """Starts the worker now, for a caller whose own clock should not count that."""
        with suppress(WorkerFailed):
            self._worker.start()

    def outcome(self, problems: Problems, target: Target, seconds: float | None = None) -> Outcome:
        """`seconds` takes the place of the budget's. A problem that runs out of them may be tried again."""
        budget = self._budget if seconds is None else self._budget._replace(seconds=seconds)
        deadline = monotonic() + budget.seconds
        steps = problems.state(target)
        try:
            while monotonic() < deadline:
                next(steps)
            return Outcome(None, budget.out_of_time)
        except StopIteration as done:
            statement: Statement | Outcome = done.value
        if isinstance(statement, Outcome):
            return statement
        digest = statement.digest
        outcome = self._solved.get(digest)
        if outcome is None:
            rest = budget._replace(seconds=max(0.0, deadline - monotonic()))
            try:
                outcome = self._worker.solve(statement.problem, rest)
            except WorkerFailed as failure:
                return Outcome(None, str(failure))
            if outcome.reason == rest.out_of_time:
                outcome = Outcome(None, budget.out_of_time)
            if seconds is None or outcome.probability is not None:
                self._solved[digest] = outcome
        return statement.answered(outcome)

    def close(self) -> None:
        self._worker.close()
