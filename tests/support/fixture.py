"""Small models written as one string.

A line `--- path` starts a file; text before the first is `main.xml`. `$0` marks the cursor.
"""

import re
import subprocess
import sys
import textwrap
from contextlib import suppress
from pathlib import Path

import pytest

from mef_lsp.checks.engine.report import Reporter
from mef_lsp.workspace.paths import key_of
from mef_lsp.workspace.settings import Choices
from mef_lsp.workspace.workspace import Workspace

# Many tests count on each line of this model, so the one that users get, and the manual shows, is kept apart.
EXAMPLE = Path(__file__).parents[1] / "models" / "loss-of-power"


def split_files(text):
    """The files by name, and the cursor as (name, offset) or None. `text` may be a dict of files already."""
    if isinstance(text, dict):
        files = dict(text)
    else:
        first, *rest = re.split(r"(?m)^--- (.+)\n", textwrap.dedent(text).lstrip("\n"))
        files = {"main.xml": first} if first.strip() or not rest else {}
        files.update(zip(rest[::2], rest[1::2], strict=True))
    cursor = None
    for name, content in files.items():
        if isinstance(content, str) and "$0" in content:
            cursor = name, content.index("$0")
            files[name] = content.replace("$0", "", 1)
    return files, cursor


def write_files(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def make_symlink(target, link):
    """Skips the test where that needs a privilege, as on Windows, or quietly fails, as under Wine."""
    with suppress(OSError):
        link.symlink_to(target, target.is_dir())
    if not link.is_symlink():
        pytest.skip("symbolic links cannot be made here")


def example_files():
    return {path.relative_to(EXAMPLE).as_posix(): path.read_text("utf-8") for path in EXAMPLE.rglob("*.xml")}


def run_cli(*arguments, cwd=None, **options):
    command = [sys.executable, "-m", "mef_lsp", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", timeout=300, **options)


class Fixture:
    """A workspace on a folder. Methods that take a file's name default to the cursor's file, else the first."""

    def __init__(self, folder, text, **settings):
        self.folder = Path(key_of(str(folder)))
        self.files, cursor = split_files(text)
        self.name, self.offset = cursor or (next(iter(self.files), "main.xml"), None)
        write_files(self.folder, self.files)
        self.workspace = Workspace()
        self.workspace.set_folders([str(self.folder)])
        self.workspace.set_editor_choices(Choices(**settings))
        self.reporter = Reporter(self.workspace)

    def key(self, name=None):
        return str(self.folder / (name or self.name))

    def name_of(self, document):
        return Path(document.key).relative_to(self.folder).as_posix()

    def document(self, name=None):
        self.models(name)
        return self.workspace.store.document(self.key(name))

    def models(self, name=None):
        return self.workspace.models_of(self.key(name))

    @property
    def model(self):
        return self.models()[0]

    def findings(self, name=None):
        """Of one file, or of all."""
        keys = [self.key(name)] if name else sorted(map(self.key, self.files))
        return [finding for key in keys for finding in self.reporter.findings(key)]

    def faults(self, name=None, *, hints=False):
        """(code, the text that it marks) of each finding."""
        return [
            (each.code, each.span.text) for each in self.findings(name) if hints or each.severity != "hint"
        ]

    def edit(self, start, end, replacement, name=None):
        """As an editor would: the file is opened, and the disk stays as it is."""
        if self.key(name) not in self.workspace.store.open_keys:
            self.workspace.open(self.key(name), self.document(name).text)
        self.workspace.edit(self.key(name), start, end, replacement)

    def replace(self, old, new, name=None):
        start = self.document(name).text.index(old)
        self.edit(start, start + len(old), new, name)

    def write(self, name, content):
        """Create, change or, with None, delete a file on disk."""
        if content is None:
            (self.folder / name).unlink()
        else:
            self.files[name] = content
            write_files(self.folder, {name: content})
        self.workspace.changed_on_disk([self.key(name)])
