"""Cut sets, importance and clashes of bare circuits, against enumeration and arithmetic."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from mef_lsp.analysis.probability.budget import Budget, NoNumber
from mef_lsp.analysis.probability.circuit import Circuit
from mef_lsp.analysis.solver import analysis, builder, clashes
from mef_lsp.analysis.solver.engine import run
from mef_lsp.analysis.solver.jobs import Analyse, Failure, FindClash
from mef_lsp.analysis.solver.problem import Excerpt
from mef_lsp.base.steps import finished
from tests.support.circuits import RandomCircuit
from tests.support.probability import AMPLE


def analysed(circuit, root, most=1000, recipe=None, budget=AMPLE):
    excerpt = finished(Excerpt.under(circuit, [root]))
    return run(Analyse(excerpt.problem(), excerpt.keys(), most, recipe), budget)


def events(circuit, chances):
    return [circuit.variable((p, 1 - p), f"e{index}") for index, p in enumerate(chances)]


def minimal_cut_sets(case):
    """An event occurs at a threshold: all its variables that are at least so likely are then true."""
    by_event = case.events()
    choices = [
        [None, *sorted({case.chance(each) for each in positions} - {0})] for positions in by_event.values()
    ]
    table = dict(zip(case.worlds, case.tables[case.root], strict=True))
    solutions = {}
    for thresholds in itertools.product(*choices):
        occurring = {key: p for key, p in zip(by_event, thresholds, strict=True) if p is not None}
        true = frozenset(
            each for key, p in occurring.items() for each in by_event[key] if case.chance(each) >= p
        )
        if table[tuple(each in true for each in range(len(case.variables)))]:
            solutions[true] = sorted(occurring), math.prod(occurring.values())
    return [found for true, found in solutions.items() if not any(other < true for other in solutions)]


@pytest.mark.parametrize("races", [False, True])
def test_cut_sets_and_effects_equal_enumeration(races, monkeypatch):
    if races:
        monkeypatch.setattr(builder, "SMALL", 1)  # no order fits at first
    for seed in range(1000, 1050) if races else range(200):
        case = RandomCircuit(seed)
        found, expected = analysed(case.circuit, case.root), minimal_cut_sets(case)
        assert found.set_count == len(expected), seed
        listed = sorted((sorted(keys), chance) for chance, keys in found.sets)
        assert listed == [(keys, pytest.approx(chance)) for keys, chance in sorted(expected)], seed
        assert [chance for chance, _ in found.sets] == pytest.approx(
            sorted((p for _, p in expected), reverse=True)
        ), seed
        whole = case.probability(case.root)
        assert found.probability == pytest.approx(whole, rel=1e-10, abs=0), seed
        for key in case.events():
            occurs, does_not = (case.probability(case.root, {key: truth}) for truth in (True, False))
            effect = found.effects[key][1:] if key in found.effects else (whole, whole, 0, 0)
            assert effect[:2] == pytest.approx((occurs, does_not), rel=1e-10, abs=0), (seed, key)
            assert effect[2:] == pytest.approx((occurs - does_not, whole - does_not), abs=1e-12), (seed, key)


def test_an_analysis_serves_again_for_other_values():
    for seed in range(60):
        case = RandomCircuit(seed, flavours=False)
        recipe = analysed(case.circuit, case.root).recipe
        for node, chance in case.circuit.chances.items():
            case.circuit.chances[node] = chance[::-1] if all(chance) else chance
        found = analysed(case.circuit, case.root, recipe=recipe)
        assert found.recipe is None
        assert [p for p, _ in found.sets] == pytest.approx(
            sorted((p for _, p in minimal_cut_sets(case)), reverse=True)
        )


def test_the_likeliest_of_a_vast_number_come_without_the_rest():
    circuit = Circuit()
    literals = events(circuit, [0.5 if index % 3 == 0 else 0.001 * (index + 1) for index in range(180)])
    root = circuit.all_of(circuit.any_of(literals[start : start + 3]) for start in range(0, 180, 3))
    found = analysed(circuit, root, most=3)
    assert found.set_count == 3**60
    assert [chance for chance, _ in found.sets] == pytest.approx(
        [0.5**60, 0.5**59 * 0.18, 0.5**59 * 0.179], rel=1e-12, abs=0
    )


def test_effects_far_below_the_last_digit_keep_their_own():
    """In a ring no event is a module, so all the differences are taken in one BDD."""
    chances = [0.3, 0.4, 1e-30, 1e-25, 1e-20, 1e-35]
    circuit = Circuit()
    literals = events(circuit, chances)
    pairs = [(index, (index + 1) % 6) for index in range(6)]
    found = analysed(circuit, circuit.any_of(circuit.all_of([literals[a], literals[b]]) for a, b in pairs))

    def exact(index, truth):
        given = [Fraction(truth if other == index else p) for other, p in enumerate(chances)]
        worlds = (w for w in itertools.product((0, 1), repeat=6) if any(w[a] and w[b] for a, b in pairs))
        return sum(
            math.prod(p if holds else 1 - p for p, holds in zip(given, w, strict=True)) for w in worlds
        )

    for index in range(6):
        birnbaum = float(exact(index, 1) - exact(index, 0))
        assert found.effects[f"e{index}"].birnbaum == pytest.approx(birnbaum, rel=1e-10, abs=0)
        assert found.effects[f"e{index}"].if_not == pytest.approx(float(exact(index, 0)), rel=1e-10, abs=0)


def test_importance_stays_when_the_cut_sets_do_not_fit(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(analysis, "cut_sets", exhausted)
    circuit = Circuit()
    found = analysed(circuit, circuit.all_of(events(circuit, [0.5, 0.25])), budget=Budget(60, 7))
    assert found.set_count == Failure("the memory budget of 7 MB ran out")
    assert (found.probability, found.effects["e0"].birnbaum) == (0.125, 0.25)


def test_zeros_are_left_out_if_they_do_not_fit(monkeypatch):
    make_recipe = analysis.make_recipe

    def only_without_zeros(problem, builder, kept):
        if any(not problem.chances[each][0] for each in kept):
            raise NoNumber("too large")
        return make_recipe(problem, builder, kept)

    monkeypatch.setattr(analysis, "make_recipe", only_without_zeros)
    circuit = Circuit()
    found = analysed(circuit, circuit.any_of(events(circuit, [0.0, 0.25, 1.0])))
    assert (found.omits_zeros, sorted(found.effects), found.sets) == (
        True,
        ["e1", "e2"],
        [(1, ("e2",)), (0.25, ("e1",))],
    )


def test_a_clash_is_true_and_as_small_as_can_be():
    found_any = 0
    for seed in range(400):
        case, rng = RandomCircuit(seed, flavours=False), random.Random(seed)
        picks = [(literal, rng.random() < 0.5) for literal in rng.choices(list(case.tables), k=5)]
        excerpt = finished(Excerpt.under(case.circuit, [literal ^ flip for literal, flip in picks]))
        found = run(FindClash(excerpt.problem(), excerpt.keys()), AMPLE)
        certain = [
            (key, bool(case.chance(at))) for key, (at,) in case.events().items() if case.chance(at) in (0, 1)
        ]

        def cannot_hold(indexes, facts, case=case, picks=picks):
            return not any(
                all(case.tables[picks[each][0]][row] != picks[each][1] for each in indexes)
                and all(world[int(key[1:])] == truth for key, truth in facts)
                for row, world in enumerate(case.worlds)
            )

        assert bool(found.roots) == cannot_hold(range(5), certain), seed
        if found.roots:
            found_any += 1
            assert set(found.events) <= set(certain) and cannot_hold(found.roots, found.events), seed
            assert not any(
                cannot_hold(fewer, certain)
                for fewer in itertools.combinations(range(5), len(found.roots) - 1)
            ), seed
            for fewer in itertools.combinations(certain, len(found.events) - 1) if found.events else ():
                assert not cannot_hold(found.roots, fewer), seed
    assert found_any > 100


def test_a_clash_names_its_events_without_a_bdd_if_it_must(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(clashes, "_events", exhausted)
    circuit = Circuit()
    zero, one, nil, open_event = events(circuit, [0.0, 1.0, 0.0, 0.5])
    root = circuit.any_of([circuit.all_of([zero, one]), circuit.all_of([nil, open_event])])
    excerpt = finished(Excerpt.under(circuit, [open_event, root]))
    assert run(FindClash(excerpt.problem(), excerpt.keys()), AMPLE)[:2] == (
        (1,),
        (("e0", False), ("e2", False)),
    )
