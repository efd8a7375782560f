"""Times `mef-lsp data` on a table in which every value and label differs: `python -m benchmarks.data [ROWS]`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

_EVENT = """  <define-basic-event name="E{0}">
    <label>{1} {0}</label>
    <float value="{2}"/>
  </define-basic-event>
"""
_RATE = '  <define-parameter name="Rate"><float value="{}"/></define-parameter>\n'


def _model(rows: int, label: str, value: float) -> str:
    events = "".join(_EVENT.format(index, label, value) for index in range(1, rows))
    return f"<model-data>\n{_RATE.format(value)}{events}</model-data>\n"


def _cpu_seconds(*arguments: object) -> float:
    before = os.times()
    subprocess.run(
        [sys.executable, "-m", "mef_lsp", "data", *map(str, arguments)], check=True, capture_output=True
    )
    return sum(os.times()[2:4]) - sum(before[2:4])


def main(rows: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("csv", "xlsx"):
            model, table = Path(folder, "model.xml"), Path(folder, f"table.{suffix}")
            model.write_text(new := _model(rows, "Valve", 0.25))
            export = _cpu_seconds(model, "--export", table)
            model.write_text(_model(rows, "Pump", 0.5))
            taken = _cpu_seconds(model, "--import", table)
            assert model.read_text() == new
            print(f"{rows:,} rows, {suffix}: export {export:.1f} s, import {taken:.1f} s of CPU")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
