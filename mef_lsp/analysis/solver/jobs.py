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
    """Solves a problem with the plan of an earlier one of the same shape."""

    plan: bytes
    chances: dict[int, Chance]


class Solved(NamedTuple):
    probabilities: list[float]  # of each root
    plan: bytes | None = None  # if it is new


Job = Solve | Weigh
Answer = Solved | Failure
