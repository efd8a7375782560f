"""Solves a problem exactly: simplifies it, splits it into modules, and builds a diagram for each that needs one."""

from __future__ import annotations

from collections.abc import Iterable
from time import monotonic

from mef_lsp.analysis.probability.bdd import SMALL, Attempt, TooLargeToWeigh
from mef_lsp.analysis.probability.budget import Budget, NoNumber, Outcome
from mef_lsp.analysis.probability.circuit import Chance, Problem, extract, independent_chance, signed
from mef_lsp.analysis.probability.modules import split_modules
from mef_lsp.analysis.probability.orders import candidate_orders
from mef_lsp.analysis.probability.simplify import LARGE, simplify

MAX_SPLITS = 4  # a module is simplified and split again, to this depth
SECOND_NODES = 600_000
GROWTH = 5
# Half of the memory is for the diagram, and half for the sum over it.
BYTES_PER_NODE = 40
BYTES_PER_WEIGHED_NODE = 500  # 250 each, and a level can double them before they are counted


def solve(problem: Problem, budget: Budget) -> Outcome:
    """The clock is read between operations, so only a worker that can be ended keeps strictly to the time."""
    try:
        probability, _ = _Solver(budget).chance(problem, MAX_SPLITS)
    except NoNumber as reason:
        return Outcome(None, str(reason))
    except (MemoryError, TooLargeToWeigh):
        return Outcome(None, budget.out_of_memory)
    return Outcome(problem.scale * min(1.0, probability))


class _Solver:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.deadline = monotonic() + budget.seconds

    def check_time(self) -> None:
        if monotonic() > self.deadline:
            raise NoNumber(self.budget.out_of_time)

    def chance(self, problem: Problem, splits: int) -> Chance:
        problem = simplify(problem, self.check_time)
        gates, modules = split_modules(problem)
        chances = {0: (1.0, 0.0), **problem.chances}
        for node in modules:
            self.check_time()
            kind, count, arguments = gates[node]
            if len({part >> 1 for part in arguments if part >> 1 in chances}) == len(arguments):
                parts = (signed(chances[literal >> 1], literal) for literal in arguments)
                chances[node] = independent_chance(kind, count, parts)
            elif splits and len(modules) > 1 and len(gates) <= LARGE:
                chances[node] = self.chance(extract(gates, chances, 2 * node), splits - 1)
            else:
                chances[node] = self.by_diagram(extract(gates, chances, 2 * node))
        return signed(chances[problem.root >> 1], problem.root)

    def by_diagram(self, problem: Problem) -> Chance:
        """Tries the orders under a growing budget of nodes, and drops those that get least far."""
        half = self.budget.megabytes << 19
        most_nodes, most_weighed = half // BYTES_PER_NODE, half // BYTES_PER_WEIGHED_NODE
        nodes = max(SMALL, 8 * len(problem.gates))
        attempts: Iterable[Attempt] = (
            Attempt(problem, order, self.check_time) for order in candidate_orders(problem)
        )
        while True:
            failed: list[Attempt] = []
            for attempt in attempts:
                if all(attempt.order != other.order for other in failed):
                    chance = attempt.run(min(nodes, most_nodes), most_weighed)
                    if chance is not None:
                        return chance
                    failed.append(attempt)
            if nodes >= most_nodes:
                raise NoNumber(self.budget.out_of_memory)
            nodes = max(SECOND_NODES, nodes * GROWTH)
            failed.sort(key=lambda attempt: -attempt.progress)
            attempts = failed if nodes <= SECOND_NODES else failed[: max(2, len(failed) * 2 // 3)]
