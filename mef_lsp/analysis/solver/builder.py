"""Searches for a variable order in which a formula's BDD fits its budget."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from math import inf
from time import monotonic

from oxidd.bcdd import BCDDFunction
from oxidd.util import DDMemoryError

from mef_lsp.analysis.probability.budget import Budget, NoNumber
from mef_lsp.analysis.probability.circuit import AND, LEAF, Gate
from mef_lsp.analysis.solver.attempt import SMALL, Attempt, manager_for
from mef_lsp.analysis.solver.export import Exported, export
from mef_lsp.analysis.solver.orders import candidate_orders, order_for_many_roots

SECOND_NODES = 600_000
GROWTH = 5
# Several roots that need more than this are better solved one by one.
SHARED_NODES = 1_500_000
# For an analysis, the first orders are built side by side.
RACERS = 4
ROOM_TO_IMPROVE = 3  # an order goes on until it has made so many times the nodes of the smallest finished BDD
MOST_GATES_TO_RACE = 5_000
# Half of the memory is for building the BDD, and half for the passes over it.
BYTES_PER_NODE = 40
BYTES_PER_FINISHED_NODE = 100


class Builder:
    """Good for one job. The clock is read between operations, so only ending the process keeps strictly to it."""

    def __init__(self, budget: Budget, scratch: str | None = None, *, is_for_analysis: bool = False) -> None:
        """Cut sets cost a hundred times as much for each node as building it, so an analysis gets smaller BDDs."""
        self.budget = budget
        self.is_for_analysis = is_for_analysis
        self._scratch = scratch
        self._deadline = monotonic() + budget.seconds
        self.spare_bytes = budget.megabytes << 19

    @contextmanager
    def within(self, share: float) -> Iterator[None]:
        """Lets the time run out once this share of what is left is used."""
        deadline = self._deadline
        self._deadline -= (1 - share) * max(0.0, deadline - monotonic())
        try:
            yield
        finally:
            self._deadline = deadline

    def check_time(self) -> None:
        if monotonic() > self._deadline:
            raise NoNumber(self.budget.out_of_time)

    def bdd(self, gates: list[Gate]) -> Exported:
        """The BDD of a formula, and its variable at each level."""
        if len(gates[-1][2]) > 1:
            attempt, roots = self._shared(gates)
        else:
            attempt, roots = (self.is_for_analysis and self._race(gates)) or self._alone(gates)
        manager, most = roots[0].manager, self.spare_bytes // BYTES_PER_FINISHED_NODE
        if manager.num_inner_nodes() > most and manager.num_inner_nodes() - manager.gc() > most:
            raise NoNumber(self.budget.out_of_memory)
        bdd, variables = export(roots, self._scratch, self.check_time)
        return bdd, [attempt.order[each] for each in variables]

    def functions(self, gates: list[Gate], leading: int, nodes: int) -> list[BCDDFunction]:
        """The roots of a subcircuit, left in OxiDD to be combined. That, too, may raise MemoryError.

        The order suits the `leading` roots.
        """
        roots = gates[-1][2]
        order = order_for_many_roots([*gates[:-1], (AND, 0, roots[:leading])])
        order = list(dict.fromkeys([*order, *(node for node, gate in enumerate(gates) if gate == LEAF)]))
        found = Attempt(gates, order, self.check_time).run(min(nodes, self.spare_bytes // BYTES_PER_NODE))
        if found is None:
            raise MemoryError
        return found

    def _race(self, gates: list[Gate]) -> tuple[Attempt, list[BCDDFunction]] | None:
        """Always goes on with the order that has made the fewest nodes, and takes the smallest that finishes."""
        if len(gates) > MOST_GATES_TO_RACE:
            return None
        attempts = []
        for order in islice(candidate_orders(gates), RACERS):
            attempts.append(Attempt(gates, order, self.check_time))
            if (roots := attempts[-1].run(SMALL)) is not None:
                return attempts[-1], roots
        nodes = min(SECOND_NODES, self.spare_bytes // BYTES_PER_NODE // RACERS)
        managers = [manager_for(nodes) for _ in attempts]
        steps = [attempt.steps(manager) for attempt, manager in zip(attempts, managers, strict=True)]
        made = dict.fromkeys(range(len(attempts)), 0)
        best, size = None, inf
        while made and made[racer := min(made, key=made.__getitem__)] < ROOM_TO_IMPROVE * size:
            try:
                next(steps[racer])
                made[racer] = max(made[racer], managers[racer].num_inner_nodes())
            except DDMemoryError:
                del made[racer]
            except StopIteration as done:
                del made[racer]
                if (count := done.value[0].node_count()) < size:
                    best, size = (attempts[racer], done.value), count
        return best

    def _shared(self, gates: list[Gate]) -> tuple[Attempt, list[BCDDFunction]]:
        attempt = Attempt(gates, order_for_many_roots(gates), self.check_time)
        roots = attempt.run(SMALL) or attempt.run(min(SHARED_NODES, self.spare_bytes // BYTES_PER_NODE))
        if roots is None:
            raise NoNumber(self.budget.out_of_memory)
        return attempt, roots

    def _alone(self, gates: list[Gate]) -> tuple[Attempt, list[BCDDFunction]]:
        """Tries the orders under a growing budget of nodes, and drops those that get least far."""
        most_nodes = self.spare_bytes // BYTES_PER_NODE
        nodes = max(SMALL, 8 * len(gates))
        attempts: Iterable[Attempt] = (
            Attempt(gates, order, self.check_time) for order in candidate_orders(gates)
        )
        while True:
            failed: list[Attempt] = []
            for attempt in attempts:
                if all(attempt.order != other.order for other in failed):
                    if (roots := attempt.run(min(nodes, most_nodes))) is not None:
                        return attempt, roots
                    failed.append(attempt)
            if nodes >= most_nodes:
                raise NoNumber(self.budget.out_of_memory)
            nodes = max(SECOND_NODES, nodes * GROWTH)
            failed.sort(key=lambda attempt: -attempt.progress)
            attempts = failed if nodes <= SECOND_NODES else failed[: max(2, len(failed) * 2 // 3)]
