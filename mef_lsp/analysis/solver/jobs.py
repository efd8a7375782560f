"""What a worker can be asked, and what it answers. All of it is plain data."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.analysis.probability.circuit import Chance
from mef_lsp.analysis.solver.problem import Problem


class Failure(NamedTuple):
    """The answer to any job that could not be done."""

    reason: str


class Solve(NamedTuple):
    problem: Problem


class Weigh(NamedTuple):
    """Solves a problem with the recipe of an earlier one of the same shape."""

    recipe: bytes
    chances: dict[int, Chance]


class Solved(NamedTuple):
    probabilities: list[float]  # of each root
    recipe: bytes | None = None  # if it is new


class Analyse(NamedTuple):
    """Asks for the cut sets of a problem's one root, and for what each event does to it."""

    problem: Problem
    keys: dict[int, str]  # by variable: its event, by which the answer names it
    most_sets: int
    recipe: bytes | None = None  # from an earlier problem of the same shape


class Effect(NamedTuple):
    chances: tuple[float, ...]  # of the event, under each of its flavours
    if_occurs: float  # the probability of the root
    if_not: float
    birnbaum: float  # the difference of those two, without cancellation
    drop: float  # how far the probability falls if the event does not occur, likewise


class Analysed(NamedTuple):
    probability: float
    effects: dict[str, Effect]
    omits_zeros: bool  # events of the probability 0 have no effects, since they made the BDD too large
    set_count: int | Failure
    sets: list[tuple[float, tuple[str, ...]]]  # the likeliest first, each with its probability
    recipe: bytes | None = None  # if it is new


class FindClash(NamedTuple):
    """Asks why a problem's roots cannot all hold."""

    problem: Problem
    keys: dict[int, str]


class Clash(NamedTuple):
    roots: tuple[int, ...]  # their indexes; none if all the roots can hold together
    # The events whose truth it takes for them to clash, each with that truth. None if they could not be found.
    events: tuple[tuple[str, bool], ...] | None
    are_opposites: bool = False  # two roots, of which one is then the negation of the other


Job = Solve | Weigh | Analyse | FindClash
Answer = Solved | Analysed | Clash | Failure
