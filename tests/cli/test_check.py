import csv
import json
import os
import subprocess
import sys

import pytest

from mef_lsp import __version__
from tests.support.fixture import EXAMPLE, run_cli, write_files
from tests.support.shorthand import model

TREE = '<define-fault-tree name="FT"><define-gate name="G">{}</define-gate></define-fault-tree>'
FAULTY = "<opsa-mef>\n<!-- 😀 -->" + TREE.format('<gate name="Nope"/>') + "\n</opsa-mef>\n"
USER = "<opsa-mef>" + TREE.format('<basic-event name="E"/>') + "</opsa-mef>"
DATA = '<opsa-mef><model-data><define-basic-event name="E"/></model-data></opsa-mef>'


def test_the_example_is_clean():
    result = run_cli("check", EXAMPLE)
    assert (result.returncode, result.stdout) == (0, "No faults in 4 files of 1 model.\n")
    assert run_cli("--version").stdout == f"mef-lsp {__version__}\n"


def test_text_and_json_give_the_place_in_characters(tmp_path):
    write_files(tmp_path, {"sub/a.xml": FAULTY})
    line = FAULTY.splitlines()[1]
    column = line.index("Nope") + 1
    text = run_cli("check", "sub", cwd=tmp_path, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    head, source, caret, _ = text.stdout.splitlines()
    assert text.returncode == 1
    assert head.startswith(f"{os.path.join('sub', 'a.xml')}:2:{column}: error: gate 'Nope'")
    # The emoji takes two cells.
    assert (source.strip(), caret) == (line, " " * (4 + column) + "^^^^")
    (row,) = json.loads(run_cli("check", "--format", "json", "sub/a.xml", cwd=tmp_path).stdout)
    expected = {"file": "sub/a.xml", "line": 2, "column": column, "endLine": 2, "endColumn": column + 4}
    assert row.items() >= {**expected, "severity": "error", "code": "unresolved-reference"}.items()


def test_statuses_and_options(tmp_path):
    write_files(
        tmp_path, {"a.xml": USER, "b.xml": DATA, "other/pom.xml": "<project/>", "bad/mef.toml": "profile = 1"}
    )
    write_files(tmp_path, {"bad/a.xml": USER})
    for arguments, status, words in [
        (["a.xml"], 0, ""),
        (["a.xml", "--strict"], 1, ""),
        (["a.xml", "--profile", "scram"], 1, ""),
        (["a.xml", "b.xml", "--strict"], 1, ""),
        (["a.xml", "--one-model", "b.xml", "--strict"], 0, ""),
        (["gone.xml"], 2, "no such file"),
        (["other"], 2, "no MEF file found"),
        (["bad/a.xml"], 2, "mef.toml:1:1: profile must be"),
        (["a.xml", "--profile", "x"], 2, "invalid choice"),
    ]:
        result = run_cli("check", *arguments, cwd=tmp_path)
        assert (result.returncode, words in result.stderr, "Traceback" in result.stderr) == (
            status,
            True,
            False,
        ), arguments


def test_one_file_of_a_project_is_checked_with_the_rest(tmp_path):
    write_files(tmp_path, {"mef.toml": '[[model]]\nfiles = ["*/*.xml"]', "x/a.xml": USER, "y/b.xml": DATA})
    for path in ("x/a.xml", "mef.toml", "."):
        assert run_cli("check", path, cwd=tmp_path).stdout == "No faults in 2 files of 1 model.\n"


def test_many_models_checked_in_parallel_give_each_its_own_faults(tmp_path):
    padding = f"<!--{' ' * 1_000_000}-->"
    write_files(tmp_path, {f"{n}.xml": FAULTY.replace("Nope", f"Nope{n}") + padding for n in range(6)})
    rows = json.loads(run_cli("check", ".", "--format", "json", cwd=tmp_path).stdout)
    assert [(row["file"], f"'Nope{n}'" in row["message"]) for n, row in enumerate(rows)] == [
        (f"{n}.xml", True) for n in range(6)
    ]


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_terminal_gets_colour(tmp_path):
    write_files(tmp_path, {"a.xml": FAULTY})
    reader, terminal = os.openpty()
    command = [sys.executable, "-m", "mef_lsp", "check", tmp_path]
    subprocess.run(command, stdout=terminal, env={**os.environ, "TERM": "xterm", "NO_COLOR": ""}, timeout=60)
    assert b"\x1b[1;31merror:" in os.read(reader, 9999)


def test_text_folds_runs_of_hints_by_file_and_code(tmp_path):
    def spare(count):
        events = " ".join(f"(B:e{index})" for index in range(count + 1))
        return model(f"(tree:T (G:Top e0) {events})")

    write_files(tmp_path, {"a.xml": spare(30), "b.xml": spare(3), "c.xml": spare(1)})
    lines = run_cli("check", ".", cwd=tmp_path).stdout.splitlines()
    assert lines[0].endswith(
        "'e1' is unused: no formula names it (and 29 more in this file) [unused-definition]"
    )
    assert lines[1].startswith("b.xml:") and "(and 2 more" in lines[1]
    assert lines[2].startswith("c.xml:") and lines[3].strip() == '<define-basic-event name="e1">'
    assert "--all-hints" in lines[-2] and lines[-1].startswith("34 hints in 3 files")
    for options in (["--all-hints"], ["--format", "json"], ["--format", "github"]):
        assert run_cli("check", ".", *options, cwd=tmp_path).stdout.count("unused-definition") == 34


def test_checking_imports_no_language_server():
    command = [sys.executable, "-X", "importtime", "-m", "mef_lsp", "check", EXAMPLE]
    imported = subprocess.run(command, capture_output=True, text=True, timeout=60).stderr
    assert "mef_lsp.checks" in imported
    assert [name for name in ("pygls", "lsprotocol", "oxidd") if name in imported] == []


def test_the_plant_models_have_their_real_faults_and_no_other_error(corpus):
    folder = corpus / "pwr"
    rows = json.loads(run_cli("check", ".", "--format", "json", cwd=folder).stdout)
    first_errors = {row["file"]: row["line"] for row in reversed(rows) if row["severity"] == "error"}
    verdicts = csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t")
    assert first_errors == {each["file"]: int(each["scram_line"]) for each in verdicts if each["scram_line"]}
