"""Works results out: states them, has the workers solve their roots, and puts the answers together."""

from __future__ import annotations

from collections.abc import Generator, Hashable, Iterable, Sequence
from functools import cached_property
from time import perf_counter
from typing import Any, Generic, TypeVar

from mef_lsp.analysis.probability.budget import Outcome
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.statement import Part, Statement
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.result import Result
from mef_lsp.analysis.workers.roots import Roots
from mef_lsp.analysis.workers.solutions import Solutions, Ticket
from mef_lsp.base.steps import Steps
from mef_lsp.model.kinds import Kind
from mef_lsp.model.units import Changes

T = TypeVar("T")

# Steps that may also yield tickets. Whoever runs them must then call `Workings.submit`, sooner or later, and go on
# only when all those tickets have their answers.
Work = Generator[Sequence[Ticket[Any]] | None, None, T]
Tickets = dict[int, Ticket[Outcome]]  # by root


class Running(Generic[T]):
    """Work that has begun."""

    def __init__(self, work: Work[T]) -> None:
        self._work = work
        self.tickets: Sequence[Ticket[Any]] = ()  # the last that it asked for
        self._missing: list[Ticket[Any]] = []
        self.value: T | None = None  # once it has ended

    def can_go_on(self) -> bool:
        while self._missing and self._missing[-1].answer is not None:
            self._missing.pop()
        return not self._missing

    def step(self) -> None:
        try:
            if (tickets := next(self._work)) is not None:
                self.tickets, self._missing = tickets, list(tickets)
        except StopIteration as done:
            self.value = done.value

    def hurry(self, rank: int) -> None:
        for ticket in self._missing:
            ticket.hurry(rank)

    @property
    def progress(self) -> tuple[int, int] | None:
        """How many of its tickets have their answers, and of how many, if it waits for several."""
        if len(self.tickets) < 2:
            return None
        return sum(ticket.answer is not None for ticket in self.tickets), len(self.tickets)


class Workings:
    """Good for as long as its Problems is."""

    def __init__(self, problems: Problems, solutions: Solutions, roots: Roots | None = None) -> None:
        self.problems = problems
        self.solutions = solutions
        self.roots = roots or Roots(problems.circuit, solutions)
        self._family: Hashable = None

    @cached_property
    def with_house_events(self) -> Workings:
        """Its house events are variables, so that a reason can name them."""
        return Workings(self.problems.with_house_events(), self.solutions)

    def revalued(self, changes: Changes, reported: Reported) -> Steps[Workings | None]:
        """Those of a later revision in which only values have changed, unless it must be stated anew.

        These are not good any more, whatever comes of it, except for another call with further changes.
        """
        if not (yield from self.problems.revalue(changes, reported)):
            return None
        self.roots.revalued()
        return Workings(self.problems, self.solutions, self.roots)

    def result(self, target: Target) -> Work[Result]:
        statement = yield from self.state(target)
        if isinstance(statement, Result):
            return statement
        tickets = yield from self.ask(statement)
        yield list(tickets.values())
        return statement.result(outcomes_of(tickets))

    def state(self, target: Target) -> Steps[Statement | Result]:
        """Within the time budget, of which pauses take nothing."""
        # A consequence is of the family of the walks that end in it, which only stating it tells.
        if target.subject.kind is not Kind.CONSEQUENCE and _family_of(target) != self._family:
            yield from self.submit()
        budget = self.solutions.pool.budget
        steps, spent = self.problems.state(target), 0.0
        while spent < budget.seconds:
            started = perf_counter()
            try:
                next(steps)
            except StopIteration as done:
                stated: Statement | Result = done.value
                return stated
            spent += perf_counter() - started
            yield
        return self.problems.without_number(budget.out_of_time)

    def ask(self, statement: Statement) -> Steps[Tickets]:
        """The roots of one walk or fault tree share a BDD, if they are asked for one after another."""
        tickets: Tickets = {}
        in_phases: Iterable[Sequence[Part]] = (statement.parts, *(each.parts for each in statement.phases))
        for phase, parts in enumerate(in_phases):
            for part in parts:
                if (family := _family_of(part.target)) != self._family:
                    yield from self.submit()
                    self._family = family
                for _, root in part.terms:
                    if root not in tickets:
                        tickets[root] = yield from self.roots.probability(root, phase)
        return tickets

    @property
    def holds_back(self) -> bool:
        return self.roots.holds_back

    def submit(self) -> Steps[None]:
        """Hands the workers what was held back in case more of its family would follow."""
        return self.roots.submit()


def outcomes_of(tickets: Tickets) -> dict[int, Outcome]:
    return {root: ticket.redeem() for root, ticket in tickets.items()}


def _family_of(target: Target) -> Hashable:
    if target.tree is not None:
        return target.initiating_event, target.tree
    scope = target.subject.scope
    while scope.parent is not None and scope.parent.parent is not None:
        scope = scope.parent
    return scope
