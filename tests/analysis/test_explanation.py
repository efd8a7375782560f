"""Explanations of small models, against arithmetic."""

import pytest

from mef_lsp.analysis.explanation import contributors
from mef_lsp.analysis.explanation import explain as explain_module
from mef_lsp.analysis.explanation.explanation import Mention, Wanted, plain_text
from mef_lsp.analysis.explanation.failure import failure_of
from mef_lsp.analysis.explanation.rankings import SHARED_BY_PATHS
from mef_lsp.analysis.probability.phases import phases_of
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.base.steps import finished
from tests.analysis.test_probability import (
    END,
    START,
    A,
    B,
    C,
    close,
    collect,
    event,
    factor,
    fork,
    gate,
    setting,
    text,
    tree,
)
from tests.support.comparing import version_of
from tests.support.explanations import explained, names  # noqa: F401
from tests.support.shorthand import model

NOT_A = f"<not>{A}</not>"
TRUE = '<constant value="true"/>'
HOUSES = '<define-house-event name="off"/><define-house-event name="on">' + TRUE + "</define-house-event>"
OFF, ON = '<house-event name="off"/>', '<house-event name="on"/>'
ZERO, NIL, ONE = (f'<basic-event name="{name}"/>' for name in ("zero", "nil", "one"))
CONSTANTS = HOUSES + event("zero", 0.0) + event("nil", 0.0) + event("one", 1.0)


@pytest.fixture
def of_gate(project, explained):  # noqa: F811
    return lambda formula, inside="", top="", **options: explained(
        project(text(top, gate("top", formula) + inside)), "top", **options
    )


@pytest.fixture
def of_tree(project, explained):  # noqa: F811
    return lambda start, inside="", **options: explained(
        project(text(START + tree(start), inside)), "S", **options
    )


def sets(explanation):
    return [(names(each), close(each.probability)) for each in explanation.cut_sets]


def test_cut_sets_shares_and_measures(of_gate):
    found = of_gate(f"<and>{C}<or>{A}{B}</or></and>")
    assert (found.cut_set_count, sets(found)) == (2, [("b c", 0.1), ("a c", 0.05)])
    assert found.cut_sets[0].share == close(0.1 / 0.14)
    assert [(each.event.name, each.probability, *each[3:]) for each in found.importance] == [
        ("c", 0.5, close(0.28), 1, 2, None),
        ("b", 0.2, close(0.45), close(0.09 / 0.14), close(0.5 / 0.14), close(0.14 / 0.05)),
        ("a", 0.1, close(0.4), close(0.04 / 0.14), close(0.5 / 0.14), close(1.4)),
    ]
    assert (found.contributors, found.why_zero) == ((), None)
    (note,) = found.notes  # 0.1 + 0.05, of 0.14
    assert note.startswith("The shares add up to over 100%")
    assert of_gate(f"<and>{A}{B}</and>").notes == []


def test_negated_events_house_events_and_certain_events(of_gate):
    assert sets(of_gate(f"<and>{NOT_A}{B}</and>")) == [("b", 0.2)]
    assert sets(of_gate(NOT_A)) == [("", 1)]
    found = of_gate(f"<or><and>{ONE}{ON}{A}</and><and>{ZERO}{B}</and><and>{OFF}{C}</and></or>", CONSTANTS)
    assert sets(found) == [("a one", 0.1)]
    birnbaum = {each.event.name: each.birnbaum for each in found.importance}
    assert birnbaum == {"a": 1, "one": close(0.1), "zero": close(0.18), "b": 0}


def test_a_common_cause_is_an_event_of_its_own(of_gate):
    members = '<basic-event name="p"/><basic-event name="q"/>'
    group = (
        f'<define-CCF-group name="G" model="beta-factor"><members>{members}</members>'
        '<distribution><float value="0.1"/></distribution><factor><float value="0.2"/></factor></define-CCF-group>'
    )
    assert sets(of_gate(f"<and>{members}</and>", group)) == [("[p q]", 0.02), ("[p] [q]", 0.0064)]
    assert sets(of_gate(f"<and>{members}</and>", group, expands_ccf=False)) == [("p q", 0.01)]


