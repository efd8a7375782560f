"""The minimal solutions of a BDD, as a zero-suppressed diagram (after Rauzy, 1993).

At rest no basic event occurs. A variable that stands for a module may then be true, so a solution is a set of
variables that are flipped from their state at rest, and that flip the root.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mef_lsp.analysis.solver.bdd import Bdd

NO_SET, EMPTY_SET = 0, 1  # the two terminal families
_BYTES_PER_ENTRY = 110
_CHECK_EVERY = 0xFFF


class Level(NamedTuple):
    is_true_at_rest: bool
    can_flip: bool
    only_helps: bool  # flipping it never undoes a solution


class Zdd(NamedTuple):
    """Node n + 2 holds the sets of `lows[n]`, and those of `highs[n]` with the variable of `levels[n]` added."""

    levels: list[int]
    highs: list[int]
    lows: list[int]
    root: int


def minimal_solutions(
    bdd: Bdd, edge: int, of_levels: Sequence[Level], most_bytes: int, check_time: Callable[[], None]
) -> Zdd:
    """`edge` must be false at rest. Raises MemoryError past `most_bytes`."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), 3 * len(of_levels) + 1000))
    level_of, high_of, low_of = bdd.level_of_nodes().tolist(), bdd.high.tolist(), bdd.low.tolist()
    levels, highs, lows = [-1, -1], [NO_SET, NO_SET], [NO_SET, NO_SET]
    shared: dict[int, int] = {}
    known = {0: EMPTY_SET, 1: NO_SET}
    differences: dict[int, int] = {}
    remainders: dict[int, int] = {}

    def node(level: int, high: int, low: int) -> int:
        if not high:
            return low
        found = shared.setdefault((level << 28 | high) << 28 | low, len(levels))
        if found == len(levels):
            levels.append(level)
            highs.append(high)
            lows.append(low)
        return found

    def check_budget() -> None:
        check_time()
        room = most_bytes // _BYTES_PER_ENTRY - 2 * len(shared) - len(known) - len(level_of)
        if room < most_bytes // _BYTES_PER_ENTRY // 8:
            raise MemoryError
        if len(differences) + len(remainders) > room:
            differences.clear()
            remainders.clear()

    def difference(sets: int, others: int) -> int:
        level = levels[sets]
        while levels[others] > level:
            others = lows[others]
        if not others or sets == others:
            return NO_SET if others else sets
        if sets <= EMPTY_SET:
            return sets
        found = differences.get(key := sets << 28 | others)
        if found is None:
            if levels[others] == level:
                high, low = difference(highs[sets], highs[others]), difference(lows[sets], lows[others])
            else:
                high, low = highs[sets], difference(lows[sets], others)
            found = sets if high == highs[sets] and low == lows[sets] else node(level, high, low)
            differences[key] = found
            if not len(differences) & _CHECK_EVERY:
                check_budget()
        return found

    def without_supersets(sets: int, others: int) -> int:
        level = levels[sets]
        while levels[others] > level:
            others = lows[others]
        if not others:
            return sets
        if others == EMPTY_SET or sets == others:
            return NO_SET
        found = remainders.get(key := sets << 28 | others)
        if found is None:
            high, low = highs[sets], lows[sets]
            if levels[others] == level:
                high, others = without_supersets(high, highs[others]), lows[others]
            if others:
                high, low = high and without_supersets(high, others), low and without_supersets(low, others)
            found = sets if high == highs[sets] and low == lows[sets] else node(level, high, low)
            remainders[key] = found
            if not len(remainders) & _CHECK_EVERY:
                check_budget()
        return found

    def minimal(edge: int) -> int:
        found = known.get(edge)
        if found is None:
            level, sign = level_of[edge >> 1], edge & 1
            is_true_at_rest, can_flip, only_helps = of_levels[level]
            flipped, resting = high_of[edge >> 1] ^ sign, low_of[edge >> 1] ^ sign
            if is_true_at_rest:
                flipped, resting = resting, flipped
            found = minimal(resting)
            if can_flip and found != EMPTY_SET:
                # If the variable only helps, a set that holds a solution without it is that very solution.
                remove = difference if only_helps else without_supersets
                found = node(level, remove(minimal(flipped), found), found)
            known[edge] = found
            if not len(known) & _CHECK_EVERY:
                check_budget()
        return found

    try:
        return _reachable(Zdd(levels, highs, lows, minimal(edge)))
    finally:
        # The functions refer to each other, and a worker collects no cycles.
        for each in (shared, known, differences, remainders, levels, highs, lows, level_of, high_of, low_of):
            each.clear()


def _reachable(all_nodes: Zdd) -> Zdd:
    """From lists that have entries for the terminals too."""
    levels, highs, lows, root = all_nodes
    wanted = {root}
    for node in range(root, EMPTY_SET, -1):
        if node in wanted:
            wanted.update((highs[node], lows[node]))
    nodes = sorted(wanted - {NO_SET, EMPTY_SET})
    moved = {node: place for place, node in enumerate([NO_SET, EMPTY_SET, *nodes])}
    return Zdd(
        [levels[node] for node in nodes],
        [moved[highs[node]] for node in nodes],
        [moved[lows[node]] for node in nodes],
        moved[root],
    )
