"""What is known of a model's results as it stands, and what is still being worked out."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.analysis.explanation.explain import explain
from mef_lsp.analysis.explanation.explanation import Explanation, Wanted
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.probability.workings import Running, Workings
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.workers.solutions import Solutions
from mef_lsp.server.snapshot import Snapshot


class Inquiry(NamedTuple):
    target: Target
    wanted: Wanted | None = None  # of its explanation; None for just the result


class Revision:
    def __init__(self, problems: Problems, solutions: Solutions, reported: Reported, seen: Snapshot) -> None:
        self.reported = reported  # a new one comes with each change to the model or its settings
        self.seen = seen
        self.workings = Workings(problems, solutions)
        self.answers: dict[Inquiry, object] = {}
        self.open: dict[Inquiry, Running[object]] = {}  # each waits for the workers

    def begin(self, inquiry: Inquiry) -> Running[object]:
        target, wanted = inquiry
        return Running(explain(self.workings, target, wanted) if wanted else self.workings.result(target))

    def failed(self, inquiry: Inquiry, reason: str) -> object:
        result = self.workings.problems.without_number(reason)
        return Explanation(inquiry.target, result) if inquiry.wanted else result
