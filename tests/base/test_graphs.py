"""The graph algorithms against the transitive closure, and the special functions against closed forms."""

import math
import random

import pytest

from mef_lsp.base import graphs
from mef_lsp.checks.rules.scram._special_functions import incomplete_beta, upper_gamma


@pytest.mark.parametrize("seed", range(40))
def test_against_the_closure(seed):
    rng, vertices = random.Random(seed), range(14)
    edges = {each: rng.sample(vertices, rng.choice([0, 1, 1, 2])) for each in vertices}
    below = {each: set(edges[each]) for each in vertices}
    for middle in vertices:
        for each in vertices:
            if middle in below[each]:
                below[each] |= below[middle]
    on_rings = {each for each in vertices if each in below[each]}
    knots = {frozenset(other for other in below[each] if each in below[other]) for each in on_rings}

    def predecessors(vertex):
        return [each for each in vertices if vertex in edges[each]]

    assert {frozenset(knot) for knot in graphs.knots(vertices, edges.get)} == knots
    closers = set(graphs.ring_closers(edges))
    assert closers <= on_rings and all(closers & knot for knot in knots)
    assert {
        each for each in vertices if graphs.leads_to(edges[each], each, edges.get, predecessors)
    } == on_rings
    for each in on_rings:
        ring = graphs.shortest_ring(each, edges.get)
        assert all(
            following in edges[vertex] for vertex, following in zip(ring, [*ring[1:], each], strict=True)
        )


@pytest.mark.parametrize("x", [0.01, 0.4, 0.99])
def test_special_functions(x):
    assert upper_gamma(0.5, x) == pytest.approx(math.erfc(math.sqrt(x)), rel=1e-12)
    assert upper_gamma(2, x) == pytest.approx((1 + x) * math.exp(-x), rel=1e-12)
    assert incomplete_beta(0.5, 0.5, x) == pytest.approx(math.asin(math.sqrt(x)) * 2 / math.pi, rel=1e-12)
    assert incomplete_beta(2, 3, x) == pytest.approx(6 * x**2 - 8 * x**3 + 3 * x**4, rel=1e-12)
