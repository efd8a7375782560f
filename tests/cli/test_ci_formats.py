"""SARIF, GitHub annotations and the pre-commit hook."""

import io
import json
import os
import re
from pathlib import Path
from urllib.parse import urljoin

import pytest

from mef_lsp.cli import github, sarif
from mef_lsp.cli.records import Location, Record
from mef_lsp.cli.safe_output import SafeOutput
from tests.support.fixture import run_cli, write_files

NAME = "trains, é/a b.xml"
MODEL = """<opsa-mef><define-fault-tree name="FT">
<define-gate name="Top"><or><!--😀--><event name="A"/><event name="A"/></or></define-gate>
<define-basic-event name="A"><float value="2"/></define-basic-event>
<define-basic-event name="B"/>
</define-fault-tree></opsa-mef>
"""


@pytest.fixture
def folder(tmp_path):
    write_files(tmp_path / "models", {NAME: MODEL})
    return (tmp_path / "models").resolve()


def test_sarif(folder):
    done = run_cli("check", ".", "--format", "sarif", cwd=folder)
    log = json.loads(done.stdout)
    (run,) = log["runs"]
    assert (done.returncode, log["version"], run["columnKind"]) == (1, "2.1.0", "unicodeCodePoints")
    found = []
    for result in run["results"]:
        assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"]
        place = result["locations"][0]["physicalLocation"]
        artifact, region = place["artifactLocation"], place["region"]
        base = run["originalUriBaseIds"][artifact["uriBaseId"]]["uri"]
        assert urljoin(base, artifact["uri"]) == (folder / NAME).as_uri()
        marked = MODEL.splitlines()[region["startLine"] - 1][
            region["startColumn"] - 1 : region["endColumn"] - 1
        ]
        found.append((result["ruleId"], result["level"], marked, len(result.get("relatedLocations", ()))))
    assert found == [
        ("repeated-argument", "warning", "A", 1),
        ("probability-range", "error", "2", 0),
        ("unused-definition", "note", "B", 0),
    ]


def test_a_clean_model_gives_a_sarif_log_with_no_results(tmp_path):
    write_files(tmp_path, {"empty.xml": "<opsa-mef/>"})
    done = run_cli("check", tmp_path, "--format", "sarif")
    assert (done.returncode, json.loads(done.stdout)["runs"][0]["results"]) == (0, [])


def test_annotations_count_paths_from_the_checkout(folder):
    environment = {**os.environ, "GITHUB_WORKSPACE": str(folder.parent)}
    lines = run_cli("check", ".", "--format", "github", cwd=folder, env=environment).stdout.splitlines()
    assert [line.split()[0] for line in lines] == ["::warning", "::error", "::notice"]
    assert lines[1].startswith(
        "::error file=models/trains%2C é/a b.xml,line=3,endLine=3,col=44,endColumn=45,title=probability-range::the "
    )


def test_an_annotation_stays_on_its_line(monkeypatch):
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)
    record = Record(
        Location("a:b.xml", 1, 2, 3, 4), "error", "stray-text", "5%\r\n::notice::x", [], "", "", ""
    )
    expected = "::error file=a%3Ab.xml,line=1,endLine=3,title=stray-text::5%25%0D%0A::notice::x"
    assert github.render([record]) == expected


def test_the_hook_runs_a_command_that_fails_on_a_fault(folder):
    hook = (Path(__file__).parents[2] / ".pre-commit-hooks.yaml").read_text("utf-8")
    program, *arguments = re.search(r"entry: (.+)", hook)[1].split()
    assert (program, run_cli(*arguments, cwd=folder).returncode) == ("mef-lsp", 1)
    # Without this, pre-commit skips a commit that only deletes files.
    assert "always_run: true" in hook


@pytest.mark.parametrize("output_format", ["sarif", "github"])
@pytest.mark.parametrize("marker", [".git", "GITHUB_WORKSPACE"])
def test_paths_count_from_the_repository_in_any_folder(tmp_path, monkeypatch, output_format, marker):
    write_files(tmp_path, {"plant/unit/a.xml": MODEL, "docs/index.md": ""})
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)
    (tmp_path / ".git").mkdir() if marker == ".git" else monkeypatch.setenv(marker, str(tmp_path))
    for cwd, path in (("plant", "."), ("docs", "../plant"), ("docs", tmp_path / "plant")):
        output = run_cli("check", path, "--format", output_format, cwd=tmp_path / cwd).stdout
        assert set(re.findall(r'(?:"uri": "|file=)([^",]*xml)', output)) == {"plant/unit/a.xml"}


def sarif_run(*findings):
    place = Location("a.xml", 1, 1, 1, 2)
    records = [
        Record(place, level, "stray-text", text, [(place, text)], "", "", "") for level, text in findings
    ]
    return json.loads(sarif.render(records))["runs"][0]


def test_sarif_doubles_braces_and_escapes_links():
    (result,) = sarif_run(("error", "'{0}' is [a](b)"))["results"]
    assert result["message"] == result["relatedLocations"][0]["message"] == {"text": r"'{{0}}' is \[a\](b)"}


def test_sarif_keeps_the_gravest_25000_results_and_says_so(capsys):
    run = sarif_run(*[("hint", "x")] * 25_000, ("warning", "w"), ("error", "e"))
    assert len(run["results"]) == 25_000
    assert [each["level"] for each in run["results"][-3:]] == ["note", "warning", "error"]
    assert (
        "mildest 2 are left out" in run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"]
    )
    assert "mildest 2 are left out" in capsys.readouterr().err


ODD = "::error::\x1b[2J\x9b2J\u202e##[error]"
ODD_MODEL = f"""<opsa-mef><define-event-tree name="{ODD}"><define-sequence name="{ODD}"/>
::error::stray <initial-state><sequence name="{ODD}"/></initial-state></define-event-tree>
<define-fault-tree name="T"><define-gate name="{ODD}"><label>{ODD}</label><event name="{ODD}2"/></define-gate>
</define-fault-tree></opsa-mef>"""


@pytest.mark.parametrize(
    "command",
    [
        "check text",
        "check json",
        "check sarif",
        "check github",
        "sequences text",
        "sequences json",
        "sequences csv",
        "probability text",
        "probability json",
    ],
)
def test_no_output_carries_an_order_to_a_terminal_or_runner(tmp_path, command):
    name, output_format = command.split()
    write_files(tmp_path, {"a.xml": ODD_MODEL})
    done = run_cli(name, ".", "--format", output_format, cwd=tmp_path)
    assert "error::" in done.stdout
    output = re.sub(r"(?m)^::(error|warning|notice) file=a.xml,", "", done.stdout) + done.stderr
    assert not re.search(r"(?m)[\x1b\x9b\u202e]|##\[|^\s*::", output)
    if command == "sequences json":
        assert json.loads(done.stdout)[0]["sequence"] == ODD


def test_a_lone_carriage_return_starts_a_line():
    SafeOutput(written := io.StringIO(), "csv").write("a\r::error::b,c::d\r\n")
    assert written.getvalue() == "a\r∶:error::b,c::d\r\n"
