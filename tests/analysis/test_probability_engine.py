"""The engine on bare circuits, against enumeration and arithmetic."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from mef_lsp.analysis.probability.bdd import Attempt
from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.probability.circuit import FALSE, TRUE, Circuit, Problem
from mef_lsp.analysis.probability.engine import solve
from mef_lsp.analysis.probability.orders import candidate_orders
from tests.support.probability import tangled_problem

AMPLE = Budget(120, 1024)


def variables(circuit, probabilities):
    return [circuit.variable((p, 1 - p)) for p in probabilities]


def random_problem(seed):
    """A problem, and its probability from truth tables that are kept beside the literals."""
    rng = random.Random(seed)
    circuit = Circuit()
    probabilities = [rng.uniform(0.05, 0.95) for _ in range(rng.randint(2, 8))]
    worlds = list(itertools.product((False, True), repeat=len(probabilities)))
    pool = list(zip(variables(circuit, probabilities), zip(*worlds, strict=True), strict=True))
    negations = rng.choice((0, 0.1, 0.4))
    kinds = rng.choice(("ao", "aaooxk"))
    for _ in range(rng.randint(1, 16)):
        picks = []
        for _ in range(rng.randint(1, 4)):
            literal, table = pool[-1 - min(len(pool) - 1, int(rng.expovariate(4 / len(pool))))]
            if rng.random() < 0.25:
                literal, table = rng.choice(pool[: len(probabilities)])
            if rng.random() < 0.02:
                literal, table = rng.choice(((TRUE, [True] * len(worlds)), (FALSE, [False] * len(worlds))))
            flip = rng.random() < negations
            picks.append((literal ^ flip, [value != flip for value in table]))
        literals = [literal for literal, _ in picks]
        counts = [sum(row) for row in zip(*(table for _, table in picks), strict=True)]
        kind = rng.choice(kinds)
        if kind == "x":
            pool.append((circuit.parity(literals), [count % 2 == 1 for count in counts]))
            continue
        needed = {"a": len(picks), "o": 1, "k": rng.randint(2, 3)}[kind]
        pool.append((circuit.at_least(needed, literals), [count >= needed for count in counts]))
    root, table = pool[-1]
    expected = sum(
        math.prod(p if value else 1 - p for p, value in zip(probabilities, world, strict=True))
        for world, holds in zip(worlds, table, strict=True)
        if holds
    )
    return circuit.problem(root), expected


def test_random_circuits_equal_enumeration():
    for seed in range(800):
        problem, expected = random_problem(seed)
        assert solve(problem, AMPLE).probability == pytest.approx(expected, rel=1e-10, abs=0), seed


def test_every_order_gives_the_same_number():
    for seed in range(25):
        problem, expected = random_problem(seed)
        if len(problem.gates) > 2:
            for order in candidate_orders(problem):
                assert sorted(order) == sorted(problem.chances)
                chance = Attempt(problem, order, lambda: None).run(1000, 1000)
                assert chance == pytest.approx((expected, 1 - expected)), seed


def test_tiny_probabilities_and_their_complements_keep_their_digits():
    circuit = Circuit()
    a, b, c = variables(circuit, [1e-20] * 3)
    two_of_three = circuit.any_of(circuit.all_of(pair) for pair in ((a, b), (b, c), (a, c)))
    none = circuit.all_of([a ^ 1, b ^ 1, c ^ 1])
    assert solve(circuit.problem(two_of_three), AMPLE).probability == pytest.approx(3e-40, rel=1e-12, abs=0)
    assert solve(circuit.problem(none ^ 1), AMPLE).probability == pytest.approx(3e-20, rel=1e-12, abs=0)


def test_a_wide_vote_is_the_binomial_tail():
    circuit = Circuit()
    root = circuit.at_least(100, variables(circuit, [0.25] * 200))
    tail = sum(math.comb(200, k) * Fraction(3 ** (200 - k), 4**200) for k in range(100, 201))
    assert solve(circuit.problem(root), AMPLE).probability == pytest.approx(float(tail), rel=1e-10, abs=0)


def test_budgets_give_reasons():
    problem = tangled_problem()
    assert solve(problem, Budget(0.05, 1024)) == (None, "the time budget of 0.05 s ran out", ())
    assert solve(problem, Budget(120, 1)) == (None, "the memory budget of 1 MB ran out", ())


def test_a_problem_does_not_depend_on_what_else_the_circuit_holds():
    def stated(others) -> Problem:
        circuit = Circuit()
        circuit.any_of(variables(circuit, others))
        return circuit.problem(circuit.all_of(variables(circuit, [0.1, 0.2])))

    assert stated([]) == stated([0.3, 0.4])