def test_a_constraint_removes_cut_sets(of_gate):
    exclusive = (
        f'<define-substitution name="X"><hypothesis><and>{A}{B}</and></hypothesis>'
        '<target><constant value="false"/></target></define-substitution>'
    )
    formula = f"<and>{A}<or>{B}{C}</or></and>"
    assert sets(of_gate(formula, top=exclusive)) == [("a c", 0.05)]
    assert len(of_gate(formula, top=exclusive, applies_substitutions=False).cut_sets) == 2
    reason = plain_text(of_gate(f"<and>{A}{B}</and>", top=exclusive).why_zero)
    assert reason.startswith("It needs a, b and the substitution (")


def test_a_phase_has_its_own_cut_sets(project, explained):  # noqa: F811
    phases = (
        f'<define-phase name="Repair" time-fraction="0.5">{setting("house-event", "off", TRUE)}</define-phase>'
        '<define-phase name="Run" time-fraction="0.5"/>'
    )
    top = gate("top", f"<and>{A}<or>{OFF}{B}</or></and>")
    fixture = project(text(f'<define-alignment name="Year">{phases}</define-alignment>', top + HOUSES))
    assert sets(explained(fixture, "top")) == [("a b", 0.02)]
    assert sets(explained(fixture, "top", phase=phases_of(fixture.model)[0])) == [("a", 0.1)]


def test_flavours_and_factors_count_in(of_tree):
    found = of_tree(setting("basic-event", "a", 0.4) + factor(0.5) + collect(f"<and>{A}{B}</and>") + END)
    assert (sets(found), found.cut_sets[0].factor) == ([("a b", 0.04)], 0.5)
    assert {each.event.name: each.probability for each in found.importance} == {"a": 0.4, "b": 0.2}
    added = of_tree(fork(factor(0.25) + collect(A) + END, factor(0.75) + collect(f"<or>{A}{B}</or>") + END))
    assert (added.cut_set_count, sets(added)) == (3, [("b", 0.15), ("a", 0.075), ("a", 0.025)])
    assert [(each.name, each.value) for each in added.contributors] == [
        ("F=s1", close(0.21)),
        ("F=s0", close(0.025)),
    ]
    assert added.importance[1].birnbaum == close(0.25 + 0.75 * 0.8)


def test_an_event_that_a_flavour_sets_to_one_has_occurred(of_tree):
    flag = setting("basic-event", "a", 1.0)
    found = of_tree(flag + collect(f"<or><and>{A}{B}</and><and>{NOT_A}{C}</and></or>") + END)
    assert (sets(found), sorted(each.event.name for each in found.importance)) == ([("b", 0.2)], ["b", "c"])
    mixed = of_tree(fork(flag + collect(f"<and>{A}{B}</and>") + END, collect(A) + END))
    assert (sets(mixed), mixed.importance[1].birnbaum) == ([("b", 0.2), ("a", 0.1)], close(0.8))
    reason = plain_text(of_tree(flag + collect(NOT_A) + END).why_zero)
    assert reason == "It needs ¬a, but a has the probability 1."


def test_paths_that_overlap_or_are_too_many_say_so(of_tree, monkeypatch):
    paths = fork(collect(A) + END, collect(B) + END)
    assert of_tree(paths).contributors_note == "They overlap, so their shares add up to 107.1%."
    monkeypatch.setattr(contributors, "MOST_PATHS", 1)
    assert "Only the first 1 " in of_tree(paths).contributors_note


