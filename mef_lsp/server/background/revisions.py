"""What is known of a model's results as it stands, and what is still being worked out."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.analysis.explanation.explain import explain
from mef_lsp.analysis.explanation.explanation import Explanation, Wanted
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.probability.value_edits import is_of_values
from mef_lsp.analysis.probability.workings import Running, Work, Workings
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.workers.solutions import Solutions
from mef_lsp.model.units import Changes
from mef_lsp.server.snapshot import Snapshot


class Inquiry(NamedTuple):
    target: Target
    wanted: Wanted | None = None  # of its explanation; None for just the result


class Revision:
    """The answers and the running calculations for one state of a model and its settings."""

    def __init__(
        self,
        problems: Problems,
        solutions: Solutions,
        reported: Reported,
        seen: Snapshot,
        earlier: Revision | None,
    ) -> None:
        self.reported = reported  # a new one comes with each change to the model or its settings
        self.seen = seen
        self.workings = Workings(problems, solutions)
        self.answers: dict[Inquiry, object] = {}
        self.open: dict[Inquiry, Running[object]] = {}  # each waits for the workers
        problems.model.changes_for(self)
        self._spare = earlier.spare_for(problems) if earlier else None
        self._has_begun = False

    def spare_for(self, problems: Problems) -> tuple[Workings, Changes] | None:
        """Workings that a later revision may take over, with the changes since they were good.

        A value that is half typed is an error, so those of the last sound revision are handed on past it.
        """
        changes = problems.model.changes_for(self)
        if changes is None or problems.settings != self.workings.problems.settings:
            return None
        workings, since = self._spare or (self.workings, Changes())
        since.include(changes)
        return (workings, since) if is_of_values(since) else None

    def drop_workings(self) -> bool:
        """Keeps only the answers. False if there is nothing to drop, or if a question still needs it."""
        if self.open or not self._has_begun:
            return False
        problems = self.workings.problems
        fresh = Problems(problems.model, problems.settings, self.reported)
        self.workings, self._has_begun = Workings(fresh, self.workings.solutions), False
        return True

    def begin(self, inquiry: Inquiry) -> Running[object]:
        return Running(self._work(*inquiry))

    def _work(self, target: Target, wanted: Wanted | None) -> Work[object]:
        if self._spare is not None and not self._has_begun:
            workings, changes = self._spare
            if revalued := (yield from workings.revalued(changes, self.reported)):
                self.workings = revalued
            if revalued or not self.reported.error_count:
                self._spare = None
        self._has_begun = True
        return (yield from explain(self.workings, target, wanted) if wanted else self.workings.result(target))

    def failed(self, inquiry: Inquiry, reason: str) -> object:
        result = self.workings.problems.without_number(reason)
        return Explanation(inquiry.target, result) if inquiry.wanted else result
