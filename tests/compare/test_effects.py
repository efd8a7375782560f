"""Which results a change reaches, and which changes a result is put down to."""

import pytest

from mef_lsp.base.steps import finished
from mef_lsp.compare.limit import is_risk, lacks_a_number, rises_past
from tests.support.comparing import effects_of, movements_of, version_of
from tests.support.shorthand import model

PLANT = """
(IE:I event-tree=T $Rate) (IE:J event-tree=U)
(ET:T (FE:F) (FE:H) (def-sequence:OK) (def-sequence:Early) (def-sequence:Late) (start (fork:F
  (path:down (collect-formula @A) (seq:Early))
  (path:up (collect-formula (not @A)) (fork:H
    (path:down (collect-formula (gate:Top)) (seq:Late))
    (path:up (collect-formula (not (gate:Top))) (seq:OK)))))))
(ET:U (def-sequence:Other) (start (collect-formula @C) (seq:Other)))
(def-consequence:E (initiating-event:I) (seq:Early)) (def-consequence:L (initiating-event:I) (seq:Late))
(def-consequence-group:CD (consequence:E) (consequence:L))
(tree:FT (G:Top (or B X)))
(def-CCF-group:Q model=beta-factor (members @X @Y) (distribution 0) (factor 0.1))
(data (P:Rate unit=years-1 2) (B:A 0.1) (B:B 0.5) (B:C (exponential 0.001 time)))
"""


def moved(project, *replacements, text=PLANT, **settings):
    new = text
    for old, replacement in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in new
        new = new.replace(old, replacement)
    movements = movements_of(project(model(text)), project(model(new), **settings))
    return {each.pair.target.subject.name: each for each in movements}


def test_each_result_has_its_values_and_only_the_causes_on_its_paths(project):
    found = moved(project, "(B:A 0.1)", "(B:A 0.2)", "(B:B 0.5)", "(B:B 0.25)")
    assert {name: (pytest.approx(each.values), each.causes) for name, each in found.items()} == {
        "Late": ((2 * 0.9 * 0.5, 2 * 0.8 * 0.25), ("A", "B")),
        "OK": ((2 * 0.9 * 0.5, 2 * 0.8 * 0.75), ("A", "B")),
        "CD": ((1.1, 0.8), ("A", "B")),
        "Top": ((0.5, 0.25), ("B",)),
        "Early": ((0.2, 0.4), ("A",)),
    }
    assert next(iter(found)) == "Late" and list(found)[-1] == "Early"


def test_only_what_a_change_can_reach_is_solved(project):
    effects = effects_of(project(model(PLANT)), project(model(PLANT.replace("0.001", "0.002"))))
    assert [each.target.subject.name for each in finished(effects.reached())] == ["Other"]


def test_a_changed_tree_is_a_cause_only_where_its_paths_differ(project):
    found = moved(
        project, "(B:A 0.1)", "(B:A 0.2)", "(seq:Late))\n", "(collect-expression 0.5) (seq:Late))\n"
    )
    assert (found["Early"].causes, found["Late"].causes) == (("A",), ("A", "T"))


def test_a_ccf_group_reaches_the_users_of_its_members(project):
    assert moved(project, "(distribution 0)", "(distribution 1)")["Top"].causes == ("Q",)


def test_a_frequency_reaches_the_sequences_of_its_initiating_event(project):
    found = moved(project, "years-1 2", "years-1 4")
    assert {name: each.causes for name, each in found.items()} == dict.fromkeys(
        ["CD", "Late", "OK", "Early"], ("Rate",)
    )


def test_the_mission_time_is_a_cause(project):
    found = moved(project, mission_time=24)
    assert {name: each.causes for name, each in found.items()} == {"Other": ("mission-time",)}


def test_a_sequence_that_no_path_reaches_any_more_falls_to_0(project):
    found = moved(project, "(collect-formula @A) (seq:Early)", "(collect-formula @A) (seq:OK)")
    assert found["Early"].values == pytest.approx((0.2, 0))


def test_a_result_that_loses_its_number_comes_first(project):
    found = moved(project, "(B:A 0.1)", "(B:A 0.2)", "(B:C (exponential 0.001 time))", "")
    assert next(iter(found)) == "Other"
    assert (found["Other"].has_lost_number, found["Other"].causes) == (True, ("C",))


def test_stray_text_takes_a_number_away_though_the_meaning_is_unchanged(project):
    text = model(PLANT)
    movements = movements_of(project(text), project(text.replace("<or>", "<or>oops")))
    assert {each.pair.target.subject.name for each in movements if each.has_lost_number} >= {
        "Top",
        "Late",
        "CD",
    }


def test_a_new_phase_fraction_moves_the_mean(project):
    year = "(def-alignment:Y (def-phase:P time-fraction=0.5) (def-phase:R time-fraction=0.5 (set-basic-event:B 1)))"
    found = moved(
        project,
        "P time-fraction=0.5",
        "P time-fraction=0.75",
        "R time-fraction=0.5",
        "R time-fraction=0.25",
        text=PLANT + year,
    )
    assert (found["Top"].old.means, found["Top"].new.means) == ({"Y": 0.75}, {"Y": 0.625})


