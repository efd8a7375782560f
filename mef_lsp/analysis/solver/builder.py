"""Searches for a variable order in which a formula's diagram fits its budget."""

from __future__ import annotations

from collections.abc import Iterable
from time import monotonic

from oxidd.bcdd import BCDDFunction

from mef_lsp.analysis.probability.budget import Budget, NoNumber
from mef_lsp.analysis.probability.circuit import Gate
from mef_lsp.analysis.solver.bdd import SMALL, Attempt
from mef_lsp.analysis.solver.export import Exported, export
from mef_lsp.analysis.solver.orders import candidate_orders, order_for_many_roots

SECOND_NODES = 600_000
GROWTH = 5
# Several roots that need more than this are better solved one by one.
SHARED_NODES = 1_500_000
# Half of the memory is for building the diagram, and half for the passes over it.
BYTES_PER_NODE = 40
BYTES_PER_FINISHED_NODE = 100


class Builder:
    """Good for one job. The clock is read between operations, so only ending the process keeps strictly to it."""

    def __init__(self, budget: Budget, scratch: str | None = None) -> None:
        self.budget = budget
        self._scratch = scratch
        self._deadline = monotonic() + budget.seconds
        self._half = budget.megabytes << 19

    def check_time(self) -> None:
        if monotonic() > self._deadline:
            raise NoNumber(self.budget.out_of_time)

    def diagram(self, gates: list[Gate]) -> Exported:
        """The diagram of a formula, and its variable at each level."""
        attempt, roots = self._shared(gates) if len(gates[-1][2]) > 1 else self._alone(gates)
        manager, most = roots[0].manager, self._half // BYTES_PER_FINISHED_NODE
        if manager.num_inner_nodes() > most and manager.num_inner_nodes() - manager.gc() > most:
            raise NoNumber(self.budget.out_of_memory)
        diagram, variables = export(roots, self._scratch, self.check_time)
        return diagram, [attempt.order[each] for each in variables]

    def _shared(self, gates: list[Gate]) -> tuple[Attempt, list[BCDDFunction]]:
        attempt = Attempt(gates, order_for_many_roots(gates), self.check_time)
        roots = attempt.run(SMALL) or attempt.run(min(SHARED_NODES, self._half // BYTES_PER_NODE))
        if roots is None:
            raise NoNumber(self.budget.out_of_memory)
        return attempt, roots

    def _alone(self, gates: list[Gate]) -> tuple[Attempt, list[BCDDFunction]]:
        """Tries the orders under a growing budget of nodes, and drops those that get least far."""
        most_nodes = self._half // BYTES_PER_NODE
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
