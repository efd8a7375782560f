"""Searches for a variable order in which a formula's BDD fits its budget."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic

from oxidd.bcdd import BCDDFunction

from mef_lsp.analysis.probability.budget import Budget, NoNumber
from mef_lsp.analysis.probability.circuit import Gate
from mef_lsp.analysis.solver.attempt import SMALL, Attempt
from mef_lsp.analysis.solver.export import Exported, export
from mef_lsp.analysis.solver.orders import candidate_orders, order_for_many_roots

SECOND_NODES = 600_000
GROWTH = 5
# Several roots that need more than this are better solved one by one.
SHARED_NODES = 1_500_000
# For an analysis, other orders are tried while the BDD is larger than this, with so many times its nodes.
SMALL_ENOUGH = 5_000
ROOM_TO_IMPROVE = 6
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
        attempt, roots = self._shared(gates) if len(gates[-1][2]) > 1 else self._alone(gates)
        if self.is_for_analysis:
            attempt, roots = self._smallest(attempt, roots)
        manager, most = roots[0].manager, self.spare_bytes // BYTES_PER_FINISHED_NODE
        if manager.num_inner_nodes() > most and manager.num_inner_nodes() - manager.gc() > most:
            raise NoNumber(self.budget.out_of_memory)
        bdd, variables = export(roots, self._scratch, self.check_time)
        return bdd, [attempt.order[each] for each in variables]

    def functions(self, gates: list[Gate], *, is_small: bool) -> list[BCDDFunction]:
        """The roots of a subcircuit, left in OxiDD to be combined. That, too, may raise MemoryError."""
        attempt = Attempt(gates, order_for_many_roots(gates), self.check_time)
        if (roots := attempt.run(SMALL if is_small else self.spare_bytes // BYTES_PER_NODE)) is None:
            raise MemoryError
        return roots

    def _smallest(self, best: Attempt, roots: list[BCDDFunction]) -> tuple[Attempt, list[BCDDFunction]]:
        size, tried = roots[0].node_count(), [best.order]
        orders = candidate_orders(best.gates)
        while size > SMALL_ENOUGH and (order := next(orders, None)):
            if order not in tried:
                tried.append(order)
                attempt = Attempt(best.gates, order, self.check_time)
                found = attempt.run(
                    min(SMALL + ROOM_TO_IMPROVE * size, self.spare_bytes // BYTES_PER_NODE // 2)
                )
                if found is not None and (count := found[0].node_count()) < size:
                    best, roots, size = attempt, found, count
        return best, roots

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
