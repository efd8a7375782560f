"""What has been asked of the workers, and what they have answered. It outlasts the revisions of a model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Generic, TypeVar

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.solver.jobs import (
    Analyse,
    Analysed,
    Answer,
    Failure,
    FindClash,
    Job,
    Solve,
    Solved,
    Weigh,
)
from mef_lsp.analysis.solver.problem import Problem
from mef_lsp.analysis.workers.pool import LOW, Pool, Task
from mef_lsp.analysis.workers.shelf import Shelf

T = TypeVar("T")

# The last digits of a sum depend on the variable order, and so on what else was solved in the same BDD.
DIGITS = 14
_REMEMBERED = 20_000


class Ticket(Generic[T]):
    """A claim on an answer."""

    __slots__ = ("answer", "key", "rank", "task")

    def __init__(self, key: bytes, answer: T | None = None) -> None:
        self.key = key  # the same for as long as nothing that the answer depends on changes
        self.answer = answer
        self.rank = LOW
        self.task: Task | None = None  # while it is being worked on

    def hurry(self, rank: int) -> None:
        self.rank = min(self.rank, rank)
        if self.task is not None:
            self.task.rank = min(self.task.rank, rank)

    def redeem(self) -> T:
        assert self.answer is not None
        return self.answer


class Solutions:
    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.shelf = Shelf()
        self.asked = self.answered = 0  # tickets
        self.too_large: set[bytes] = set()  # shapes whose roots do not fit in one BDD
        self._tickets: dict[bytes, Ticket[Any]] = {}  # least recently used first

    def find(self, key: bytes) -> Ticket[Any] | None:
        ticket = self._tickets.pop(key, None)
        if ticket is not None:
            self._tickets[key] = ticket
        return ticket

    def solve(self, problem: Problem, shape: bytes, tickets: Sequence[Ticket[Outcome]]) -> None:
        """There is a ticket for each root."""
        self._remember(tickets)
        batch = _Batch(self, tickets, problem, shape)
        if shape in self.too_large:
            batch.split()
        else:
            self.pool.add(batch)

    def run(self, key: bytes, job: Analyse | FindClash, shape: bytes) -> Ticket[Answer]:
        ticket: Ticket[Answer] = Ticket(key)
        self._remember([ticket])
        self.pool.add(_Single(self, ticket, job, shape))
        return ticket

    def keep_only(self, tickets: Iterable[Ticket[Any]]) -> None:
        """Ends the work for all others."""
        for task in self.pool.keep_only({ticket.task for ticket in tickets if ticket.task}):
            assert isinstance(task, _Ticketed)
            for ticket in task.tickets:
                self._forget(ticket)

    def settle(self, ticket: Ticket[T], answer: T, *, is_final: bool) -> None:
        ticket.answer, ticket.task = answer, None
        self.answered += 1
        if is_final:
            self._tickets.setdefault(ticket.key, ticket)
        else:
            self._forget(ticket)

    def forget_answers(self) -> None:
        """The recipes stay."""
        self._tickets = {}

    def close(self) -> None:
        self.pool.close()
        self.shelf.close()

    def _remember(self, tickets: Sequence[Ticket[Any]]) -> None:
        self.asked += len(tickets)
        for ticket in tickets:
            self._tickets.setdefault(ticket.key, ticket)
        if len(self._tickets) > _REMEMBERED:
            self._tickets = dict(list(self._tickets.items())[-_REMEMBERED * 3 // 4 :])

    def _forget(self, ticket: Ticket[Any]) -> None:
        if self._tickets.get(ticket.key) is ticket:
            del self._tickets[ticket.key]


class _Ticketed(Task):
    def __init__(self, solutions: Solutions, tickets: Sequence[Ticket[Any]], shape: bytes) -> None:
        self.solutions = solutions
        self.tickets = tickets
        self.shape = shape
        self.rank = min(ticket.rank for ticket in tickets)
        for ticket in tickets:
            ticket.task = self

    def gains_by_waiting_for(self, running: Task) -> bool:
        is_alike = isinstance(running, _Ticketed) and running.shape == self.shape
        return is_alike and not running.has_had_first_try and self.shape not in self.solutions.shelf


class _Single(_Ticketed):
    def __init__(
        self, solutions: Solutions, ticket: Ticket[Answer], job: Analyse | FindClash, shape: bytes
    ) -> None:
        super().__init__(solutions, [ticket], shape)
        self._job = job

    def job(self) -> Job:
        if isinstance(self._job, Analyse):
            return self._job._replace(recipe=self.solutions.shelf.get(self.shape))
        return self._job

    def is_worth_a_longer_try(self, answer: Answer, first_try: Budget) -> bool:
        if isinstance(answer, Analysed):
            return answer.omits_zeros or isinstance(answer.set_count, Failure)
        return isinstance(answer, Failure)

    def finish(self, answer: Answer, *, is_final: bool) -> None:
        if isinstance(answer, Analysed) and answer.recipe is not None:
            self.solutions.shelf.put(self.shape, answer.recipe)
            answer = answer._replace(recipe=None)
        self.solutions.settle(self.tickets[0], answer, is_final=is_final)


class _Batch(_Ticketed):
    """Roots that are solved in one BDD. If that fails, each is tried alone, with a budget of its own."""

    def __init__(
        self, solutions: Solutions, tickets: Sequence[Ticket[Outcome]], problem: Problem, shape: bytes
    ) -> None:
        super().__init__(solutions, tickets, shape)
        self._problem = problem

    def job(self) -> Job:
        recipe = self.solutions.shelf.get(self.shape)
        return Solve(self._problem) if recipe is None else Weigh(recipe, self._problem.chances)

    def is_worth_a_longer_try(self, answer: Answer, first_try: Budget) -> bool:
        return isinstance(answer, Failure) and (
            len(self.tickets) == 1 or answer.reason == first_try.out_of_time
        )

    def finish(self, answer: Answer, *, is_final: bool) -> None:
        if isinstance(answer, Solved):
            if answer.recipe is not None:
                self.solutions.shelf.put(self.shape, answer.recipe)
            for ticket, probability in zip(self.tickets, answer.probabilities, strict=True):
                self.solutions.settle(ticket, Outcome(rounded(probability)), is_final=True)
        elif len(self.tickets) > 1:
            self.solutions.too_large.add(self.shape)
            self.split()
        else:
            assert isinstance(answer, Failure)
            self.solutions.settle(self.tickets[0], Outcome(None, answer.reason), is_final=is_final)

    def split(self) -> None:
        for index, (ticket, root) in enumerate(zip(self.tickets, self._problem.roots, strict=True)):
            alone = self._problem._replace(roots=(root,))
            self.solutions.pool.add(_Batch(self.solutions, [ticket], alone, b"%b/%d" % (self.shape, index)))


def rounded(number: float) -> float:
    """Never to 1, which would say that something is certain."""
    shorter = float(f"{number:.{DIGITS}g}")
    return number if shorter == 1 else shorter
