"""`python -m benchmarks.cliffs`: ordinary models at their usual size and at ten times that, as Markdown tables.

Times are CPU time, the least of a few runs. Work that grows in step with the model takes about ten times as long
at the larger size, and work that is quadratic a hundred times.
"""

from __future__ import annotations

import argparse
import gc
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import psutil

from benchmarks.models import STYLES, generate
from mef_lsp.checks.engine.report import Reporter
from mef_lsp.features.rename.subject import rename
from mef_lsp.workspace.paths import key_of
from mef_lsp.workspace.workspace import Workspace

_RUNS = 3
_KEYS = 20


def _row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _header(*cells: str) -> None:
    print()
    _row(*cells)
    _row(*["---"] * len(cells))


def _least(work: Callable[[], object], runs: int = _RUNS) -> float:
    def seconds() -> float:
        started = time.process_time()
        work()
        return time.process_time() - started

    return min(seconds() for _ in range(runs))


def _check_seconds(path: Path) -> float:
    def spent() -> float:
        times = psutil.Process().cpu_times()
        return float(times.children_user + times.children_system)

    def seconds() -> float:
        before, started = spent(), time.perf_counter()
        subprocess.run([sys.executable, "-m", "mef_lsp", "check", str(path)], stdout=subprocess.DEVNULL)
        # Windows does not count the time of children.
        return spent() - before or time.perf_counter() - started

    return min(seconds() for _ in range(_RUNS))


def _styles(folder: Path) -> None:
    _header("`check`, against the usual style", "1 MB", "10 MB")
    models = [generate(folder / f"{size}.xml", size) for size in (1, 10)]
    usual = list(map(_check_seconds, models))
    _row("the usual style", *(f"{each:.2f} s" for each in usual))
    for name, restyled in STYLES.items():
        ratios = []
        for path, seconds in zip(models, usual, strict=True):
            (other := folder / "styled.xml").write_text(restyled(path.read_text()))
            ratios.append(_check_seconds(other) / seconds)
        _row(name, *(f"{each:.2f}×" for each in ratios))


def _model(parts: Iterable[str]) -> str:
    return "<opsa-mef>\n" + "\n".join(parts) + "\n</opsa-mef>\n"


def _gate(name: str, *arguments: str, role: str = "public") -> str:
    events = "".join(f'<event name="{each}"/>' for each in arguments)
    return f'<define-gate name="{name}" role="{role}"><or>{events}</or></define-gate>'


def _tree(name: str, *gates: str) -> str:
    return f'<define-fault-tree name="{name}">{"".join(gates)}</define-fault-tree>'


_DATA = '<model-data><define-basic-event name="A"/><define-basic-event name="B"/></model-data>'


