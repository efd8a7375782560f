"""What a user meets first on any system. `.ci/windows` runs this on the installed wheel under Windows Python."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest

from mef_lsp.cli.main import COMMANDS
from tests.support.fixture import EXAMPLE, run_cli, write_files
from tests.support.lsp import PATIENCE
from tests.support.wire import Wire, did_change, did_open, notification, point

# A command's arguments, and some text that it must print, or write to the file that is named.
RUNS = [
    ("check --strict .", "4 files"),
    ("check --format sarif .", '"results"'),
    ("sequences plant.xml", "∧"),
    ("sequences --format csv plant.xml", "Blackout"),
    ("probability plant.xml", "Blackout"),
    ("explain plant.xml --name Blackout", "minimal cut sets"),
    ("diff systems/power.xml . --format markdown", "| added | event tree `Response`"),
    ("draw plant.xml --name Power --output Süd.svg", "<svg", "Süd.svg"),
    ("format .", "<opsa-mef", "plant.xml"),
    ("export plant.xml --profile scram --output Süd.xml", "Cooling-Top-in-Response", "Süd.xml"),
    ("data . --export Süd.csv", "PumpRate,parameter,1e-4,hours-1", "Süd.csv"),
]
GATE = """<opsa-mef>\r
<define-fault-tree name="Kühlung">\r
<define-gate name="Top"><and><basic-event name="A"/><basic-event name="B"/></and></define-gate>\r
</define-fault-tree>\r
<include file="données/{}"/>\r
</opsa-mef>"""
EVENT = '<define-basic-event name="{}"><float value="{}"/></define-basic-event>'


def data(*events):
    return f"<opsa-mef><model-data>{''.join(EVENT.format(*each) for each in events)}</model-data></opsa-mef>"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Modèle de sûreté").mkdir()
    return tmp_path / "Modèle de sûreté"


def test_every_command_has_a_run():
    assert {run[0].split()[0] for run in RUNS} == set(COMMANDS)


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run[0])
def test_command(folder, run):
    arguments, expected, *written = run
    shutil.copytree(EXAMPLE, folder, dirs_exist_ok=True)
    command = [sys.executable, "-m", "mef_lsp", *arguments.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr
    output = (folder / written[0]).read_bytes() if written else done.stdout
    assert expected in output.decode("utf-8")
    assert b"\r\r" not in output


def test_wildcards_that_the_shell_left_are_expanded(folder):
    tree = GATE.replace('<include file="données/{}"/>', "")
    write_files(
        folder, {"tree [1].xml": tree, "data/a.xml": data(("A", 0.1)), "data/b [2].xml": data(("B", 0.3))}
    )
    for patterns in (
        ["*.xml", os.path.join("data", "*.xml")],
        ["**/*.xml"],
        ["tree [1].x?l", "d*/a.xml", "data/*[2].xml"],
    ):
        done = run_cli("probability", patterns[0], "--one-model", "--format=json", *patterns[1:], cwd=folder)
        assert [each["probability"] for each in json.loads(done.stdout)] == [pytest.approx(0.03)], done.stderr
    done = run_cli("check", "*.mef", cwd=folder)
    assert (done.returncode, done.stderr) == (2, "mef-lsp: *.mef: no such file or folder\n")


@pytest.mark.parametrize("arguments", [["--help"], ["check", "."], ["sequences", "--format=json", "."]])
def test_a_closed_pipe_ends_a_command_in_silence(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "mef_lsp", *arguments]
    done = subprocess.run(command, cwd=EXAMPLE, stdout=writing, stderr=subprocess.PIPE, timeout=300)
    os.close(writing)
    assert done.stderr == b""
    assert done.returncode == 2 or arguments == ["--help"]  # argparse ignores a failed write


def test_an_editor_gets_diagnostics_jumps_edits_and_a_probability_that_follows_the_disk(folder):
    text = GATE.format("débit.xml")
    write_files(folder, {"usine.xml": text, "données/débit.xml": data(("A", 0.123), ("B", 0.1))})
    # VS Code writes a drive as c%3A.
    root, uri, linked = (
        (folder / name)
        .as_uri()
        .replace(f"///{folder.drive}/", f"///{folder.drive.lower().replace(':', '%3A')}/")
        for name in ("", "usine.xml", "données/débit.xml")
    )
    document, column = {"textDocument": {"uri": uri}}, text.split("\n")[2].index('A"')

    def wait_for_hover(expected):
        for _ in range(PATIENCE * 10):
            answer = wire.ask("textDocument/hover", {**document, "position": point((2, 20))})
            if expected in (shown := answer["result"]["contents"]["value"]):
                return
            time.sleep(0.1)
        pytest.fail(shown)

    with Wire(folder, rootUri=root) as wire:
        wire.send(did_open(uri, text))
        assert [each for each in wire.diagnostics(uri, 1) if each["severity"] == 1] == []
        wait_for_hover("1.23e-02")

        at_event = {**document, "position": point((2, column))}
        assert [each["uri"] for each in wire.ask("textDocument/definition", at_event)["result"]] == [linked]
        renamed = wire.ask("textDocument/rename", {**at_event, "newName": "Vanne"})["result"]
        assert renamed["changes"].keys() == {uri, linked}

        write_files(folder, {"données/débit.xml": data(("A", 0.456), ("B", 0.1))})
        wait_for_hover("4.56e-02")

        wire.send(did_change(uri, 2, ((2, column), (2, column), "</")))
        assert 1 in [each["severity"] for each in wire.diagnostics(uri, 2)]
        assert wire.ask("shutdown", None)["result"] is None
        wire.send(notification("exit", None))
        assert (wire.process.wait(PATIENCE), wire.log()) == (0, "")


def test_the_server_ends_with_the_client_though_its_input_stays_open(folder):
    client = subprocess.Popen(
        [sys.executable, "-c", "input()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )
    with Wire(folder, processId=client.pid) as wire:
        assert wire.ask("workspace/symbol", {"query": ""})["result"] == []
        client.communicate(b"\n")
        assert wire.process.wait(PATIENCE) == 1


def test_data_goes_to_a_workbook_and_comes_back_from_a_code_page(folder):
    write_files(
        folder, {"tree.xml": GATE.format("débit.xml"), "données/débit.xml": data(("A", 0.1), ("B", 0.3))}
    )
    assert run_cli("data", ".", "--export", "Süd.xlsx", cwd=folder).returncode == 0
    (folder / "neu.csv").write_bytes("Name;Value;Label\r\nA;0,2;Kühler\r\n".encode("cp1252"))
    assert "changed 1 value and 1 label" in run_cli("data", ".", "--import", "neu.csv", cwd=folder).stdout
    assert "changed 1 value in" in run_cli("data", ".", "--import", "Süd.xlsx", cwd=folder).stdout
    labelled = data(("A", 0.1), ("B", 0.3)).replace("<float", "<label>Kühler</label><float", 1)
    assert (folder / "données" / "débit.xml").read_bytes() == labelled.encode()
