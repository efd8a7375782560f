"""The sequences of a group or an initiating event, and the paths of a sequence, with their shares."""

from __future__ import annotations

from math import fsum, inf

from mef_lsp.analysis.explanation.explanation import Contributor, Explanation
from mef_lsp.analysis.explanation.rankings import ratio
from mef_lsp.analysis.probability.budget import Outcome
from mef_lsp.analysis.probability.problems import PER_YEAR, Problems
from mef_lsp.analysis.probability.statement import Statement
from mef_lsp.analysis.probability.targets import Target, member_targets, path_targets, walk_targets
from mef_lsp.analysis.probability.workings import Tickets, Workings, outcomes_of
from mef_lsp.analysis.result import Result
from mef_lsp.analysis.workers.solutions import Ticket
from mef_lsp.base.steps import Steps
from mef_lsp.model.kinds import Kind

MOST_PATHS = 1_000
_ROUNDING = 1e-9


def contributing_targets(problems: Problems, target: Target, most_paths: int) -> list[Target]:
    model, settings, subject = problems.model, problems.settings, target.subject
    if subject.kind is Kind.GATE or target.path:
        return []
    if subject.kind is Kind.SEQUENCE:
        return path_targets(model, settings, target, most_paths)
    if subject.kind in (Kind.INITIATING_EVENT, Kind.EVENT_TREE):
        found = walk_targets(model, settings, subject)
        return [each for each in found if each.subject in target.among] if target.among else found
    return member_targets(model, settings, subject)


def states_of(path: Target) -> str:
    forks = ((node.parent and node.parent.get("functional-event"), node.get("state")) for node in path.path)
    return ", ".join(f"{event}={state}" for event, state in forks if state is not None) or "the only path"


class Contributors:
    def __init__(self, workings: Workings, target: Target) -> None:
        self._workings = workings
        self._target = target
        self._asked: list[tuple[Target, Statement | Result, Tickets]] = []
        self._has_more = False

    @property
    def tickets(self) -> list[Ticket[Outcome]]:
        return [ticket for _, _, tickets in self._asked for ticket in tickets.values()]

    def ask(self) -> Steps[None]:
        targets = contributing_targets(self._workings.problems, self._target, MOST_PATHS + 1)
        if self._target.subject.kind is Kind.SEQUENCE:
            targets, self._has_more = targets[:MOST_PATHS], len(targets) > MOST_PATHS
        for target in targets:
            stated = yield from self._workings.state(target)
            if isinstance(stated, Statement):
                stated = stated._replace(phases=())
                self._asked.append((target, stated, (yield from self._workings.ask(stated))))
            else:
                self._asked.append((target, stated, {}))

    def added_to(self, explanation: Explanation) -> Steps[Explanation]:
        """Once the tickets have their answers."""
        whole = explanation.result
        found = []
        for target, stated, tickets in self._asked:
            own = stated.result(outcomes_of(tickets)) if isinstance(stated, Statement) else stated
            value = own.value
            if value and own.unit and whole.unit:
                value *= PER_YEAR[own.unit] / PER_YEAR[whole.unit]
            is_path = self._target.subject.kind is Kind.SEQUENCE
            kind, name = ("path", states_of(target)) if is_path else ("sequence", target.subject.public_name)
            share = None if value is None else ratio(value, whole.value)
            found.append(Contributor(kind, name, target, value, share, own.reason))
            yield
        found.sort(key=lambda each: inf if each.value is None else -each.value)
        note = None
        if self._has_more:
            note = f"Only the first {MOST_PATHS:,} paths in the order of the text are ranked."
        elif (total := fsum(each.share or 0.0 for each in found)) > 1 + _ROUNDING:
            note = f"They overlap, so their shares add up to {total:.1%}."
        if self._target.among:
            note = " ".join(
                filter(None, [f"The other sequences of {self._target.subject.name} are left out.", note])
            )
        return explanation._replace(contributors=tuple(found), contributors_note=note)
