"""What each variable does to the probability of a recipe's one root, from one pass down its steps.

Only sums and products of probabilities are taken, so an event that is in every cut set leaves exactly 0. The one
subtraction, in the Birnbaum measure, is done on long integers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from math import frexp, ldexp
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mef_lsp.analysis.probability.circuit import Chance, signed
from mef_lsp.analysis.solver.bdd import Bdd, Floats
from mef_lsp.analysis.solver.jobs import Effect
from mef_lsp.analysis.solver.problem import Problem
from mef_lsp.analysis.solver.recipe import Independent, Recipe

_GUARD_BITS = 300  # below the probability of the root
_MOST_BITS = 1000  # a float cannot hold a longer integer
_NOISE = 2.0**24  # in units of the last bit: what rounding down at each level can add up to


class _Influence(NamedTuple):
    """Of one node on another."""

    if_true: Chance
    if_false: Chance
    slope: float  # the difference of the two, without cancellation


def effects(problem: Problem, recipe: Recipe, check_time: Callable[[], None]) -> dict[int, Effect]:
    """By variable. A ladder is one event, and stands under its first variable."""
    chances = recipe.chances(problem.chances)
    (root,) = recipe.roots
    on_root = {
        root >> 1: _Influence(signed((1.0, 0.0), root), signed((0.0, 1.0), root), -1.0 if root & 1 else 1.0)
    }
    for step in reversed(recipe.steps):
        check_time()
        if (outer := on_root.get(step.node if isinstance(step, Independent) else step.nodes[0])) is None:
            continue
        if isinstance(step, Independent):
            inner = list(_in_conjunction(step.arguments, chances))
        else:
            found = _in_bdd(step.bdd, [chances[node] for node in step.variables], check_time)
            inner = list(zip(step.variables, found, strict=True))
        on_root.update({node: _chained(each, outer) for node, each in inner})
    whole = signed(chances[root >> 1], root)
    none = _Influence(whole, whole, 0.0)
    influences = {variable: on_root.get(node, none) for node, variable in recipe.inputs.items()}
    drops = {variable: problem.chances[variable][0] * each.slope for variable, each in influences.items()}
    values = {}
    for first, *others in problem.ladders:
        check_time()
        values[first] = tuple(accumulate((problem.chances[each][0] for each in (first, *others)), mul))
        for variable in others:
            influences.pop(variable, None)
        if first in influences:
            certain = recipe.chances(problem.chances | dict.fromkeys([first, *others], (1.0, 0.0)))
            influences[first] = _between(signed(certain[root >> 1], root), influences[first].if_false)
    return {
        variable: Effect(
            values.get(variable, problem.chances[variable][:1]),
            if_true[0],
            if_false[0],
            slope,
            drops[variable],
        )
        for variable, (if_true, if_false, slope) in influences.items()
    }


def _between(if_true: Chance, if_false: Chance) -> _Influence:
    return _Influence(
        if_true, if_false, if_true[0] - if_false[0] if if_false[0] < 0.5 else if_false[1] - if_true[1]
    )


def _chained(inner: _Influence, outer: _Influence) -> _Influence:
    def mixed(chance: Chance) -> Chance:
        true, false = chance
        return true * outer.if_true[0] + false * outer.if_false[0], true * outer.if_true[
            1
        ] + false * outer.if_false[1]

    return _Influence(mixed(inner.if_true), mixed(inner.if_false), inner.slope * outer.slope)


def _in_conjunction(
    arguments: Sequence[int], chances: Mapping[int, Chance]
) -> Iterator[tuple[int, _Influence]]:
    def both(first: Chance, second: Chance) -> Chance:
        return first[0] * second[0], first[1] + first[0] * second[1]

    own = [signed(chances[literal >> 1], literal) for literal in arguments]
    before = accumulate(own, both, initial=(1.0, 0.0))
    after = list(accumulate(reversed(own[1:]), both, initial=(1.0, 0.0)))
    for literal, others in zip(arguments, map(both, before, reversed(after)), strict=True):
        if literal & 1:
            yield literal >> 1, _Influence((0.0, 1.0), others, -others[0])
        else:
            yield literal >> 1, _Influence(others, (0.0, 1.0), others[0])


def _in_bdd(bdd: Bdd, chances: Sequence[Chance], check_time: Callable[[], None]) -> list[_Influence]:
    """With a variable fixed, the root's chance is that of the paths through its level, and of those that skip it."""
    if not chances:
        return []
    below, flow = bdd.probabilities(chances), _flow(bdd, chances)
    level_of, firsts = bdd.level_of_nodes(), bdd.starts[:-1]
    plain, complemented = flow[::2], flow[1::2]
    by_branch = [
        [plain * below[edges ^ outcome] + complemented * below[edges ^ outcome ^ 1] for outcome in (0, 1)]
        for edges in (bdd.high, bdd.low)
    ]
    of_nodes = np.array(chances)[level_of]
    skipped_from = np.concatenate([level_of[bdd.high >> 1], level_of[bdd.low >> 1]]) + 1
    fixed: list[list[list[float]]] = [[], []]
    for outcome in (0, 1):
        check_time()
        weights = np.concatenate([by_branch[branch][outcome] * of_nodes[:, branch] for branch in (0, 1)])
        skipping = _covering_sums(skipped_from, np.tile(level_of, 2), weights, len(chances))
        for branch in (0, 1):
            fixed[branch].append((np.add.reduceat(by_branch[branch][outcome], firsts) + skipping).tolist())
    (root,) = bdd.roots
    gaps = _gaps(bdd, chances, min(below[root], below[root ^ 1]), check_time)
    slopes = np.add.reduceat((plain - complemented) * gaps, firsts).tolist()
    if_true, if_false = (zip(*each, strict=True) for each in fixed)
    return list(map(_Influence, if_true, if_false, slopes))


