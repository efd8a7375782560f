"""One attempt at a formula's BDD, in one variable order and under a budget of nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from mef_lsp.analysis.probability.circuit import AND, AT_LEAST, Gate
from mef_lsp.base.steps import Steps, finished

MAX_CACHE_ENTRIES = 1 << 21
NODES_PER_CACHE_ENTRY = 8  # a larger cache of results costs more in memory traffic than it saves
SMALL = 30_000  # nodes


@cache
def _small_manager() -> BCDDManager:
    """A manager starts threads, which would be most of the work for thousands of small modules."""
    return BCDDManager(SMALL, SMALL, 1)


def manager_for(nodes: int) -> BCDDManager:
    if nodes != SMALL:
        return BCDDManager(nodes, min(nodes // NODES_PER_CACHE_ENTRY, MAX_CACHE_ENTRIES), 1)
    _small_manager().gc()
    return _small_manager()


class Attempt:
    def __init__(self, gates: list[Gate], order: list[int], check_time: Callable[[], None]) -> None:
        self.gates = gates
        self.order = order
        self.check_time = check_time
        self.progress = 0  # how many operations fitted in the last budget

    def run(self, nodes: int) -> list[BCDDFunction] | None:
        """The roots, or None if the BDD does not fit."""
        try:
            return finished(self.steps(manager_for(nodes)))
        except DDMemoryError:
            return None

    def steps(self, manager: BCDDManager) -> Steps[list[BCDDFunction]]:
        """One for each operation. Raises DDMemoryError if the manager is full."""
        manager.add_vars(max(0, len(self.order) - manager.num_vars()))
        self.progress = 0
        uses = Counter(literal >> 1 for _, _, arguments in self.gates for literal in arguments)
        built = {0: manager.true(), **{node: manager.var(level) for level, node in enumerate(self.order)}}
        for node, (kind, count, arguments) in enumerate(self.gates[:-1]):
            if not arguments:
                continue
            operands = [~built[part >> 1] if part & 1 else built[part >> 1] for part in arguments]
            # From the bottom of the order up, each step adds to the top of what is there.
            operands.sort(key=lambda operand: -(operand.node_level() or 0))
            for literal in arguments:
                uses[literal >> 1] -= 1
                if not uses[literal >> 1]:
                    del built[literal >> 1]
            if kind == AT_LEAST:
                built[node] = yield from self._at_least(manager, count, operands)
                continue
            result = operands[0]
            for operand in operands[1:]:
                yield from self._step()
                result = result & operand if kind == AND else result ^ operand
            built[node] = result
        return [~built[root >> 1] if root & 1 else built[root >> 1] for root in self.gates[-1][2]]

    def _at_least(
        self, manager: BCDDManager, count: int, operands: list[BCDDFunction]
    ) -> Steps[BCDDFunction]:
        reached = [manager.true()] + [manager.false()] * count
        for seen, operand in enumerate(operands, 1):
            yield from self._step()
            for needed in range(min(count, seen), max(0, count - 1 - len(operands) + seen), -1):
                reached[needed] = operand.ite(reached[needed - 1], reached[needed])
        return reached[count]

    def _step(self) -> Steps[None]:
        self.progress += 1
        self.check_time()
        yield
