"""The circuit on which the solver works, in which more and more nodes count as variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mef_lsp.analysis.probability.circuit import AND, FALSE, LEAF, TRUE, XOR, Circuit, Gate
from mef_lsp.analysis.solver.problem import Problem, copy_of
from mef_lsp.analysis.solver.recipe import Independent, Step
from mef_lsp.base.steps import finished

POSITIVE, NEGATIVE = 1, 2
_OPPOSITE = (0, NEGATIVE, POSITIVE, POSITIVE | NEGATIVE)


class Subcircuit(NamedTuple):
    """A compact copy of what lies between some roots and the sealed nodes. Its last gate lists the roots."""

    gates: list[Gate]
    origins: dict[int, int]  # by variable: the sealed node that it stands for

    def signs(self) -> list[int]:
        """By node: POSITIVE if it can help to make a root true, plus NEGATIVE if it can help to make one false."""
        signs = [0] * (len(self.gates) - 1) + [POSITIVE]
        for (kind, _, arguments), node in zip(self.gates[::-1], range(len(signs))[::-1], strict=True):
            own = POSITIVE | NEGATIVE if kind == XOR else signs[node]
            for literal in arguments:
                signs[literal >> 1] |= _OPPOSITE[own] if literal & 1 else own
        return signs


class Workbench(Circuit):
    """A node is sealed once a step of the recipe gives its chance. Nothing looks inside it after that."""

    def __init__(self) -> None:
        super().__init__()
        self.sealed = {0}
        self.inputs: dict[int, int] = {}  # by variable: its node in the problem
        self.steps: list[Step] = []

    def load(self, problem: Problem, kept: Iterable[int] = ()) -> list[int]:
        """The roots. Variables that surely do or do not occur become constants, unless they are `kept`."""
        kept = set(kept)
        gates = problem.gates()
        moved = [TRUE] * len(gates)
        for node, (true, false) in problem.chances.items():
            if (true and false) or node in kept:
                self.inputs[len(self.gates)] = node
                self.sealed.add(len(self.gates))
                moved[node] = 2 * len(self.gates)
                self.gates.append(LEAF)
            elif not true:
                moved[node] = FALSE
        for ladder in problem.ladders:
            for rung, node in enumerate(ladder[1:]):
                moved[node] = self.all_of([moved[ladder[rung]], moved[node]])
        for node, (kind, count, arguments) in enumerate(gates):
            if arguments:
                moved[node] = self.combine(kind, count, [moved[part >> 1] ^ part & 1 for part in arguments])
        return [moved[root >> 1] ^ root & 1 for root in problem.roots]

    def seal_independent(self, literal: int) -> int:
        """For a gate over sealed nodes that nothing else uses."""
        if (node := literal >> 1) not in self.sealed:
            self.sealed.add(node)
            self.steps.append(Independent(node, *self.gates[node]))
        return literal

    def under(self, roots: Sequence[int]) -> list[int]:
        """The gates that are not sealed, each after its arguments."""
        gates, sealed = self.gates, self.sealed
        found = {root >> 1 for root in roots} - sealed
        stack = list(found)
        while stack:
            for literal in gates[stack.pop()][2]:
                if (node := literal >> 1) not in found and node not in sealed:
                    found.add(node)
                    stack.append(node)
        return sorted(found)

    def uses(self, nodes: Iterable[int], roots: Sequence[int]) -> Counter[int]:
        """How often each literal is a root or an argument of the nodes."""
        uses = Counter(roots)
        uses.update([literal for node in nodes for literal in self.gates[node][2]])
        return uses

    def subcircuit(self, roots: Sequence[int]) -> Subcircuit:
        gates, moved_roots, origins = finished(copy_of(self.gates, roots, self.sealed))
        return Subcircuit([*gates, (AND, 0, moved_roots)], origins)
