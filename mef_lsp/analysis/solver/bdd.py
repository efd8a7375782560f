"""A finished binary decision diagram (BDD) as arrays, on which a pass takes a whole level at a time.

An edge is twice the index of a node, plus one if it is complemented. Node 0 is the terminal, so the edges 0 and 1
are true and false. Levels count from the bottom, and a node comes after those that it leads to.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mef_lsp.analysis.probability.circuit import Chance

Edges = NDArray[np.int32]
Floats = NDArray[np.float64]


class Bdd(NamedTuple):
    starts: list[int]  # the first node of each level, and then the number of nodes
    high: Edges  # by node: where it leads if its variable is true
    low: Edges
    roots: list[int]

    def levels(self) -> Iterator[slice]:
        return (slice(*bounds) for bounds in pairwise(self.starts))

    def level_of_nodes(self) -> NDArray[np.intp]:
        """The terminal is at -1."""
        return np.repeat(np.arange(-1, len(self.starts) - 1), np.diff(self.starts, prepend=0))

    def holds(self, edge: int, truths: Sequence[bool]) -> bool:
        """When the levels' variables have these truths."""
        while edge > 1:
            branch = self.high if truths[bisect_right(self.starts, edge >> 1) - 1] else self.low
            edge = int(branch[edge >> 1]) ^ edge & 1
        return not edge

    def probabilities(self, chances: Sequence[Chance]) -> Floats:
        """By edge. An edge and its complement are summed separately, so nothing is ever subtracted."""
        by_edge = np.empty(2 * self.starts[-1])
        by_edge[:2] = 1.0, 0.0
        plain, complemented = by_edge[::2], by_edge[1::2]
        high, low = self.high.astype(np.intp), self.low.astype(np.intp)
        other_high, other_low = high ^ 1, low ^ 1
        for level, (true, false) in zip(self.levels(), chances, strict=True):
            plain[level] = true * by_edge[high[level]] + false * by_edge[low[level]]
            complemented[level] = true * by_edge[other_high[level]] + false * by_edge[other_low[level]]
        return by_edge

    def chances(self, chances: Sequence[Chance]) -> list[Chance]:
        """Of each root, from those of the levels' variables."""
        by_edge = self.probabilities(chances)
        return [(float(by_edge[root]), float(by_edge[root ^ 1])) for root in self.roots]
