"""One attempt at a problem's binary decision diagram, in one variable order and under a budget of nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from mef_lsp.analysis.probability.circuit import AND, AT_LEAST, Chance, Problem

MAX_CACHE_ENTRIES = 1 << 21
NODES_BETWEEN_CHECKS = 0x3FFF


class TooLargeToWeigh(Exception):
    pass


class Attempt:
    def __init__(self, problem: Problem, order: list[int], check_time: Callable[[], None]) -> None:
        self.problem = problem
        self.order = order
        self.check_time = check_time
        self.progress = 0  # how many operations fitted in the last budget

    def run(self, nodes: int, most_weighed: int) -> Chance | None:
        """The chance of the root, or None if the diagram does not fit."""
        manager = BCDDManager(nodes, min(nodes, MAX_CACHE_ENTRIES), 1)
        manager.add_vars(len(self.order))
        self.progress = 0
        try:
            root = self._build(manager)
        except DDMemoryError:
            return None
        return self._weigh(manager, root, most_weighed)

    def _build(self, manager: BCDDManager) -> BCDDFunction:
        gates = self.problem.gates
        uses = Counter(literal >> 1 for _, _, arguments in gates for literal in arguments)
        built = {node: manager.var(level) for level, node in enumerate(self.order)}
        for node, (kind, count, arguments) in enumerate(gates):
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
                built[node] = self._at_least(manager, count, operands)
                continue
            result = operands[0]
            for operand in operands[1:]:
                self._step()
                result = result & operand if kind == AND else result ^ operand
            built[node] = result
        root = built[self.problem.root >> 1]
        return ~root if self.problem.root & 1 else root

    def _at_least(self, manager: BCDDManager, count: int, operands: list[BCDDFunction]) -> BCDDFunction:
        reached = [manager.true()] + [manager.false()] * count
        for seen, operand in enumerate(operands, 1):
            self._step()
            for needed in range(min(count, seen), max(0, count - 1 - len(operands) + seen), -1):
                reached[needed] = operand.ite(reached[needed - 1], reached[needed])
        return reached[count]

    def _step(self) -> None:
        self.progress += 1
        self.check_time()

    def _weigh(self, manager: BCDDManager, root: BCDDFunction, most_weighed: int) -> Chance:
        """Sums over the diagram. The real part is the probability of true, the imaginary part that of false."""
        chances = [self.problem.chances[node] for node in self.order]
        known = {manager.true(): 1 + 0j, manager.false(): 1j}
        if root in known:
            return known[root].real, known[root].imag
        path = [(root, root.cofactors())]
        while path:
            function, cofactors = path[-1]
            assert cofactors is not None
            high, low = cofactors
            if (if_true := known.get(high)) is None:
                path.append((high, high.cofactors()))
            elif (if_false := known.get(low)) is None:
                path.append((low, low.cofactors()))
            else:
                true, false = chances[function.node_level() or 0]
                known[function] = true * if_true + false * if_false
                path.pop()
                if not len(known) & NODES_BETWEEN_CHECKS:
                    self.check_time()
                    if len(known) > most_weighed:
                        raise TooLargeToWeigh
        return known[root].real, known[root].imag
