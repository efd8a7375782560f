"""Finds a smallest reason why some formulae cannot hold together."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import combinations
from math import comb
from operator import and_
from typing import TypeVar

from oxidd.bcdd import BCDDFunction

from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.circuit import FALSE, TRUE
from mef_lsp.analysis.solver.attempt import SMALL
from mef_lsp.analysis.solver.builder import SHARED_NODES, Builder
from mef_lsp.analysis.solver.jobs import Clash
from mef_lsp.analysis.solver.problem import Problem
from mef_lsp.analysis.solver.simplify import simplify
from mef_lsp.analysis.solver.workbench import Workbench

T = TypeVar("T")

# All subsets of a size are tried while there are no more than this. After that, members are dropped one by one.
MOST_SUBSETS = 2_000
_NODES_FOR_EVENTS = 600_000


def find_clash(problem: Problem, keys: Mapping[int, str], builder: Builder) -> Clash:
    """Among the roots, and among the variables that surely do or do not occur. It has no roots if there is none."""
    core = _within((SMALL, SHARED_NODES, sys.maxsize), partial(_core, problem, builder))
    if not core:
        return Clash((), ())
    problem = problem._replace(roots=tuple(problem.roots[index] for index in core))
    certain = [each for each in problem.certain_variables() if each in keys]
    needed, are_opposites = None, False
    try:
        needed, are_opposites = _within(
            (SMALL, _NODES_FOR_EVENTS), partial(_events, problem, certain, builder)
        )
    except (MemoryError, NoNumber):
        with suppress(NoNumber):
            needed = _events_by_folding(problem, certain, builder.check_time)
    events = (
        None if needed is None else tuple((keys[each], bool(problem.chances[each][0])) for each in needed)
    )
    return Clash(core, events, are_opposites)


def _within(budgets: Sequence[int], search: Callable[[int], T]) -> T:
    """Tries budgets of nodes in turn, since a large manager takes longer to make than most searches do."""
    for nodes in budgets[:-1]:
        with suppress(MemoryError):
            return search(nodes)
    return search(budgets[-1])


def _core(problem: Problem, builder: Builder, nodes: int) -> tuple[int, ...] | None:
    functions, _ = _functions(problem, (), builder, nodes)
    return _smallest(functions, functions[0].manager.true(), builder.check_time)


def _events(problem: Problem, certain: list[int], builder: Builder, nodes: int) -> tuple[list[int], bool]:
    """The variables that the clash of all the roots rests on, and whether two roots are then opposites."""
    functions, variables = _functions(problem, set(certain), builder, nodes)
    facts = [function if problem.chances[each][0] else ~function for each, function in variables.items()]
    needed = _smallest(facts, reduce(and_, functions), builder.check_time)
    assert needed is not None
    given = reduce(and_, (facts[index] for index in needed), functions[0].manager.true())
    are_opposites = len(functions) == 2 and not (functions[0].equiv(functions[1]) & given).satisfiable()
    return [each for index, each in enumerate(variables) if index in needed], are_opposites


def _events_by_folding(
    problem: Problem, certain: list[int], check_time: Callable[[], None]
) -> list[int] | None:
    """Without a BDD, so it finds only a clash that shows once the constants are put in."""

    def clashes(constants: list[int]) -> bool:
        check_time()
        bench = Workbench()
        return bench.all_of(bench.load(problem, set(certain).difference(constants))) == FALSE

    return _irreducible(certain, clashes)


def _functions(
    problem: Problem, kept: Collection[int], builder: Builder, nodes: int
) -> tuple[list[BCDDFunction], dict[int, BCDDFunction]]:
    """Those of the roots, and of the kept variables that they hold."""
    bench = Workbench()
    roots = bench.load(problem, kept)
    under = {literal >> 1 for literal in bench.uses(bench.under(roots), roots)}
    variables = {each: 2 * node for node, each in bench.inputs.items() if each in kept and node in under}
    # As roots, the kept variables are not merged with others. With TRUE, no root is taken for the only one.
    literals = simplify(bench, [*roots, *variables.values(), TRUE], builder.check_time)
    functions = builder.functions(bench.subcircuit(literals).gates, len(roots), nodes)
    return functions[: len(roots)], dict(zip(variables, functions[len(roots) :], strict=False))


def _irreducible(members: Sequence[int], clashes: Callable[[list[int]], bool]) -> list[int] | None:
    """Drops what it can, in ever smaller runs. None if even all of them do not clash."""
    if not clashes(kept := list(members)):
        return None
    run = len(kept)
    while run:
        for start in reversed(range(0, len(kept), run)):
            if clashes(fewer := kept[:start] + kept[start + run :]):
                kept = fewer
        run //= 2
    return kept


def _smallest(
    functions: Sequence[BCDDFunction], given: BCDDFunction, check_time: Callable[[], None]
) -> tuple[int, ...] | None:
    """The indexes of as few functions as it takes to contradict `given`. None if all of them do not."""

    def clashes(indexes: Collection[int]) -> bool:
        check_time()
        joint = given
        for index in indexes:
            if not (joint := joint & functions[index]).satisfiable():
                break
        return not joint.satisfiable()

    everything = range(len(functions))
    size, tried = 0, 0
    while size <= len(functions) and (
        size < 2 or (tried := tried + comb(len(functions), size)) <= MOST_SUBSETS
    ):
        if size == 3 and not clashes(everything):
            return None
        if (found := next(filter(clashes, combinations(everything, size)), None)) is not None:
            return found
        size += 1
    kept = _irreducible(everything, clashes)
    return None if kept is None else tuple(kept)