def _flow(bdd: Bdd, chances: Sequence[Chance]) -> Floats:
    """By edge: the probability that the way from the root leads through it."""
    flow = np.zeros(2 * bdd.starts[-1])
    flow[bdd.roots[0]] = 1.0
    for level, chance in reversed(list(zip(bdd.levels(), chances, strict=True))):
        for sign in (0, 1):
            arriving = flow[sign::2][level].copy()
            np.add.at(flow, bdd.high[level] ^ sign, arriving * chance[0])
            np.add.at(flow, bdd.low[level] ^ sign, arriving * chance[1])
    return flow


def _covering_sums(starts: NDArray[np.intp], ends: NDArray[np.intp], weights: Floats, size: int) -> Floats:
    """For each place, the sum of the weights whose ranges hold it. A segment tree does that without subtracting."""
    tree = np.zeros(2 * size)
    starts, ends = starts + size, ends + size
    while (is_open := starts < ends).any():
        starts, ends, weights = starts[is_open], ends[is_open], weights[is_open]
        tree += np.bincount(starts, weights * (starts & 1), 2 * size)
        tree += np.bincount(ends - 1, weights * (ends & 1), 2 * size)
        starts, ends = (starts + 1) >> 1, ends >> 1
    places, sums = np.arange(size, 2 * size), np.zeros(size)
    while places.any():
        sums += tree[places]
        places >>= 1
    return sums


def _gaps(bdd: Bdd, chances: Sequence[Chance], scale: float, check_time: Callable[[], None]) -> Floats:
    """By node: how much likelier its high edge is than its low one, which may be far below a float's last digit."""
    bits = min(_MOST_BITS, _GUARD_BITS - frexp(scale)[1]) if scale else _MOST_BITS
    one = 1 << bits
    exact, gaps = np.full(bdd.starts[-1], one, dtype=object), np.zeros(bdd.starts[-1])

    def of_edges(edges: NDArray[np.int32]) -> NDArray[np.object_]:
        values: NDArray[np.object_] = exact[edges >> 1]
        is_complemented = (edges & 1).astype(bool)
        values[is_complemented] = one - values[is_complemented]
        return values

    for level, (true, false) in zip(bdd.levels(), chances, strict=True):
        check_time()
        high, low = of_edges(bdd.high[level]), of_edges(bdd.low[level])
        gap = high - low
        numerator, denominator = min(true, false).as_integer_ratio()
        share = gap * numerator >> denominator.bit_length() - 1
        exact[level] = low + share if true < false else high - share
        gaps[level] = gap.astype(float)
    gaps[np.abs(gaps) < _NOISE] = 0.0
    return gaps * ldexp(1.0, -bits)
