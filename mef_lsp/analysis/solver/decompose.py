"""Makes a problem's recipe: simplifies it, splits it into modules, and builds a BDD for each that needs one."""

from __future__ import annotations

from collections.abc import Iterable

from mef_lsp.analysis.probability.circuit import AND
from mef_lsp.analysis.solver.builder import Builder
from mef_lsp.analysis.solver.modules import split_modules
from mef_lsp.analysis.solver.problem import Problem
from mef_lsp.analysis.solver.recipe import Module, Recipe
from mef_lsp.analysis.solver.simplify import LARGE, simplify
from mef_lsp.analysis.solver.workbench import Subcircuit, Workbench

MAX_SPLITS = 4  # a module is simplified and split again, to this depth


def make_recipe(problem: Problem, builder: Builder, kept: Iterable[int] = ()) -> Recipe:
    """`kept` are variables that stay in the recipe although they surely do or do not occur."""
    bench = Workbench()
    roots = _Decomposer(bench, builder).seal(bench.load(problem, kept), MAX_SPLITS)
    return Recipe(bench.inputs, bench.steps, tuple(roots))


class _Decomposer:
    def __init__(self, bench: Workbench, builder: Builder) -> None:
        self._bench = bench
        self._builder = builder

    def seal(self, roots: list[int], splits: int) -> list[int]:
        """Sealed literals that mean the same."""
        bench = self._bench
        roots = simplify(bench, roots, self._builder.check_time)
        subcircuit = bench.subcircuit(roots)
        steps_before = len(bench.steps)
        splits = 0 if len(subcircuit.gates) > LARGE else splits
        roots = self._seal_modules(subcircuit, splits)
        if len(roots) == 1:
            return [self._seal_module(roots[0], splits if len(bench.steps) > steps_before else 0)]
        self._seal_by_bdd(roots)
        return roots

    def _seal_modules(self, subcircuit: Subcircuit, splits: int) -> list[int]:
        """All but a single root. Gives the roots over them."""
        bench, roots = self._bench, subcircuit.gates[-1][2]
        modules, groups = split_modules(subcircuit.gates)
        if len(roots) == 1:
            modules.discard(roots[0] >> 1)
        moved = {0: 0, **{node: 2 * origin for node, origin in subcircuit.origins.items()}}
        for node, (kind, count, arguments) in enumerate(subcircuit.gates[:-1]):
            if not arguments:
                continue
            literals = {part: moved[part >> 1] ^ part & 1 for part in arguments}
            for members in groups.get(node, ()):
                module = self._seal_module(bench.all_of([literals[part] for part in members]), splits)
                literals.update(dict.fromkeys(members, module))
            moved[node] = bench.combine(kind, count, [literals[part] for part in arguments])
            if node in modules:
                moved[node] = self._seal_module(moved[node], splits)
        return [moved[root >> 1] ^ root & 1 for root in roots]

    def _seal_module(self, literal: int, splits: int) -> int:
        self._builder.check_time()
        bench = self._bench
        if literal >> 1 in bench.sealed:
            return literal
        kind, _, arguments = bench.gates[literal >> 1]
        is_independent = len(bench.sealed.intersection([part >> 1 for part in arguments])) == len(arguments)
        if is_independent and (kind == AND or not self._builder.is_for_analysis):
            return bench.seal_independent(literal)
        if splits:
            return self.seal([literal], splits - 1)[0]
        self._seal_by_bdd([literal])
        return literal

    def _seal_by_bdd(self, roots: list[int]) -> None:
        bench = self._bench
        if nodes := tuple(dict.fromkeys(root >> 1 for root in roots if root >> 1 not in bench.sealed)):
            subcircuit = bench.subcircuit([2 * node for node in nodes])
            bdd, variables = self._builder.bdd(subcircuit.gates)
            signs = subcircuit.signs()
            origins = tuple(subcircuit.origins[each] for each in variables)
            bench.steps.append(Module(nodes, origins, tuple(signs[each] for each in variables), bdd))
            bench.sealed.update(nodes)
