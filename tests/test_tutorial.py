"""Follows the tutorial to the letter, and runs the commands of the guide."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.fixture import run_cli
from tests.support.git import commit_all, git

ROOT = Path(__file__).parents[1]
STEPS = re.compile(
    r"as `(?P<file>[\w.]+)`[^`]*(?:`include`[^`]*)?```xml\n(?P<text>.*?)```"
    r"|In `(?P<edited>[\w.]+)`, change `(?P<old>[^`]+)` to `(?P<new>[^`]+)`"
    r"|```console\n(?P<console>.*?)```",
    re.DOTALL,
)


def run(command, folder):
    program, *arguments = shlex.split(command, comments=True)
    if program == "git":
        git(folder, *arguments)
        return ""
    done = run_cli(*arguments, cwd=folder)
    assert not done.stderr
    return done.stdout


def follow(page, folder):
    """Gives the number of commands whose output was compared."""
    compared = 0
    for step in STEPS.finditer((ROOT / page).read_text("utf-8")):
        if step["file"]:
            (folder / step["file"]).write_text(step["text"], "utf-8")
        elif step["edited"]:
            file = folder / step["edited"]
            assert file.read_text("utf-8").count(step["old"]) == 1
            file.write_text(file.read_text("utf-8").replace(step["old"], step["new"]), "utf-8")
        else:
            for command, shown in re.findall(r"(?ms)^\$ (.+?)\n(.*?)(?=^\$ |\Z)", step["console"]):
                assert run(command, folder) == shown, command
                compared += bool(shown)
    return compared


def test_the_tutorial_shows_what_its_commands_print(tmp_path):
    assert follow("docs/getting-started.md", tmp_path) == 5


@pytest.mark.parametrize("page", ["write", "results", "review", "ci", "engine"])
def test_the_commands_of_the_guide_work_on_the_example(tmp_path, page):
    folder = shutil.copytree(ROOT / "examples" / "loss-of-power", tmp_path / "model")
    shutil.copytree(folder, tmp_path / "old-copy")
    commit_all(folder)
    blocks = re.findall(r"(?s)```sh\n(.*?)```", (ROOT / "docs" / "guide" / f"{page}.md").read_text("utf-8"))
    commands = [shlex.split(line) for block in blocks for line in block.splitlines()]
    assert commands
    for program, *arguments in commands:
        if program == "mef-lsp":
            done = run_cli(*arguments, cwd=folder)
        elif shutil.which(program):
            done = subprocess.run([program, *arguments], cwd=folder, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, (arguments, done.stderr)


@pytest.mark.skipif(os.name == "nt", reason="the pages show paths with forward slashes")
@pytest.mark.parametrize("page", ["probability", "explanations"])
def test_the_reference_shows_what_the_example_gives(page):
    assert follow(f"docs/reference/{page}.md", ROOT) == 1
