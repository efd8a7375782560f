"""Probabilities for a caller that can wait."""

from __future__ import annotations

import marshal
from contextlib import suppress
from hashlib import blake2b
from time import monotonic

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.circuit import TRUE, Circuit, Problem, extraction
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.process import Worker, WorkerFailed
from mef_lsp.analysis.probability.statement import Statement
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.base.steps import BATCH, Steps, finished


def posed(circuit: Circuit, root: int) -> Steps[tuple[Problem, bytes] | Outcome]:
    """A root as a problem of its own, with a digest that stays the same for as long as the problem does."""
    if root >> 1 == 0:
        return Outcome(float(root == TRUE))
    problem, moved = yield from extraction(circuit.gates, circuit.chances, root)
    variants: dict[str, list[int]] = {}
    for node, literal in moved.items():
        if node in circuit.keys and all(circuit.chances[node]):
            variants.setdefault(circuit.keys[node], []).append(literal >> 1)
    problem = problem._replace(coupled=tuple(tuple(nodes) for nodes in variants.values() if len(nodes) > 1))
    # Later versions of the format depend on which objects are shared.
    digest = blake2b(marshal.dumps(problem[2:], 2), digest_size=20)
    for part in (problem.gates, list(problem.chances.values())):
        for start in range(0, len(part), BATCH):
            digest.update(marshal.dumps(part[start : start + BATCH], 2))
            yield
    return problem, digest.digest()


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

    def result(self, problems: Problems, target: Target, seconds: float | None = None) -> Result:
        """`seconds` takes the place of the budget's. A problem that runs out of them may be tried again."""
        budget = self._budget if seconds is None else self._budget._replace(seconds=seconds)
        deadline = monotonic() + budget.seconds
        steps = problems.state(target)
        try:
            while monotonic() < deadline:
                next(steps)
            return problems.without_number(budget.out_of_time)
        except StopIteration as done:
            statement: Statement | Result = done.value
        if isinstance(statement, Result):
            return statement
        return statement.result(
            {root: self._outcome(problems.circuit, root, budget) for root in statement.roots}
        )

    def _outcome(self, circuit: Circuit, root: int, budget: Budget) -> Outcome:
        found = finished(posed(circuit, root))
        if isinstance(found, Outcome):
            return found
        problem, digest = found
        outcome = self._solved.get(digest)
        if outcome is None:
            try:
                outcome = self._worker.solve(problem, budget)
            except WorkerFailed as failure:
                return Outcome(None, str(failure))
            if budget == self._budget or outcome.probability is not None:
                self._solved[digest] = outcome
        return outcome

    def close(self) -> None:
        self._worker.close()
