import csv
import io
import json

import pytest

from tests.support.fixture import run_cli
from tests.support.probability import tangled_fault_tree

MODEL = """<opsa-mef><define-fault-tree name="FT">
<define-gate name="top">
<and><basic-event name="MAR-1"/><or><basic-event name="a"/><basic-event name="b"/></or></and></define-gate>
<define-basic-event name="MAR-1"><label>=cmd|' /C calc'!A0</label><float value="0.5"/></define-basic-event>
<define-basic-event name="a"><label>Pump A</label><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


def explain(fixture, *options):
    return run_cli("explain", "main.xml", *options, cwd=fixture.folder)


def test_json_has_the_fields_of_probability_and_every_importance(project):
    (row,) = json.loads(explain(project(MODEL), "--name", "top", "--top", "1", "--format", "json").stdout)
    assert (row["kind"], row["name"], row["probability"], row["provisional"]) == ("gate", "top", 0.14, False)
    assert (row["cutSetCount"], row["contributors"], row["whyZero"]) == (2, [], None)
    assert [(each["events"], each["probability"]) for each in row["cutSets"]] == [(["MAR-1", "b"], 0.1)]
    first = {
        "event": "MAR-1",
        "probability": 0.5,
        "birnbaum": 0.28,
        "fussellVesely": 1,
        "raw": 2,
        "rrw": None,
    }
    assert (len(row["importance"]), row["importance"][0].items() >= first.items()) == (3, True)


def test_text(project):
    lines = [" ".join(line.split()) for line in explain(project(MODEL), "--name", "top").stdout.splitlines()]
    assert lines[1:7] == [
        "gate top 1.40e-01",
        "",
        "2 minimal cut sets",
        "probability share events",
        "1.00e-01 71.4% MAR-1 ∧ b",
        "5.00e-02 35.7% MAR-1 ∧ a",
    ]
    assert lines[-1] == "a 1.00e-01 0.286 0.400 3.57 1.40 Pump A"


def test_csv_cells_stay_text(project):
    rows = list(
        csv.DictReader(io.StringIO(explain(project(MODEL), "--name", "top", "--format", "csv").stdout))
    )
    assert rows.pop(1)["section"] == "note"  # the two cut sets overlap
    assert [row["section"] for row in rows] == ["result", *["cut set"] * 2, *["importance"] * 3]
    assert (rows[0]["count"], rows[1]["name"], rows[1]["probability"]) == ("2", "MAR-1 & b", "0.1")
    assert (rows[3]["name"], rows[3]["label"][:5], rows[3]["rrw"]) == ("'MAR-1", "'=cmd", "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--name", "lost"], "is named 'lost'"),
        ([], "--name"),
        (["--name", "top", "--top", "1.5"], "whole number"),
    ],
)
def test_bad_options(project, options, message):
    done = explain(project(MODEL), *options)
    assert (done.returncode, message in done.stderr) == (2, True)


def test_the_probability_stays_when_the_cut_sets_do_not_fit(project):
    """With one event certain the probability needs no work, but that event belongs in the cut sets."""
    top = '<define-gate name="top"><or><gate name="tangle"/><event name="sure"/></or></define-gate>'
    sure = '<define-basic-event name="sure"><float value="1"/></define-basic-event>'
    fixture = project(
        f'<opsa-mef>{tangled_fault_tree()}<define-fault-tree name="FT">{top}{sure}</define-fault-tree></opsa-mef>'
    )
    (row,) = json.loads(explain(fixture, "--name", "top", "--max-memory", "1", "--format", "json").stdout)
    assert (row["probability"], row["cutSetCount"]) == (1, None)
    assert row["cutSetsNote"] == "The cut sets are not known: the memory budget of 1 MB ran out."
