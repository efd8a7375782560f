import json
import math

import pytest

from tests.support.fixture import run_cli
from tests.support.probability import tangled_fault_tree

MODEL = """
<opsa-mef>
  <define-initiating-event name="Fire" event-tree="Response"/>
  <define-event-tree name="Response">
    <define-functional-event name="Pumps"/>
    <define-sequence name="Safe"/>
    <define-sequence name="Défaillance"/>
    <initial-state>
      <fork functional-event="Pumps">
        <path state="up">
          <collect-formula><not><gate name="FT.TOP"/></not></collect-formula><sequence name="Safe"/>
        </path>
        <path state="down">
          <collect-formula><gate name="FT.TOP"/></collect-formula><sequence name="Défaillance"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="FT">
    <define-gate name="TOP" role="private"><or><gate name="Both"/><basic-event name="wear"/></or></define-gate>
    <define-gate name="Both"><and><basic-event name="A"/><basic-event name="B"/></and></define-gate>
    <define-basic-event name="wear">
      <exponential><float value="1e-3"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-CCF-group name="Twins" model="beta-factor">
      <members><basic-event name="A"/><basic-event name="B"/></members>
      <distribution><float value="0.1"/></distribution>
      <factor><float value="0.2"/></factor>
    </define-CCF-group>
  </define-fault-tree>
</opsa-mef>
--- mef.toml
mission-time = 24
"""


def rows(fixture, *options, status=0):
    result = run_cli("probability", "main.xml", "--format", "json", *options, cwd=fixture.folder)
    assert result.returncode == status, result.stderr
    return json.loads(result.stdout)


def test_top_gates_and_sequences(project):
    top = 1 - (1 - 0.02 - 0.98 * 0.08**2) * math.exp(-0.024)
    found = [
        [row[key] for key in ("kind", "name", "initiatingEvent", "probability", "reason")]
        for row in rows(project(MODEL))
    ]
    assert found == [
        ["gate", "FT.TOP", None, pytest.approx(top), None],
        ["sequence", "Safe", "Fire", pytest.approx(1 - top), None],
        ["sequence", "Défaillance", "Fire", pytest.approx(top), None],
    ]


def test_options_and_text(project):
    fixture = project(MODEL)
    options = "--name", "TOP", "--mission-time", "0", "--no-ccf"
    assert run_cli("probability", "main.xml", *options, cwd=fixture.folder).stdout.splitlines() == [
        "main.xml (mission time 0 h, from --mission-time)",
        "  gate FT.TOP  1.00e-02 [1]",
        "  [1] The members of CCF groups are taken as independent.",
    ]
    assert [row["name"] for row in rows(fixture, "--name", "Both")] == ["Both"]
    assert [row["name"] for row in rows(fixture, "--name", "Fire")] == ["Safe", "Défaillance"]


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--name=Nothing", "no gate, sequence or consequence is named 'Nothing'"),
        ("--timeout=nan", "'nan' is not a number of seconds above 0"),
        ("--mission-time=-1", "'-1' is not a number of hours, 0 or more"),
    ],
)
def test_bad_options(project, option, message):
    result = run_cli("probability", "main.xml", option, cwd=project(MODEL).folder)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_an_error_fails_the_command_and_spoils_only_what_rests_on_it(project):
    broken = MODEL.replace(
        "</define-fault-tree>", '<define-gate name="X"><gate name="Y"/></define-gate></define-fault-tree>'
    )
    found = {row["name"]: row["reason"] for row in rows(project(broken), status=1)}
    assert (found["FT.TOP"], found["X"]) == (
        None,
        "it rests on an error (main.xml:29: gate 'Y' is not defined)",
    )


def test_the_timeout_holds_for_each_result(project):
    fixture = project(MODEL.replace("<opsa-mef>", "<opsa-mef>" + tangled_fault_tree()))
    hard, *easy = rows(fixture, "--timeout", "1.5")
    assert (hard["probability"], hard["reason"]) == (None, "the time budget of 1.5 s ran out")
    assert [row["reason"] for row in easy] == [None] * 3


def test_a_groups_parts_line_up_with_it(project):
    names = ["Leak", "LossOfAllOffsitePowerInWinter"]
    trees = "".join(
        f'<define-initiating-event name="{name}" event-tree="T"><parameter name="f"/></define-initiating-event>'
        f'<define-consequence name="C{name}"><initiating-event name="{name}"/><sequence name="S"/></define-consequence>'
        for name in names
    )
    members = "".join(f'<consequence name="C{name}"/>' for name in names)
    fixture = project(
        f'<opsa-mef>{trees}<define-consequence-group name="G">{members}</define-consequence-group>'
        '<define-event-tree name="T"><define-sequence name="S"/><initial-state><sequence name="S"/></initial-state>'
        '</define-event-tree><model-data><define-parameter name="f" unit="years-1"><float value="0.25"/>'
        "</define-parameter></model-data></opsa-mef>"
    )
    assert run_cli("probability", "main.xml", "--name", "G", cwd=fixture.folder).stdout.splitlines()[1:] == [
        "  consequence group G                    5.00e-01 per year",
        "    after Leak                           2.50e-01 per year",
        "    after LossOfAllOffsitePowerInWinter  2.50e-01 per year",
    ]
