"""The engine on bare circuits, against enumeration and arithmetic."""

import math
import random
from contextlib import closing
from fractions import Fraction

import pytest

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.circuit import Circuit
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import default_targets
from mef_lsp.analysis.solver import export
from mef_lsp.analysis.solver.attempt import Attempt
from mef_lsp.analysis.solver.engine import run
from mef_lsp.analysis.solver.jobs import Solve, Weigh
from mef_lsp.analysis.solver.orders import candidate_orders
from mef_lsp.analysis.solver.problem import Excerpt
from mef_lsp.analysis.solver.workbench import Workbench
from mef_lsp.base.steps import finished
from mef_lsp.workspace.settings import Settings
from tests.support.circuits import RandomCircuit
from tests.support.probability import AMPLE, problem_of, solve, tangled_fault_tree, tangled_problem, unchecked


def variables(circuit, probabilities):
    return [circuit.variable((p, 1 - p)) for p in probabilities]


def test_random_circuits_equal_enumeration():
    for seed in range(400):
        case = RandomCircuit(seed)
        found = solve(problem_of(case.circuit, case.root)).probability
        assert found == pytest.approx(case.probability(case.root), rel=1e-10, abs=0), seed


def test_roots_that_share_a_bdd_equal_enumeration():
    for seed in range(400):
        case = RandomCircuit(seed)
        roots = random.Random(seed).choices(list(case.tables), k=5)
        found = run(Solve(problem_of(case.circuit, *roots)), AMPLE).probabilities
        assert found == pytest.approx(list(map(case.probability, roots)), rel=1e-10, abs=0), seed


def test_a_recipe_serves_again_for_other_values_of_the_same_shape():
    served = 0
    for seed in range(200):
        case = RandomCircuit(seed)
        excerpt = finished(Excerpt.under(case.circuit, [case.root]))
        before = excerpt.problem()
        recipe = run(Solve(before), AMPLE).recipe
        node = random.Random(seed).choice(list(case.circuit.chances))
        case.circuit.chances[node] = (0.0, 1.0) if seed % 4 == 0 else (0.37, 0.63)
        if excerpt.shape(after := excerpt.problem()) == excerpt.shape(before):
            served += after != before
            (found,) = run(Weigh(recipe, after.chances), AMPLE).probabilities
            assert found == pytest.approx(case.probability(case.root), rel=1e-10, abs=0), seed
    assert served > 30


@pytest.mark.parametrize("scratch", [None, "diagram é", "missing/diagram"])
def test_every_order_and_way_of_export_gives_the_same_number(scratch, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "FEW_NODES", -(10**6))
    for seed in range(40):
        case, bench = RandomCircuit(seed), Workbench()
        problem = problem_of(case.circuit, case.root)
        (root,) = bench.load(problem)
        if root >> 1 not in bench.sealed:
            gates, origins = bench.subcircuit([root])
            for order in candidate_orders(gates):
                assert sorted(order) == sorted(origins)
                roots = Attempt(gates, order, lambda: None).run(1000)
                bdd, levels = export.export(roots, scratch and str(tmp_path / scratch), lambda: None)
                chances = [problem.chances[bench.inputs[origins[order[each]]]] for each in levels]
                expected = case.probability(case.root)
                assert bdd.chances(chances)[0] == pytest.approx((expected, 1 - expected)), seed
    assert not list(tmp_path.iterdir())


def test_tiny_probabilities_and_their_complements_keep_their_digits():
    circuit = Circuit()
    a, b, c = variables(circuit, [1e-20] * 3)
    two_of_three = circuit.any_of(circuit.all_of(pair) for pair in ((a, b), (b, c), (a, c)))
    none = circuit.all_of([a ^ 1, b ^ 1, c ^ 1])
    assert solve(problem_of(circuit, two_of_three)).probability == pytest.approx(3e-40, rel=1e-12, abs=0)
    assert solve(problem_of(circuit, none ^ 1)).probability == pytest.approx(3e-20, rel=1e-12, abs=0)


def test_a_wide_vote_is_the_binomial_tail():
    circuit = Circuit()
    root = circuit.at_least(100, variables(circuit, [0.25] * 200))
    tail = sum(math.comb(200, k) * Fraction(3 ** (200 - k), 4**200) for k in range(100, 201))
    assert solve(problem_of(circuit, root)).probability == pytest.approx(float(tail), rel=1e-10, abs=0)


def test_budgets_give_reasons():
    problem = tangled_problem()
    assert solve(problem, Budget(0.05, 1024)) == (None, "the time budget of 0.05 s ran out")
    assert solve(problem, Budget(120, 1)) == (None, "the memory budget of 1 MB ran out")


def test_a_problem_does_not_depend_on_what_else_the_circuit_holds():
    def stated(others):
        circuit = Circuit()
        circuit.any_of(variables(circuit, others))
        return problem_of(circuit, circuit.all_of(variables(circuit, [0.1, 0.2])))

    assert stated([]) == stated([0.3, 0.4])


def test_roots_that_do_not_fit_together_each_get_the_budget(project):
    easy = '<define-gate name="easy"><and><event name="t0"/><event name="t1"/></and></define-gate>'
    model = project(
        f"<opsa-mef>{tangled_fault_tree().replace('<define-gate', easy + '<define-gate')}</opsa-mef>"
    ).model
    reports = []
    with closing(Calculator(Budget(120, 1), lambda *each: reports.append(each))) as calculator:
        found = list(
            calculator.results(
                Problems(model, Settings(), unchecked(model)), default_targets(model, Settings())
            )
        )
    assert [each[:2] for each in found] == [(0.01, None), (None, "the memory budget of 1 MB ran out")]
    assert reports[-1] == (2, 2)
