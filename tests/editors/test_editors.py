"""Real Neovim and Emacs, set up with the very snippets in docs/guide/editors.md, use the four main features."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
MODEL = ROOT / "vscode-client" / "test" / "e2e" / "model"
SCRIPTS = sysconfig.get_path("scripts")

FORK = '<define-event-tree name="T"><initial-state><fork functional-event="F">'
GATE = '<define-fault-tree name="T"><define-gate name="G">'
# A line with | at the cursor, and how it starts once the first suggestion is accepted.
ACCEPTED = {
    '<define-fault-tree name="T"><define-gate name="G" role="pri|"/>': f'{GATE[:-1]} role="private"/>',
    f'{FORK}<path state="byp|"/>': f'{FORK}<path state="bypass"/>',
    f'{GATE}<gate name="Cooling.Pumps.Bo|"/>': f'{GATE}<gate name="Cooling.Pumps.BothFail"/>',
    f'{GATE}<gate name="Sea-w|"/></define-gate><define-gate name="Sea-water"/>': f'{GATE}<gate name="Sea-water"/>',
    '<include file="sys|"/>': '<include file="systems.xml"/>',
    '<define-initiating-event name="I" eve|/>': '<define-initiating-event name="I" event-tree',
    "<define-ali|": "<define-alignment",
    f"{GATE}<atl|": f"{GATE}<atleast",
    f"{GATE}<atleast min='2'></atl|": f"{GATE}<atleast min='2'></atleast>",
}


def write_snippet(language, file):
    page = (ROOT / "docs" / "guide" / "editors.md").read_text(encoding="utf-8")
    (snippet,) = re.findall(rf"^```{language}\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    file.write_text(snippet, encoding="utf-8")
    return file


def neovim(program, home, file):
    init = write_snippet("lua", home / "init.lua")
    script = shutil.copy(HERE / "neovim.lua", home)
    return [program, "--headless", "-n", "-i", "NONE", "-u", init, file, "-S", script]


def system_neovim(home, file):
    program = shutil.which("nvim")
    if not program or not succeeds(
        [program, "--headless", "--clean", "+if !has('nvim-0.7') | cquit | endif", "+q"]
    ):
        pytest.skip("Neovim 0.7 or later is not installed (Debian: neovim)")
    return neovim(program, home, file)


def second_neovim(home, file):
    program = os.environ.get("MEF_NEOVIM")
    if not program:
        pytest.skip("MEF_NEOVIM names no second Neovim (conda-forge: nvim=0.11)")
    return neovim(program, home, file)


def emacs(home, file):
    if not succeeds(["emacs", "--batch", "-f", "package-initialize", "-l", "eglot"]):
        pytest.skip("Emacs with Eglot is not installed (Debian: emacs-nox and elpa-eglot)")
    init = write_snippet("elisp", home / "init.el")
    return ["emacs", "--batch", "-f", "package-initialize", "-l", init, "-l", HERE / "emacs.el"]


def succeeds(command):
    return shutil.which(command[0]) and subprocess.run(command, capture_output=True).returncode == 0


@pytest.fixture(scope="module", params=[system_neovim, second_neovim, emacs])
def shown(request, tmp_path_factory):
    """What the editor showed in one session."""
    home = tmp_path_factory.mktemp("editor")
    folder = shutil.copytree(MODEL, home / "plant model")
    # Under this ending, the editor knows the file only through the snippet.
    file = (folder / "main.xml").rename(folder / "main.mef")
    report = home / "report.json"
    environment = os.environ | {
        "PATH": SCRIPTS + os.pathsep + os.environ["PATH"],
        "MEF_FILE": str(file),
        "MEF_TYPED": json.dumps(list(ACCEPTED)),
        "MEF_REPORT": str(report),
        **{f"XDG_{kind}_HOME": str(home) for kind in ("CONFIG", "DATA", "CACHE", "STATE")},
    }
    done = subprocess.run(
        request.param(home, file),
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=300,
    )
    assert report.exists(), done.stderr.decode(errors="replace")
    result = json.loads(report.read_text(encoding="utf-8"))
    assert "failure" not in result, result["failure"]
    return result


def test_a_misspelt_name_is_an_error_until_it_is_mended(shown):
    lines = [line.strip() for line in (MODEL / "main.xml").read_text(encoding="utf-8").splitlines()]
    assert shown["diagnostic"]["line"] == lines.index('<sequence name="Safe"/>') + 1
    assert "Safety" in shown["diagnostic"]["message"]


def test_a_dotted_path_leads_into_the_included_file(shown):
    assert shown["definition"] == {"file": "systems.xml", "text": '<define-gate name="BothFail">'}


def test_the_states_that_the_fork_lacks_are_completed(shown):
    assert "failure" in shown["completions"]
    assert "works" not in shown["completions"]


def test_a_sequence_shows_its_formula_and_states(shown):
    for expected in ("BothFail", "Water is injected", "fails"):
        assert expected in shown["hover"]


def test_what_is_typed_chooses_the_suggestion(shown):
    if "accepted" not in shown:
        pytest.skip("only Neovim is driven by keys")
    assert {typed: line[: len(ACCEPTED[typed])] for typed, line in shown["accepted"].items()} == ACCEPTED
