"""SARIF, GitHub annotations and the pre-commit hook."""

import json
import os
import re
from pathlib import Path
from urllib.parse import urljoin

import pytest

from mef_lsp.cli import github
from mef_lsp.cli.records import Location, Record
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
    trigger = re.compile(re.search(r"files: '(.+)'", hook)[1])
    assert [bool(trigger.search(name)) for name in (NAME, "a/mef.toml", "pyproject.toml")] == [
        True,
        True,
        False,
    ]
