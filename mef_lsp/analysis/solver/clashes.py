"""Finds a smallest reason why some formulae cannot hold together."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import combinations
from math import comb
from operator import and_
from typing import TypeVar

from oxidd.bcdd import BCDDFunction

from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.circuit import TRUE
from mef_lsp.analysis.solver.builder import Builder
from mef_lsp.analysis.solver.jobs import Clash
from mef_lsp.analysis.solver.problem import Problem
from mef_lsp.analysis.solver.simplify import simplify
from mef_lsp.analysis.solver.workbench import Workbench

T = TypeVar("T")

# All subsets of a size are tried while there are no more than this. After that, members are dropped one by one.
MOST_SUBSETS = 2_000


def find_clash(problem: Problem, keys: Mapping[int, str], builder: Builder) -> Clash:
    """Among the roots, and among the variables that surely do or do not occur. It has no roots if there is none."""
    core = _with_room(partial(_core, problem, builder))
    if not core:
        return Clash((), ())
    chosen = problem._replace(roots=tuple(problem.roots[index] for index in core))
    try:
        return _with_room(partial(_with_events, core, chosen, keys, builder))
    except (MemoryError, NoNumber):
        return Clash(core, None)


def _with_room(search: Callable[[bool], T]) -> T:
    """Most searches fit in a small manager, and a large one takes longer to make than they do."""
    with suppress(MemoryError):
        return search(True)
    return search(False)


def _core(problem: Problem, builder: Builder, is_small: bool) -> tuple[int, ...] | None:
    functions, _ = _functions(problem, (), builder, is_small)
    return _smallest(functions, functions[0].manager.true(), builder.check_time)


def _with_events(
    core: tuple[int, ...], problem: Problem, keys: Mapping[int, str], builder: Builder, is_small: bool
) -> Clash:
    """The problem has only the roots that clash."""
    functions, variables = _functions(problem, keys.keys() & problem.certain_variables(), builder, is_small)
    certain = list(variables)
    facts = [variables[each] if problem.chances[each][0] else ~variables[each] for each in certain]
    needed = _smallest(facts, reduce(and_, functions), builder.check_time)
    assert needed is not None
    given = reduce(and_, (facts[index] for index in needed), functions[0].manager.true())
    are_opposites = len(core) == 2 and not (functions[0].equiv(functions[1]) & given).satisfiable()
    events = tuple((keys[certain[index]], bool(problem.chances[certain[index]][0])) for index in needed)
    return Clash(core, events, are_opposites)


def _functions(
    problem: Problem, kept: Collection[int], builder: Builder, is_small: bool
) -> tuple[list[BCDDFunction], dict[int, BCDDFunction]]:
    """Those of the roots, and of the kept variables that they hold."""
    bench = Workbench()
    roots = bench.load(problem, kept)
    under = {literal >> 1 for literal in bench.uses(bench.under(roots), roots)}
    nodes = {variable: node for node, variable in bench.inputs.items() if variable in kept and node in under}
    # As roots, the kept variables are not merged with others. With TRUE, no root is taken for the only one.
    literals = simplify(bench, [*roots, *(2 * node for node in nodes.values()), TRUE], builder.check_time)
    functions = builder.functions(bench.subcircuit(literals).gates, is_small=is_small)
    return functions[: len(roots)], dict(zip(nodes, functions[len(roots) :], strict=False))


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
    if not clashes(everything):
        return None
    kept = list(everything)
    for index in everything:
        if clashes(fewer := [each for each in kept if each != index]):
            kept = fewer
    return tuple(kept)
