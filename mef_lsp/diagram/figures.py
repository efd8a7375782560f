"""The numbers for a diagram that is drawn once: as many as one time limit allows."""

from __future__ import annotations

from collections import deque
from contextlib import closing
from time import monotonic

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target

_SHARES = 3
_LEAST_SECONDS = 0.01


def outcomes_within(problems: Problems, targets: list[Target], budget: Budget) -> dict[Target, Outcome]:
    """Leaves out what is not ready in time. None gets more than a share at first, so easy ones are not starved."""
    outcomes: dict[Target, Outcome] = {}
    # The top gate matters most, and after it the lowest gates are the cheapest.
    queue = deque((target, False) for target in (*targets[:1], *targets[:0:-1]))
    with closing(Calculator(budget)) as calculator:
        if queue:
            calculator.start()  # slow on some machines whatever the model, so it is not on the clock
        deadline = monotonic() + budget.seconds
        while queue and (left := deadline - monotonic()) > _LEAST_SECONDS:
            target, is_retry = queue.popleft()
            share = budget._replace(seconds=left if is_retry else left / min(_SHARES, len(queue) + 1))
            outcome = calculator.outcome(problems, target, share.seconds)
            if outcome.reason != share.out_of_time:
                outcomes[target] = outcome
            elif not is_retry:
                queue.append((target, True))
    return outcomes
