"""`python -m benchmarks`: the server and `mef-lsp check` beside `scram --validate`, as Markdown tables."""

from __future__ import annotations

import argparse
import compileall
import math
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mef_lsp
from benchmarks import session
from benchmarks.models import generate
from mef_lsp.workspace.paths import key_of
from mef_lsp.workspace.workspace import Workspace

_CHECK = [sys.executable, "-m", "mef_lsp", "check"]
_SCRAM = ["scram", "--validate"]
_TYPING = ("reference", "much-used name", "event tree", "new element")
_PARTS = ("typing", "check", "folder", "start", "memory")


def _seconds(command: list[str], path: Path) -> float:
    started = time.perf_counter()
    subprocess.run([*command, str(path)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - started


def _side_by_side(path: Path, runs: int) -> tuple[float, float]:
    """Medians of alternating runs, so that a busy spell of the machine hits both."""
    pairs = [(_seconds(_CHECK, path), _seconds(_SCRAM, path)) for _ in range(runs)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    return ours, theirs


def _p95(samples: list[float]) -> float:
    return sorted(samples)[math.ceil(0.95 * len(samples)) - 1]


def _row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _header(*cells: str) -> None:
    print()
    _row(*cells)
    _row(*["---"] * len(cells))


def _files_of(path: Path) -> list[Path]:
    workspace = Workspace()
    workspace.add_file(key_of(str(path)))
    return sorted({Path(key) for plan in workspace.plans_of(key_of(str(path))) for key in plan.files})


def _typing(models: dict[str, Path], unit: float) -> None:
    _header("p95 in ms", *_TYPING, "all keys", "hover", "definition", "completion", "server MB", "workers MB")
    for name, path in models.items():
        latencies, memory = session.run(path.parent, _files_of(path))
        keys = _p95([each for kind in _TYPING for each in latencies.get(kind, [])])
        cells = [f"{_p95(latencies[kind]) * 1000:.0f}" if kind in latencies else "" for kind in _TYPING]
        cells.append(f"{keys * 1000:.0f} ({keys / unit:.2f} S)")
        queries = [_p95(latencies[kind]) for kind in ("hover", "definition", "completion")]
        _row(
            name,
            *cells,
            *(f"{each * 1000:.0f} ({each / unit:.2f} S)" for each in queries),
            *map(round, memory),
        )


def _copies(path: Path, folder: Path, count: int) -> list[Path]:
    folder.mkdir()
    return [Path(shutil.copy(path, folder / f"model{index}.xml")) for index in range(count)]


def _measure(arguments: argparse.Namespace, scratch: Path) -> None:
    models = {path.name: path.resolve() for path in arguments.models}
    for size in arguments.sizes:
        models[f"{size} MB"] = generate(scratch / f"one{size}" / "model.xml", size)
        models[f"{size} MB in 200 files"] = generate(scratch / f"many{size}" / "model.xml", size, 200)
    base = arguments.models[0].resolve() if arguments.models else generate(scratch / "base" / "model.xml", 1)
    unit = statistics.median(_seconds(_SCRAM, base) for _ in range(9))
    print(f"S = {unit:.3f} s: scram --validate {base.name}")
    if "typing" in arguments.only:
        _typing(models, unit)
    _header("wall time in s", "mef-lsp", "SCRAM", "ratio")
    for name, path in models.items() if "check" in arguments.only else ():
        ours, theirs = _side_by_side(
            path, 9 if sum(each.stat().st_size for each in _files_of(path)) < 5e6 else 3
        )
        _row(f"check, {name}", f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}×")
    if "folder" in arguments.only:
        copies = _copies(base, scratch / "folder", 90)
        ours, theirs = _seconds(_CHECK, scratch / "folder"), sum(_seconds(_SCRAM, each) for each in copies)
        _row("check, a folder of 90 models", f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}×")
    if "start" in arguments.only:
        first, *_ = _copies(base, scratch / "workspace", 1 + math.ceil(60e6 / base.stat().st_size))
        ours = statistics.median(session.start_up(first.parent, first) for _ in range(5))
        _row("start to first diagnostics, among 60 MB", f"{ours:.2f}", "", f"{ours / unit:.1f} S")
    if "memory" in arguments.only:
        sizes = session.memory_over_edits(base.parent, base, 10_000)
        print("\nServer MB after each 2,000 of 10,000 edits:", ", ".join(f"{each:.0f}" for each in sizes))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "models", nargs="*", type=Path, help="more models; the first, a single file, sets the unit S"
    )
    parser.add_argument(
        "--sizes", nargs="*", type=int, default=[1, 11, 50], help="megabytes of the generated models"
    )
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS)
    arguments = parser.parse_args()
    if not shutil.which("scram"):
        parser.error("SCRAM is the baseline: apt-get install scram")
    # An installed package has its bytecode, and a checkout may not.
    compileall.compile_dir(Path(mef_lsp.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        _measure(arguments, Path(scratch).resolve())


if __name__ == "__main__":
    main()
