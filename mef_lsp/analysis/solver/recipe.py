"""The structure that solving builds. It holds no probability, so it serves again when values change."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from mef_lsp.analysis.probability.circuit import Chance, independent_chance, signed
from mef_lsp.analysis.solver.bdd import Bdd


class Independent(NamedTuple):
    """A gate whose arguments share no variable."""

    node: int
    kind: int
    threshold: int
    arguments: tuple[int, ...]


class Module(NamedTuple):
    """Gates that need a BDD."""

    nodes: tuple[int, ...]  # one for each root of the BDD
    variables: tuple[int, ...]  # the node at each of its levels
    signs: tuple[int, ...]  # of each of those, as `Subcircuit.signs` gives them
    bdd: Bdd


Step = Independent | Module


class Recipe(NamedTuple):
    """Each step works on inputs and on the results of earlier steps. With one root, they form a tree."""

    inputs: dict[int, int]  # by node: the problem's variable
    steps: list[Step]
    roots: tuple[int, ...]

    def chances(self, of_variables: Mapping[int, Chance]) -> dict[int, Chance]:
        """Of every node."""
        chances = {0: (1.0, 0.0), **{node: of_variables[variable] for node, variable in self.inputs.items()}}
        for step in self.steps:
            if isinstance(step, Independent):
                parts = (signed(chances[literal >> 1], literal) for literal in step.arguments)
                chances[step.node] = independent_chance(step.kind, step.threshold, parts)
            else:
                found = step.bdd.chances([chances[node] for node in step.variables])
                chances.update(zip(step.nodes, found, strict=True))
        return chances

    def probabilities(self, of_variables: Mapping[int, Chance]) -> list[float]:
        """Of each root."""
        chances = self.chances(of_variables)
        return [min(1.0, chances[root >> 1][root & 1]) for root in self.roots]
