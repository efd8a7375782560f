"""The minimal cut sets of a recipe's one root: how many there are, and the likeliest first.

The cut sets of a module replace its variable in those of the step that uses it, so they are never multiplied out.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from mef_lsp.analysis.probability.circuit import Chance
from mef_lsp.analysis.solver.builder import Builder
from mef_lsp.analysis.solver.minimal import Level, Zdd, minimal_solutions
from mef_lsp.analysis.solver.recipe import Independent, Module, Recipe
from mef_lsp.analysis.solver.workbench import NEGATIVE, POSITIVE


class Family(NamedTuple):
    """The sets of `low`, and each union of a set of `member` with one of `high`. None is the family of no sets."""

    size: int
    best: float  # the probability of its likeliest set
    member: Family | int  # an int is a variable of the problem
    high: Family | None
    low: Family | None


_ONLY_EMPTY = Family(1, 1.0, 0, None, None)

# Linked lists, which a search can branch without copying. Families come with the product of their `best`.
_Variables = tuple[int, "_Variables"] | None
_Pending = tuple[Family, float, "_Pending"] | None


def cut_sets(
    recipe: Recipe, chances: Mapping[int, Chance], known: dict[int, Zdd], builder: Builder
) -> Family | None:
    """`known` has the minimal solutions of modules, by node. It gains those that it lacks."""
    at_rest = {0: True, **dict.fromkeys(recipe.inputs, False)}
    # By node: the smallest sets of events that flip it from its state at rest.
    flips: dict[int, Family | None] = {0: None}
    for node, variable in recipe.inputs.items():
        true = chances[variable][0]
        flips[node] = Family(1, true, variable, _ONLY_EMPTY, None) if true else None
    for step in recipe.steps:
        builder.check_time()
        if isinstance(step, Independent):
            at_rest[step.node], flips[step.node] = _of_conjunction(step, at_rest, flips)
            continue
        (node,), (edge,) = step.nodes, step.bdd.roots
        at_rest[node] = step.bdd.holds(edge, [at_rest[each] for each in step.variables])
        if node not in known:
            levels = _levels(step, at_rest, flips)
            known[node] = minimal_solutions(
                step.bdd, edge ^ at_rest[node], levels, builder.spare_bytes, builder.check_time
            )
        flips[node] = _of_module(known[node], [flips[each] for each in step.variables])
    (root,) = recipe.roots
    return _ONLY_EMPTY if at_rest[root >> 1] != root & 1 else flips[root >> 1]


def likeliest(family: Family | None, check_time: Callable[[], None]) -> Iterator[list[int]]:
    """The variables of each set. Each choice is known by the best that it leads to, so none is wasted."""
    serial = count(0, -1)  # among equals the latest, which keeps the heap small
    heap: list[tuple[float, int, float, _Variables, _Pending]] = []
    if family is not None:
        heap.append((-family.best, next(serial), 1.0, None, _pushed(family, None)))
    while heap:
        check_time()
        _, _, product, variables, pending = heappop(heap)
        while pending is not None:
            (_, best, member, high, low), _, pending = pending
            if isinstance(member, int):
                variables, product = (member, variables), product * best
                continue
            assert high is not None
            choices = [_pushed(member, _pushed(high, pending))]
            if low is not None:
                choices.insert(low.best < member.best * high.best, _pushed(low, pending))
                other = choices[1]
                heappush(
                    heap, (-product * (other[1] if other else 1.0), next(serial), product, variables, other)
                )
            pending = choices[0]
        found = []
        while variables is not None:
            variable, variables = variables
            found.append(variable)
        yield found


def _pushed(family: Family, pending: _Pending) -> _Pending:
    if family is _ONLY_EMPTY:
        return pending
    return family, family.best * (pending[1] if pending else 1.0), pending


def _joined(member: Family | None, high: Family | None, low: Family | None) -> Family | None:
    if member is None or high is None:
        return low
    size, best = member.size * high.size, member.best * high.best
    return (
        Family(size + low.size, max(best, low.best), member, high, low)
        if low
        else Family(size, best, member, high, None)
    )


def _of_conjunction(
    step: Independent, at_rest: Mapping[int, bool], flips: Mapping[int, Family | None]
) -> tuple[bool, Family | None]:
    """It becomes true when all its false arguments flip, and false when any one of them does."""
    false = [literal >> 1 for literal in step.arguments if at_rest[literal >> 1] == literal & 1]
    family = _ONLY_EMPTY if false else None
    for node in false:
        family = _joined(flips[node], family, None)
    for literal in () if false else step.arguments:
        family = _joined(flips[literal >> 1], _ONLY_EMPTY, family)
    return not false, family


def _of_module(solutions: Zdd, members: list[Family | None]) -> Family | None:
    families = [None, _ONLY_EMPTY]
    for level, high, low in zip(solutions.levels, solutions.highs, solutions.lows, strict=True):
        families.append(_joined(members[level], families[high], families[low]))
    return families[solutions.root]


def _levels(step: Module, at_rest: Mapping[int, bool], flips: Mapping[int, Family | None]) -> list[Level]:
    root_at_rest = at_rest[step.nodes[0]]
    return [
        Level(
            at_rest[node],
            flips[node] is not None,
            signs == (POSITIVE if at_rest[node] == root_at_rest else NEGATIVE),
        )
        for node, signs in zip(step.variables, step.signs, strict=True)
    ]
