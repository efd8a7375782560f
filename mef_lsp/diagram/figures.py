"""The numbers for a diagram that is drawn once: as many as one time limit allows."""

from __future__ import annotations

from collections import deque
from contextlib import closing, suppress
from time import monotonic

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.circuit import Circuit, Problem, extract
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.process import Worker, WorkerFailed
from mef_lsp.analysis.probability.targets import Target

_SHARES = 3
_LEAST_SECONDS = 0.01


def outcomes_within(problems: Problems, targets: list[Target], budget: Budget) -> dict[Target, Outcome]:
    """Leaves out what is not ready in time. None gets more than a share at first, so easy ones are not starved."""
    outcomes: dict[Target, Outcome] = {}
    # The top gate matters most, and after it the lowest gates are the cheapest.
    queue = deque((target, False) for target in (*targets[:1], *targets[:0:-1]))
    left = budget.seconds
    with closing(Worker()) as worker:
        if queue:
            # Starting the worker is slow on some machines, whatever the model, so it is not on the clock.
            with suppress(WorkerFailed):
                worker.solve(_trivial_problem(), budget)
        while queue and left > _LEAST_SECONDS:
            target, is_retry = queue.popleft()
            share = left if is_retry else left / min(_SHARES, len(queue) + 1)
            started = monotonic()
            outcome = _outcome(problems, target, worker, budget._replace(seconds=share))
            left -= monotonic() - started
            if outcome is not None:
                outcomes[target] = outcome
            elif not is_retry:
                queue.append((target, True))
    return outcomes


def _trivial_problem() -> Problem:
    circuit = Circuit()
    root = circuit.variable((0.5, 0.5))
    return extract(circuit.gates, circuit.chances, root)


def _outcome(problems: Problems, target: Target, worker: Worker, budget: Budget) -> Outcome | None:
    deadline = monotonic() + budget.seconds
    steps = problems.state(target)
    try:
        while monotonic() < deadline:
            next(steps)
        return None
    except StopIteration as done:
        statement = done.value
    if isinstance(statement, Outcome):
        return statement
    rest = budget._replace(seconds=max(0.0, deadline - monotonic()))
    try:
        outcome: Outcome = statement.answered(worker.solve(statement.problem, rest))
    except WorkerFailed as failure:
        return Outcome(None, str(failure))
    return None if outcome.reason == rest.out_of_time else outcome
