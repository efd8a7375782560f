"""Makes a problem's plan: simplifies it, splits it into modules, and builds a diagram for each that needs one."""

from __future__ import annotations

from collections.abc import Iterable

from mef_lsp.analysis.solver.builder import Builder
from mef_lsp.analysis.solver.graph import Formula, Graph
from mef_lsp.analysis.solver.modules import split_modules
from mef_lsp.analysis.solver.plan import Module, Plan
from mef_lsp.analysis.solver.problem import Problem
from mef_lsp.analysis.solver.simplify import LARGE, simplify

MAX_SPLITS = 4  # a module is simplified and split again, to this depth


def make_plan(problem: Problem, builder: Builder, kept: Iterable[int] = ()) -> Plan:
    """`kept` are variables that stay in the plan although they surely do or do not occur."""
    graph = Graph()
    roots = _Planner(graph, builder).seal(graph.load(problem, kept), MAX_SPLITS)
    return Plan(graph.inputs, graph.steps, tuple(roots))


class _Planner:
    def __init__(self, graph: Graph, builder: Builder) -> None:
        self._graph = graph
        self._builder = builder

    def seal(self, roots: list[int], splits: int) -> list[int]:
        """Sealed literals that mean the same."""
        graph = self._graph
        roots = simplify(graph, roots, self._builder.check_time)
        formula = graph.formula(roots)
        steps_before = len(graph.steps)
        splits = 0 if len(formula.gates) > LARGE else splits
        roots = self._seal_modules(formula, splits)
        if len(roots) == 1:
            return [self._seal_module(roots[0], splits if len(graph.steps) > steps_before else 0)]
        self._seal_by_diagram(roots)
        return roots

    def _seal_modules(self, formula: Formula, splits: int) -> list[int]:
        """All but a single root. Gives the roots over them."""
        graph, roots = self._graph, formula.gates[-1][2]
        modules, groups = split_modules(formula.gates)
        if len(roots) == 1:
            modules.discard(roots[0] >> 1)
        moved = {0: 0, **{node: 2 * origin for node, origin in formula.origins.items()}}
        for node, (kind, count, arguments) in enumerate(formula.gates[:-1]):
            if not arguments:
                continue
            literals = {part: moved[part >> 1] ^ part & 1 for part in arguments}
            for members in groups.get(node, ()):
                module = self._seal_module(graph.all_of([literals[part] for part in members]), splits)
                literals.update(dict.fromkeys(members, module))
            moved[node] = graph.combine(kind, count, [literals[part] for part in arguments])
            if node in modules:
                moved[node] = self._seal_module(moved[node], splits)
        return [moved[root >> 1] ^ root & 1 for root in roots]

    def _seal_module(self, literal: int, splits: int) -> int:
        self._builder.check_time()
        graph = self._graph
        if literal >> 1 in graph.sealed:
            return literal
        arguments = graph.gates[literal >> 1][2]
        if len(graph.sealed.intersection([part >> 1 for part in arguments])) == len(arguments):
            return graph.seal_independent(literal)
        if splits:
            return self.seal([literal], splits - 1)[0]
        self._seal_by_diagram([literal])
        return literal

    def _seal_by_diagram(self, roots: list[int]) -> None:
        graph = self._graph
        if nodes := tuple(dict.fromkeys(root >> 1 for root in roots if root >> 1 not in graph.sealed)):
            formula = graph.formula([2 * node for node in nodes])
            diagram, variables = self._builder.diagram(formula.gates)
            graph.steps.append(Module(nodes, tuple(formula.origins[each] for each in variables), diagram))
            graph.sealed.update(nodes)