SMALL = "(tree:FT (G:Top (or A B))) (data (B:A 0.1) (B:B 0.5) (B:C 0.2) (B:D 0.5) (P:V 0.25))"


def test_a_value_that_only_a_substitution_reads_moves_every_result(project):
    text = SMALL + "(def-substitution:S (hypothesis (and @C @D)) (target F))"
    top = moved(project, "(B:C 0.2)", "(B:C 0.4)", text=text)["Top"]
    assert (top.values, top.causes) == (pytest.approx((0.55 * 0.9, 0.55 * 0.8)), ("C",))


@pytest.mark.parametrize("instruction", ["(set-basic-event:A $V)", "(rule:R)"])
def test_a_value_that_only_a_phase_reads_moves_the_phase(project, instruction):
    year = (
        f"(def-rule:R (set-basic-event:A $V)) (def-alignment:Y (def-phase:P time-fraction=1 {instruction}))"
    )
    top = moved(project, "(P:V 0.25)", "(P:V 0.5)", text=SMALL + year)["Top"]
    assert (top.old.means, top.new.means, top.causes) == ({"Y": 0.625}, {"Y": 0.75}, ("V",))


def test_a_new_phase_moves_the_mean_and_a_new_name_does_not(project):
    text = SMALL + "(def-alignment:Y (def-phase:P time-fraction=1))"
    halves = "0.5) (def-phase:R time-fraction=0.5 (set-basic-event:A 1))"
    assert moved(project, "fraction=1)", f"fraction={halves}", text=text)["Top"].new.means == {"Y": 0.775}
    assert moved(project, "phase:P", "phase:R", text=text) == {}


def test_a_ccf_group_does_not_reach_the_other_users_of_its_parameter(project):
    text = """(tree:FT (G:Both (and X Y)) (G:Other (not A))) (data (P:V 0.1) (B:A $V))
        (def-CCF-group:Q model=beta-factor (members @X @Y) (distribution $V) (factor 0.2))"""
    effects = effects_of(project(model(text)), project(model(text.replace("0.2", "0.3"))))
    assert [each.target.subject.name for each in finished(effects.reached())] == ["Both"]


def test_a_new_name_for_a_functional_event_that_nothing_tests_reaches_nothing(project):
    renamed = PLANT.replace("FE:H", "FE:K").replace("fork:H", "fork:K")
    assert finished(effects_of(project(model(PLANT)), project(model(renamed))).reached()) == []


@pytest.mark.parametrize(
    "rule",
    [
        "(def-rule:R (if {} (collect-expression 0.5) (collect-expression 1)))",
        "(def-rule:R (collect-expression $V)) (data (P:V (ite {} 0.5 1)))",
        "(def-rule:R (collect-formula @A)) (data (B:A (ite {} 0.5 1)))",
    ],
)
def test_a_functional_events_name_counts_where_it_is_tested_outside_its_tree(project, rule):
    tree = "(IE:I{0} event-tree=T{0}) (ET:T{0} (FE:{1}) (def-sequence:S{0}) "
    tree += "(start (fork:{1} (path:up (rule:R) (seq:S{0})))))"
    text = rule.format("(test-functional-event:F state=up)") + "".join(
        tree.format(each, "F") for each in "123"
    )
    found = moved(project, tree.format(2, "F"), tree.format(2, "H"), text=text)
    assert {name: each.values for name, each in found.items()} == {"S2": (0.5, 1)}


@pytest.mark.parametrize("phase", ["P", "Renamed"])
def test_a_rise_in_a_phase_alone_counts_against_the_limit(project, phase):
    year = "(def-alignment:Y (def-phase:P time-fraction=0.1 (set-basic-event:A $V)) (def-phase:R time-fraction=0.9))"
    top = moved(project, "(P:V 0.25)", "(P:V 0.5)", "phase:P", f"phase:{phase}", text=SMALL + year)["Top"]
    # From 0.625 to 0.75.
    assert (rises_past(top, 0.19), rises_past(top, 0.2), lacks_a_number(top)) == (True, False, False)
    assert lacks_a_number(moved(project, "(P:V 0.25)", "(P:V 2)", text=SMALL + year)["Top"])


def test_the_ends_after_a_consequence_that_links_on_are_no_successes(project):
    text = """(IE:I event-tree=T) (def-consequence:Damage (initiating-event:I) (seq:On))
        (ET:T (FE:F) (def-sequence:OK) (def-sequence:On (event-tree:U)) (start (fork:F
          (path:up (collect-formula (not @A)) (seq:OK)) (path:down (collect-formula @A) (seq:On)))))
        (ET:U (def-sequence:Release) (start (seq:Release))) (data (B:A {}))"""
    old, new = (project(model(text.format(value))) for value in (0.1, 0.2))
    risks = {each.pair.target.subject.name: is_risk(each, version_of(new)) for each in movements_of(old, new)}
    assert risks == {"OK": False, "Release": True}
