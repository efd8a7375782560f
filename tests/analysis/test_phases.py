"""Phases and substitutions, against arithmetic and against SCRAM."""

import json
import math
import subprocess
from pathlib import Path

import pytest
from lxml import etree

from tests.support.fixture import run_cli
from tests.support.probability import result_of
from tests.support.shorthand import model

SYSTEM = """(tree:FT (G:Top (or h @a)) (def-house-event:h) (B:a (exponential 1e-4 time))
    (B:x 0.5) (B:y 0.5) (P:q 0.5))"""
WALK = """(IE:I event-tree=T) (ET:T (FE:F) (def-sequence:Off) (def-sequence:Plain) (def-sequence:Gated) (start (fork:F
    (path:a (set-house-event:h F) (collect-formula Top) (seq:Off)) (path:b (collect-formula Top) (seq:Plain))
    {more})))"""
YEAR = "(def-alignment:Year (def-phase:Outage time-fraction=0.25 {}) (def-phase:Power time-fraction=0.75))"
OUTAGE = YEAR.format("(set-house-event:h T)")
EXCLUSION = "(def-substitution:Never (hypothesis (and @x @y)) (target F))"
SCRAM_EXAMPLES = Path("/usr/share/scram/input")


def wear(fraction):
    return -math.expm1(-0.876 * fraction)


def values(result):
    return [result.value, *(phase.value for phase in result.phases), *result.means.values()]


@pytest.mark.parametrize(
    ("expression", "expected"), [("(ite (geq time 29) 0.5 0.1)", 0.5), ("(div (floor time) 1000)", 0.029)]
)
def test_the_rounding_of_a_phases_time_decides_no_edge(project, expression, expected):
    phases = "(def-alignment:A (def-phase:Short time-fraction=0.29) (def-phase:Long time-fraction=0.71))"
    fixture = project(model(f"(tree:FT (G:Top a) (B:a {expression})) {phases}"), mission_time=100)
    assert result_of(fixture, "Top").phases[0].value == pytest.approx(expected)


def test_each_phase_has_its_instructions_and_its_share_of_the_time(project):
    fixture = project(model(SYSTEM + OUTAGE + WALK.format(more="")))
    expected = [wear(1), 1, wear(0.75), 0.25 + 0.75 * wear(0.75)]
    assert values(result_of(fixture, "Top")) == pytest.approx(expected)
    assert values(result_of(fixture, "Plain")) == pytest.approx(expected)
    assert values(result_of(fixture, "Off"))[:3] == pytest.approx([wear(1), wear(0.25), wear(0.75)])


@pytest.mark.parametrize(
    ("instructions", "expected"),
    [
        ("(set-parameter:q 0.9)", 0.3),
        ("(rule:Raise)", 0.3),
        ("(if (test-initiating-event:I) (set-parameter:q direction=backward 0.9))", 0.3),
        ("(set-basic-event:x 0.2)", 0.2),
        ("(collect-formula @y) (collect-expression 0.1)", 0.025),
    ],
)
def test_any_instruction_is_in_force_in_its_phase(project, instructions, expected):
    gated = "(path:c (if (gt $q 0.6) (collect-expression 0.3) (collect-formula @x)) (seq:Gated))"
    text = (
        SYSTEM
        + "(def-rule:Raise (set-parameter:q 0.9))"
        + YEAR.format(instructions)
        + WALK.format(more=gated)
    )
    assert values(result_of(project(model(text)), "Gated"))[:3] == pytest.approx([0.5, expected, 0.5])


def test_an_error_in_an_alignment_spoils_only_its_phases(project):
    result = result_of(project(model(SYSTEM + OUTAGE.replace("0.75", "0.5"))), "Top")
    assert values(result) == [pytest.approx(wear(1)), None, None, None]
    assert (result.is_provisional, "sum to 1" in result.phases[0].reason) == (True, True)


def test_substitutions(project):
    exchange = "(def-substitution:Swap (hypothesis @x) (source @x) (target @y))"
    fixture = project(model(SYSTEM + EXCLUSION + exchange))
    result = result_of(fixture, "Top")
    assert result.value == pytest.approx(0.75 * wear(1))
    assert result.caveats == (
        "Substitutions are ANDed in as constraints: Never.",
        "Substitutions with a source are not applied: Swap.",
    )
    without = result_of(fixture, "Top", applies_substitutions=False)
    assert (without.value, without.caveats) == (
        pytest.approx(wear(1)),
        ("The model's substitutions are not applied.",),
    )


def test_a_constraint_sees_the_flavours_of_the_path(project):
    gated = "(path:c (set-basic-event:x 1) (collect-formula (and @x @y)) (seq:Gated))"
    assert result_of(project(model(SYSTEM + EXCLUSION + WALK.format(more=gated))), "Gated").value == 0


def test_a_substitution_in_a_fault_tree_names_its_private_events(project):
    inside = "(G:Top (or @x @y)) (B:x role=private 0.5) (B:y role=private 0.5)"
    text = f"(tree:FT {inside} {EXCLUSION.replace(':Never', '')}) (data (B:x 0.1))"
    assert result_of(project(model(text)), "Top").value == pytest.approx(0.5)


def test_the_command(project):
    second = "(def-alignment:Day (def-phase:Power time-fraction=1))"
    folder = project(model(SYSTEM + OUTAGE + second + EXCLUSION)).folder

    def run(*options):
        return run_cli("probability", "main.xml", "--no-substitutions", *options, cwd=folder)

    assert [line.split()[-1] for line in run().stdout.splitlines()[2:5]] == ["1", "4.82e-01", "6.11e-01"]
    (row,) = json.loads(run("--phase", "Year.Power", "--format", "json").stdout)
    assert (row["probability"], row["missionTime"]) == (pytest.approx(wear(0.75)), 6570)
    for phase, message in (
        ("Power", "give Year.Power or Day.Power"),
        ("Night", "the phases are Year.Outage, "),
    ):
        done = run("--phase", phase)
        assert (done.returncode, message in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    "files",
    [
        ["TwoTrain/substitutions.xml"],
        ["TwoTrain/two_train_alignment.xml"],
        ["EventTrees/attack.xml", "EventTrees/attack_alignment.xml"],
        [],
    ],
)
def test_they_equal_scram(project, scram, files):
    paths = [SCRAM_EXAMPLES / name for name in files]
    if not all(path.exists() for path in paths):
        pytest.skip("SCRAM's examples are not installed")
    paths = paths or [
        project(model(SYSTEM + OUTAGE + EXCLUSION + WALK.format(more="(path:c (seq:Gated))"))).key()
    ]
    command = [scram, "--probability", "true", "--ccf", "true", *paths]
    report = etree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    theirs = {
        (each.get("name"), each.get("phase") or each.getparent().get("phase")): float(
            each.get("probability") or each.get("value")
        )
        for each in report.xpath(
            "results/sum-of-products[not(@initiating-event)] | results/initiating-event/sequence"
        )
    }
    rows = json.loads(run_cli("probability", "--one-model", *paths, "--format", "json").stdout)
    ours = {
        (row["name"], each.get("phase")): each["probability"]
        for row in rows
        for each in row["phases"] or [row]
    }
    assert theirs
    assert {key: ours[key] for key in theirs} == pytest.approx(theirs, rel=1e-5)