def plant(*frequencies):
    top = ""
    for index, (value, unit) in enumerate(frequencies):
        top += (
            f'<define-initiating-event name="I{index}" event-tree="T"><parameter name="f{index}"/>'
            "</define-initiating-event><model-data>"
            f'<define-parameter name="f{index}" unit="{unit}"><float value="{value}"/></define-parameter>'
            "</model-data>"
        )
        for sequence in "SR":
            top += (
                f'<define-consequence name="{sequence}{index}"><initiating-event name="I{index}"/>'
                f'<sequence name="{sequence}"/></define-consequence>'
            )
    members = "".join(
        f'<consequence name="{each}{index}"/>' for index in range(len(frequencies)) for each in "SR"
    )
    paths = fork(collect(A) + END, collect(NOT_A) + collect(B) + '<sequence name="R"/>')
    sequences = '<define-sequence name="S"/><define-sequence name="R"/>'
    return text(
        f'{top}<define-consequence-group name="All">{members}</define-consequence-group>{tree(paths, sequences)}'
    )


def test_a_sum_names_its_initiators_and_has_one_unit(project, explained):  # noqa: F811
    fixture = project(plant((1, "years-1"), (0.001, "hours-1")))
    found = explained(fixture, "All")
    assert (found.result.value, found.cut_set_count) == (close(9.76 * 0.28), 4)
    assert [(each.initiating_event.name, names(each), each.probability) for each in found.cut_sets] == [
        ("I1", "b", close(1.752)),
        ("I1", "a", close(0.876)),
        ("I0", "b", 0.2),
        ("I0", "a", 0.1),
    ]
    assert [(each.name, each.value) for each in found.contributors[:2]] == [
        ("R", close(8.76 * 0.18)),
        ("S", close(0.876)),
    ]
    assert sum(each.share for each in found.contributors) == close(1)
    assert found.importance[0].birnbaum == close(9.76 * 0.9)
    assert [(each.name, each.share) for each in explained(fixture, "I0").contributors] == [
        ("R", close(0.18 / 0.28)),
        ("S", close(0.1 / 0.28)),
    ]
    brief = explained(fixture, "All", Wanted(1, contributors=False))
    assert (brief.cut_set_count, len(brief.cut_sets), brief.contributors, brief.notes) == (4, 1, (), [])


def test_a_list_that_does_not_fit_is_cut_where_it_is_still_exact(of_tree, monkeypatch):
    monkeypatch.setattr(explain_module, "MOST_CUT_SETS", 2)
    monkeypatch.setattr(explain_module, "_LEAST_CUT_SETS", 1)
    found = of_tree(fork(factor(0.9) + collect(f"<or>{B}{C}</or>") + END, factor(0.1) + collect(A) + END))
    assert (found.cut_set_count, sets(found)) == (3, [("c", 0.45)])
    assert found.cut_sets_note == "Only the likeliest 1 fit the budget."


def test_a_result_without_a_number_has_only_its_reason(of_gate):
    found = of_gate('<basic-event name="lost"/>')
    assert ("'lost'" in found.result.reason, found.cut_set_count, found.importance) == (True, None, ())


G, H = '<gate name="g"/>', '<gate name="h"/>'
NOT_G = f"<not>{G}</not>"


@pytest.mark.parametrize(
    ("formulae", "gates", "reason"),
    [
        (
            (NOT_G, C, H),
            (f"<or>{A}{B}</or>", f"<or>{B}{A}</or>"),
            "It needs ¬g and h, which have the same logic.",
        ),
        (
            (NOT_G, H),
            (f"<or>{A}{B}</or>", f"<and>{A}{C}</and>"),
            "It needs ¬g and h, but h never occurs without g.",
        ),
        ((A, OFF), (), "It needs off, which is false here."),
        ((A, f"<not>{ON}</not>"), (), "It needs ¬on, but on is true here."),
        ((ZERO, B), (), "It needs zero, which has the probability 0."),
        ((A, NOT_A), (), "It needs a and ¬a, which cannot hold together."),
        (
            (G,),
            (f"<or><and>{A}{ZERO}</and><and>{ZERO}{NIL}</and></or>",),
            "It needs g, every cut set of which holds zero, whose probability is 0.",
        ),
        (
            (NOT_G,),
            (f"<or>{A}{ONE}</or>",),
            "It needs ¬g, but g always occurs, given that one has the probability 1.",
        ),
        (
            (G,),
            (f"<or>{OFF}{ZERO}</or>",),
            "It needs g, which can never occur, given that off is false here and zero has the probability 0.",
        ),
        (
            (NOT_G, H),
            (f"<or>{A}<and>{ON}{B}</and></or>", f"<or>{A}{B}</or>"),
            "It needs ¬g and h, which have the same logic, given that on is true here.",
        ),
        (
            (f"<or>{A}{B}</or>", NOT_A, C, f"<not>{B}</not>"),
            (),
            "It needs (a ∨ b), ¬a and ¬b, which cannot hold together.",
        ),
    ],
)
def test_why_a_path_is_zero(of_tree, formulae, gates, reason):
    inside = CONSTANTS + "".join(map(gate, "gh", gates))
    assert plain_text(of_tree("".join(map(collect, formulae)) + END, inside).why_zero) == reason


