"""The numbers for a diagram that is drawn once: as many as one time limit allows."""

from __future__ import annotations

from collections import deque
from threading import Thread
from time import monotonic

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.diagram.sheets import in_order_of_work

_SHARES = 3
_LEAST_SECONDS = 0.01


class Figures:
    """Make it early: its worker starts while the model is read, and that time is not on the clock."""

    def __init__(self, budget: Budget, *, is_needed: bool) -> None:
        self._budget = budget
        self._calculator = Calculator(budget)
        self._starting = Thread(target=self._calculator.start if is_needed else None, daemon=True)
        self._starting.start()

    def outcomes(self, problems: Problems, targets: list[Target], seconds: float) -> dict[Target, Outcome]:
        """Leaves out what is not ready in time. Each gets only a share at first, so easy ones are not starved."""
        outcomes: dict[Target, Outcome] = {}
        queue = deque((target, False) for target in in_order_of_work(targets))
        self._starting.join()
        deadline = monotonic() + seconds
        while queue and (left := deadline - monotonic()) > _LEAST_SECONDS:
            target, is_retry = queue.popleft()
            share = self._budget._replace(seconds=left if is_retry else left / min(_SHARES, len(queue) + 1))
            outcome = self._calculator.outcome(problems, target, share.seconds)
            if outcome.reason != share.out_of_time:
                outcomes[target] = outcome
            elif not is_retry:
                queue.append((target, True))
        return outcomes

    def close(self) -> None:
        self._starting.join()
        self._calculator.close()
