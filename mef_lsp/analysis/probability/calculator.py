"""Probabilities for a caller that can wait."""

from __future__ import annotations

from time import monotonic

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.process import Worker, WorkerFailed
from mef_lsp.analysis.probability.targets import Target


class Calculator:
    """Each result gets the whole budget. Equal problems are solved once. Close it to end its worker."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._worker = Worker()
        self._solved: dict[bytes, Outcome] = {}

    def outcome(self, problems: Problems, target: Target) -> Outcome:
        budget = self._budget
        deadline = monotonic() + budget.seconds
        steps = problems.state(target)
        try:
            while monotonic() < deadline:
                next(steps)
            return Outcome(None, budget.out_of_time)
        except StopIteration as done:
            statement = done.value
        if isinstance(statement, Outcome):
            return statement
        digest = statement.digest()
        if digest not in self._solved:
            rest = budget._replace(seconds=max(0.0, deadline - monotonic()))
            try:
                outcome = self._worker.solve(statement.problem, rest)
            except WorkerFailed as failure:
                return Outcome(None, str(failure))
            self._solved[digest] = (
                Outcome(None, budget.out_of_time) if outcome.reason == rest.out_of_time else outcome
            )
        answer: Outcome = statement.answered(self._solved[digest])
        return answer

    def close(self) -> None:
        self._worker.close()
