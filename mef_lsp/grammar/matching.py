"""Explains why a row of children does not fit a content model."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mef_lsp.grammar.content import State
from mef_lsp.grammar.tables import ElementType


class Mismatch(NamedTuple):
    """Children are given by their index in the row."""

    missing: list[State]
    extra: list[int]
    displaced: list[int]  # the fewest children that must move
    order: list[int]  # all children, as they should stand


def run(start: State, tags: Iterable[str]) -> State | None:
    """The state after these children, or None if one of them cannot stand where it does."""
    state = start
    for tag in tags:
        following = state.moves.get(tag)
        if following is None:
            return None
        state = following
    return state


def diagnose(parent: ElementType, tags: Sequence[str]) -> Mismatch:
    """Each tag must be one that the parent can hold."""
    first_rank = {tag: state.rank for state in reversed(parent.states) for tag in state.slot.types}
    ranks = [first_rank[tag] for tag in tags]
    order = sorted(range(len(tags)), key=ranks.__getitem__)
    missing: list[State] = []
    extra: list[int] = []
    state = parent.start
    for index in order:
        route = state.route_to(tags[index])
        if route is None:
            extra.append(index)
        else:
            missing += route[:-1]
            state = route[-1]
    missing += state.shortest_ending()
    fitting = sorted(set(order).difference(extra))
    return Mismatch(missing, sorted(extra), _out_of_order(fitting, ranks), order)


def _out_of_order(indices: list[int], ranks: list[int]) -> list[int]:
    """The fewest children to move so that the ranks of the others rise. Given a choice, later ones move."""
    tails: list[int] = []
    lengths: dict[int, int] = {}
    for index in reversed(indices):
        lengths[index] = length = bisect_right(tails, -ranks[index])
        tails[length : length + 1] = [-ranks[index]]
    wanted, floor = len(tails) - 1, 0
    displaced = []
    for index in indices:
        if lengths[index] == wanted and ranks[index] >= floor:
            wanted, floor = wanted - 1, ranks[index]
        else:
            displaced.append(index)
    return displaced