def _workspace(folder: Path, files: dict[str, str]) -> tuple[Workspace, str]:
    """With the key of main.xml, which is open and indexed."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    workspace, key = Workspace(), key_of(str(folder / "main.xml"))
    workspace.set_folders([key_of(str(folder))])
    workspace.open(key, files["main.xml"])
    workspace.models_of(key)
    return workspace, key


def _key_in_a_large_file(folder: Path, megabytes: int) -> float:
    text = generate(folder / "main.xml", megabytes).read_text()
    workspace, key = _workspace(folder, {"main.xml": text})
    reporter, document = Reporter(workspace), workspace.store.document(key)
    assert document is not None
    offset = text.index('<basic-event name="', len(text) // 2) + len('<basic-event name="')
    del text

    def type_and_undo() -> None:
        for end, typed in [(offset, "x"), (offset + 1, "")] * (_KEYS // 2):
            workspace.edit(key, offset, end, typed)
            for finding in reporter.findings(key):
                document.lines.position(finding.span.start)

    return _least(type_and_undo) / _KEYS


def _rename_in_many_files(folder: Path, count: int) -> float:
    files = {f"parts/{n}.xml": _model([_tree(f"T{n}", _gate(f"G{n}", "A", "B"))]) for n in range(count)}
    text = _model([*(f'<include file="{name}"/>' for name in files), _DATA])
    workspace, key = _workspace(folder, {**files, "main.xml": text})
    document = workspace.store.document(key)
    assert document is not None
    return _least(lambda: rename(workspace, document, text.index('A"'), "New"))


def _deletions_under_node_modules(folder: Path, count: int) -> float:
    files = {f"reports/{n // 100}/{n}.xml": "<report/>" for n in range(10 * count)}
    workspace, key = _workspace(folder, {**files, "main.xml": _model([_DATA])})
    gone = [key_of(str(folder / "node_modules" / f"package{n}" / "pom.xml")) for n in range(count)]

    def one_by_one() -> None:
        for each in gone:
            workspace.changed_on_disk([each])
            workspace.models_of(key)

    return _least(one_by_one)


def _checking(trees: Callable[[int], str]) -> Callable[[Path, int], float]:
    def measure(folder: Path, count: int) -> float:
        folder.mkdir()
        (folder / "main.xml").write_text(_model([*map(trees, range(count)), _DATA]))
        return _check_seconds(folder / "main.xml")

    return measure


_HIDDEN = _gate("TOP", "A", "B", role="private")
# Each with its usual size.
_SCENARIOS: dict[str, tuple[Callable[[Path, int], float], int]] = {
    "a key in a file of n MB": (_key_in_a_large_file, 5),
    "rename in n files": (_rename_in_many_files, 400),
    "n deletions under `node_modules`, beside 10 n XML files": (_deletions_under_node_modules, 200),
    "n fault trees with one name": (_checking(lambda n: _tree("T", _gate(f"G{n}", "A", "B"))), 400),
    "the same, each with a path into them": (
        _checking(lambda n: _tree("T", _HIDDEN, _gate(f"G{n}", "T.TOP", f"T.G{n + 1}", f"T.No{n}"))),
        400,
    ),
    "n public namesakes, each used": (
        _checking(
            lambda n: _tree(f"T{n}", _gate("TOP", "A", "B")) + _tree(f"U{n}", _gate(f"G{n}", "TOP", "A"))
        ),
        400,
    ),
    "n public namesakes, each used as another kind": (
        _checking(
            lambda n: _tree(
                f"T{n}", _gate("TOP", "A", "B"), _gate(f"G{n}", "TOP", "A").replace("<event", "<basic-event")
            )
        ),
        400,
    ),
    "n private namesakes, each used without its path": (
        _checking(lambda n: _tree(f"T{n}", _HIDDEN) + _tree(f"U{n}", _gate(f"G{n}", "TOP", "A"))),
        400,
    ),
    "n private namesakes, each used by a wrong path": (
        _checking(lambda n: _tree(f"T{n}", _HIDDEN, _gate(f"G{n}", f"X{n}.TOP", "A"))),
        400,
    ),
    "n redefinitions of one event, each used": (
        _checking(lambda n: _DATA + _tree(f"T{n}", _gate(f"G{n}", "A", "B"))),
        400,
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Look for costs that grow faster than the model.")
    parser.add_argument(
        "words", nargs="?", default="", help="only the rows with these words; 'styles' for the first table"
    )
    words = parser.parse_args().words
    gc.disable()  # as the commands do, and the server while it works
    with tempfile.TemporaryDirectory() as scratch:
        if words in "styles":
            _styles(Path(scratch))
        _header("", "n", "at n", "at 10 n", "growth")
        for index, (name, (measure, usual)) in enumerate(_SCENARIOS.items()):
            if words in name:
                small, large = (
                    measure(Path(scratch, f"{index}-{size}"), size) for size in (usual, 10 * usual)
                )
                _row(name, usual, f"{small * 1000:.1f} ms", f"{large * 1000:.1f} ms", f"{large / small:.1f}×")
                gc.collect()


if __name__ == "__main__":
    main()
