"""Settings from mef.toml and from SCRAM's project files, and the root <smrf>."""

import json
import math
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from mef_lsp.workspace.settings import Choices
from tests.support.fixture import run_cli

CASES = Path(__file__).parents[1] / "cases" / "messages"
FAN = (CASES / "project-model-tag" / "fan.xml").read_text()
FILES = "<input-files><file>fan.xml</file></input-files>"


def case(name):
    return {each.name: each.read_text() for each in (CASES / name).iterdir()}


def limits(content):
    return f"<options><limits>{content}</limits></options>"


def scram_project(hours):
    return f"<scram>{FILES}{limits(f'<mission-time>{hours}</mission-time>')}</scram>"


def mission_time(fixture):
    settings = fixture.workspace.settings_of(fixture.model)
    return settings.mission_time, settings.mission_time_source


def test_a_model_under_smrf_is_checked(project):
    assert project(case("smrf-root")).faults() == [
        ("obsolete-root", "smrf"),
        ("unresolved-reference", "Nope"),
    ]


def test_each_source_of_the_mission_time_wins_over_those_before(project):
    fixture = project({"fan.xml": FAN})
    assert mission_time(fixture) == (8760, "the default")
    fixture.workspace.set_editor_choices(Choices(mission_time=1))
    assert mission_time(fixture) == (1, "from the editor settings")
    fixture.write("project.xml", scram_project(" 2.0e0 "))
    assert mission_time(fixture) == (2, "from the SCRAM project file")
    fixture.replace("2.0e0", "0", "project.xml")
    assert mission_time(fixture) == (0, "from the SCRAM project file")
    fixture.write("mef.toml", "mission-time = 3")
    assert mission_time(fixture) == (3, "from mef.toml")
    assert fixture.workspace.projects_of(fixture.model) == [
        fixture.key("mef.toml"),
        fixture.key("project.xml"),
    ]


@pytest.mark.parametrize(
    ("arguments", "hours"),
    [(["."], 24), (["project.xml", "--one-model"], 24), ([".", "--mission-time=5"], 5)],
)
def test_the_command_uses_the_mission_time_of_a_project_file(arguments, hours):
    folder = CASES.parent / "numbers" / "project-mission-time"
    (result,) = json.loads(run_cli("probability", *arguments, "--format=json", cwd=folder).stdout)
    assert result["probability"] == pytest.approx(1 - math.exp(-1e-4 * hours), rel=1e-9)


@pytest.mark.parametrize(
    ("old", "new", "marked"),
    [
        ("mission-time", "mission_time", "mission_time"),
        ("limits", "limit", "mission-time"),
        ("</input-files>", "<fiel>ccf.xml</fiel></input-files>", "fiel"),
        ("</input-files>", "</input-files><file>ccf.xml</file>", "file"),
    ],
)
def test_a_mission_time_or_file_that_would_go_unread_is_an_error(project, old, new, marked):
    fixture = project({"fan.xml": FAN, "project.xml": scram_project(24).replace(old, new)})
    assert fixture.faults() == [("invalid-config", marked)]


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links")
def test_a_mef_toml_that_cannot_be_read_is_broken_rather_than_absent(tmp_path):
    (tmp_path / "fan.xml").write_text(FAN)
    (tmp_path / "mef.toml").symlink_to("moved/mef.toml")
    done = run_cli("probability", ".", cwd=tmp_path)
    assert (done.returncode, "mef.toml is a link to a file that does not exist" in done.stderr) == (2, True)


@pytest.mark.parametrize("hours", ["-1", "1,5", "1_0", "INF", "a day"])
def test_a_bad_mission_time_in_a_project_file_is_an_error(project, hours):
    assert project({"fan.xml": FAN, "project.xml": scram_project(hours)}).faults() == [
        ("invalid-config", hours)
    ]


GOOD = 'mission-time = 24\n[[model]]\nname = "both"\nfiles = ["fan.xml", "data.xml"]\n'


@pytest.mark.parametrize("is_read_first", [True, False])
@pytest.mark.parametrize(
    ("old", "new"),
    [("24", ""), ("24", '"24"'), ("mission-time", "mission-tim"), ('"]', '"'), ("files", "file")],
)
def test_a_broken_mef_toml_keeps_its_last_good_settings_and_models(project, old, new, is_read_first):
    fixture = project({"fan.xml": FAN, "data.xml": "<opsa-mef/>", "mef.toml": GOOD})
    if is_read_first:
        fixture.write("mef.toml", GOOD.replace(old, new) if fixture.model else "")
    else:
        fixture.workspace.open(fixture.key("mef.toml"), GOOD.replace(old, new))
    assert (mission_time(fixture), fixture.model.name) == ((24, "from mef.toml"), "both")
    assert "last good settings" in fixture.findings("mef.toml")[0].message
    fixture.workspace.open(fixture.key("mef.toml"), GOOD.replace("24", "48"))
    assert mission_time(fixture)[0] == 48 and fixture.faults() == []


def test_the_settings_of_a_deleted_mef_toml_do_not_come_back(project):
    fixture = project({"fan.xml": FAN, "mef.toml": "mission-time = 24"})
    assert mission_time(fixture)[0] == 24
    fixture.write("mef.toml", None)
    assert mission_time(fixture)[0] == 8760
    fixture.write("mef.toml", "mission-time =")
    assert mission_time(fixture)[0] == 8760


@pytest.mark.parametrize(
    ("text", "marked"),
    [
        (case("project-model-tag")["project.xml"], "model"),
        ("<scram/>", "scram"),
        ("<scram><input-files/></scram>", "input-files"),
        (f"<scram>{FILES}{FILES}</scram>", "input-files"),
        (f"<scram>{FILES}<options/><output-path>a</output-path></scram>", "output-path"),
        (f"<scram>{FILES}{limits('<cutoff>1</cutoff>')}</scram>", "cutoff"),
        (f"<scram>{FILES}<options><limits/><analysis/></options></scram>", "analysis"),
        (f"<scram>{FILES}{limits('<seed>1</seed><mission-time>1</mission-time>')}</scram>", None),
        (f"<scram>{FILES}<output-path>a</output-path><options><analysis/><limits/></options></scram>", None),
    ],
)
def test_the_scram_profile_refuses_the_project_files_that_scram_does(project, text, marked):
    files = {"fan.xml": FAN, "project.xml": text}
    assert project(files).faults() == []
    fixture = project(files, profile="scram")
    assert fixture.faults() == [("invalid-config", marked)] * bool(marked)
    if scram := shutil.which("scram"):
        command = [scram, "--validate", "--config-file", fixture.key("project.xml")]
        assert bool(subprocess.run(command, capture_output=True, timeout=60).returncode) == bool(marked)
