"""One attempt at a problem's binary decision diagram, in one variable order and under a budget of nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from mef_lsp.analysis.probability.circuit import AND, AT_LEAST, Chance, Problem

MAX_CACHE_ENTRIES = 1 << 21
SMALL = 30_000  # nodes


@cache
def _small_manager() -> BCDDManager:
    """A manager starts threads, which would be most of the work for thousands of small modules."""
    return BCDDManager(SMALL, SMALL, 1)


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
        manager = _small_manager() if nodes == SMALL else BCDDManager(nodes, min(nodes, MAX_CACHE_ENTRIES), 1)
        manager.gc()
        manager.add_vars(max(0, len(self.order) - manager.num_vars()))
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
        """Lets the probability flow from the root down to the two terminals, a level at a time."""
        levels: list[dict[BCDDFunction, list[float]]] = [{} for _ in range(len(self.order) + 1)]
        by_level: dict[int | None, dict[BCDDFunction, list[float]]] = dict(enumerate(levels))
        ends = by_level[None] = levels[-1]
        ends.update({manager.true(): [0.0], manager.false(): [0.0]})
        by_level[root.node_level()][root] = [1.0]
        # Hashing a function calls into OxiDD, so each edge looks its target up just once.
        spare, held = [0.0], 1
        for node, functions in zip(self.order, levels, strict=False):
            true, false = self.problem.chances[node]
            for function, (mass,) in functions.items():
                high, low = function.cofactors()  # type: ignore[misc]
                cell = by_level[high.node_level()].setdefault(high, spare)
                cell[0] += mass * true
                if cell is spare:
                    spare, held = [0.0], held + 1
                cell = by_level[low.node_level()].setdefault(low, spare)
                cell[0] += mass * false
                if cell is spare:
                    spare, held = [0.0], held + 1
            self.check_time()
            if held > most_weighed:
                raise TooLargeToWeigh
            held -= len(functions)
            functions.clear()
        return ends[manager.true()][0], ends[manager.false()][0]