def test_why_zero_under_flavours_factors_and_several_paths(of_tree):
    def reason(start):
        return plain_text(of_tree(start, CONSTANTS).why_zero)

    assert (
        reason(setting("house-event", "off", TRUE) + collect(f"<not>{OFF}</not>") + END)
        == "It needs ¬off, but off is true here."
    )
    assert (
        reason(setting("basic-event", "a", 0.0) + collect(A) + END)
        == "It needs a, which has the probability 0."
    )
    assert reason(factor(0.0) + collect(A) + END) == "It collects the factor 0.0, which is 0."
    assert reason(fork(collect(OFF) + END, collect(ZERO) + END)) == (
        "Each of its paths is 0. For F=s0, it needs off, which is false here. "
        "For F=s1, it needs zero, which has the probability 0."
    )


def test_why_a_gate_is_zero(of_gate):
    found = of_gate(f"<or><and>{A}{ZERO}</and>{NIL}</or>", CONSTANTS)
    assert plain_text(found.why_zero) == "Every cut set holds zero or nil, whose probabilities are 0."
    assert [part.definition.name for part in found.why_zero if isinstance(part, Mention)] == ["zero", "nil"]
    assert (found.cut_set_count, found.importance[0].event.name, found.importance[0].raw) == (0, "nil", None)
    assert (
        plain_text(of_gate(f"<and>{A}{OFF}</and>", CONSTANTS).why_zero)
        == "It needs off, which is false here."
    )
    tiny = event("x", 1e-200) + event("y", 1e-200)
    assert "too unlikely" in plain_text(
        of_gate('<and><event name="x"/><event name="y"/></and>', tiny).why_zero
    )


def test_two_events_with_one_path_are_independent(project, explained):  # noqa: F811
    first = "(tree:a.b (G:First x) (B:x role=private 0.1))"
    second = "(tree:a (G:Top (and First Second)) (def-component:b (G:Second x) (B:x role=private 0.2)))"
    found = explained(project(model(first + second)), "Top")
    assert (found.result.value, sets(found)) == (close(0.02), [("a.b.x a.b.x", 0.02)])
    assert {each.probability: each.birnbaum for each in found.importance} == {0.1: 0.2, 0.2: 0.1}


def test_a_cut_set_fails_a_gate_that_also_needs_a_flag(project, explained):  # noqa: F811
    start = setting("basic-event", "a", 1.0) + collect('<gate name="both"/>') + END
    fixture = project(text(START + tree(start), gate("both", f"<and>{A}{B}</and>")))
    found = explained(fixture, "S")
    failure = finished(failure_of(lambda: Problems(*version_of(fixture)), found.target, found.cut_sets[0]))
    assert [[each.name for each in (*one.gates, *one.events)] for one in failure.trees] == [["both", "b"]]


def test_a_cut_set_that_added_paths_share_has_the_factor_of_each_and_a_note(of_tree):
    def line_up(formula):
        return of_tree(fork(factor(0.75) + collect(A) + END, factor(0.25) + collect(formula) + END))

    shared = line_up(f"<or>{A}{B}</or>")
    assert sets(shared) == [("a", 0.075), ("b", 0.05), ("a", 0.025)]
    assert shared.cut_sets_note.startswith(SHARED_BY_PATHS)
    assert line_up(B).cut_sets_note is None
