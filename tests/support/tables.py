"""Runs `mef-lsp data` in this process, on a small model."""

import contextlib
import csv
import io
import sys

from mef_lsp.cli.main import main
from tests.support.fixture import split_files, write_files

MODEL = """
<opsa-mef>
  <include file="data/values.xml"/>
  <define-fault-tree name="FT">
    <define-gate name="Top">
      <or><basic-event name="Pump"/><basic-event name="Runs"/><basic-event name="Loose"/></or>
    </define-gate>
    <define-component name="A" role="private">
      <define-basic-event name="Valve"><float value="0.01"/></define-basic-event>
    </define-component>
    <define-component name="B" role="private">
      <define-basic-event name="Valve"><float value="0.02"/></define-basic-event>
    </define-component>
    <define-CCF-group name="Fans" model="beta-factor">
      <members><basic-event name="Fan1"/><basic-event name="Fan2"/></members>
      <distribution><float value="0.005"/></distribution>
      <factor level="2"><parameter name="Beta"/></factor>
    </define-CCF-group>
  </define-fault-tree>
</opsa-mef>
--- data/values.xml
<model-data>
  <!-- from the vendor -->
  <define-basic-event name="Pump">
    <label>Pump fails
      to start</label>
    <float value='1.214e-07' /> <!-- 2019 -->
  </define-basic-event>
  <define-basic-event name="Runs">
    <exponential><parameter name="Rate"/><int value="24"/></exponential>
  </define-basic-event>
  <define-basic-event name="MAR-1"><label>=1+1; -2</label><float value="0.123456789012"/></define-basic-event>
  <define-basic-event name="1E5"><label>007</label><float value="0.5"/></define-basic-event>
  <define-basic-event name="Open"/>
  <define-house-event name="Winter"><constant value="false"/></define-house-event>
  <define-parameter name="Rate" unit="hours-1"><label>λ, "running"</label><float value="1e-4"/></define-parameter>
  <define-parameter name="Beta"><float value="0.1"/></define-parameter>
  <define-parameter name="Time" unit="hours"><int value="24"/></define-parameter>
</model-data>
"""


def run_here(*arguments):
    """The status, and all that was printed."""
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(sys.stdout):
        status = main(list(map(str, arguments)))
    return status, output.getvalue()


class Data:
    def __init__(self, folder, text=MODEL):
        self.folder, self.table = folder / "model", folder / "table.csv"
        write_files(self.folder, split_files(text)[0])
        self.before = self.files()

    def files(self):
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        return {path.relative_to(self.folder).as_posix(): path.read_bytes() for path in paths}

    def export(self, suffix=".csv"):
        self.table = self.table.with_suffix(suffix)
        status, output = run_here("data", self.folder, "--export", self.table)
        assert status == 0, output
        return self.table

    def rows(self):
        with self.export().open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def take(self, content=None, *options):
        if content is not None:
            self.table.write_bytes(content if isinstance(content, bytes) else content.encode())
        return run_here("data", self.folder, "--import", self.table, *options)

    def imports(self, content, *replacements, options=()):
        """Requires that the files differ from the first ones by just these pairs of old and new text."""
        status, output = self.take(content, *options)
        assert status == 0, output
        expected = dict(self.before)
        for old, new in replacements:
            (name,) = [name for name in expected if old.encode() in expected[name]]
            expected[name] = expected[name].replace(old.encode(), new.encode(), 1)
        assert self.files() == expected
        return output

    def refuses(self, content, *options):
        status, output = self.take(content, *options)
        assert status == 2, output
        assert self.files() == self.before
        return output
