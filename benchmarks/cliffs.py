"""`python -m benchmarks.cliffs`: ordinary models at their usual size and at ten times that, as Markdown tables.

Times are the least of a few runs. Work that grows in step with the model takes about ten times as long at the
larger size, and work that is quadratic a hundred times. Exits with 1 if a style of XML misses its limit.
"""

from __future__ import annotations

import argparse
import gc
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from benchmarks import commands
from benchmarks.models import STYLES, generate
from benchmarks.tables import Figure, print_figures, print_header, print_row, shown_time
from mef_lsp.checks.engine.report import Reporter
from mef_lsp.features.rename.subject import rename
from mef_lsp.workspace.paths import key_of
from mef_lsp.workspace.workspace import Workspace

_RUNS, _STYLE_RUNS = 3, 5
_KEYS = 20


def _least(work: Callable[[], object], runs: int = _RUNS) -> float:
    def seconds() -> float:
        started = time.process_time()
        work()
        return time.process_time() - started

    return min(seconds() for _ in range(runs))


def _check_seconds(path: Path) -> float:
    return commands.seconds(commands.CHECK, path)


def _styles(folder: Path) -> Iterator[Figure]:
    """Runs alternate, so that a busy spell of the machine hits both styles."""
    for size in (1, 10):
        usual, other = generate(folder / f"{size}.xml", size), folder / "styled.xml"
        for name, restyled in STYLES.items():
            other.write_text(restyled(usual.read_text()))
            pairs = [(_check_seconds(other), _check_seconds(usual)) for _ in range(_STYLE_RUNS)]
            seconds, usual_seconds = map(min, zip(*pairs, strict=True))
            yield Figure(f"{name}, {size} MB", shown_time(seconds), seconds / usual_seconds, "×", 1.3)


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
        return min(_check_seconds(folder / "main.xml") for _ in range(_RUNS))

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


def main() -> int:
    parser = argparse.ArgumentParser(description="Look for costs that grow faster than the model.")
    parser.add_argument(
        "words", nargs="?", default="", help="only the rows with these words; 'styles' for the first table"
    )
    words = parser.parse_args().words
    gc.disable()  # as the commands do, and the server while it works
    with tempfile.TemporaryDirectory() as scratch:
        title = "`check`, against the usual style"
        holds = words not in "styles" or print_figures(title, _styles(Path(scratch)))
        print_header("", "n", "at n", "at 10 n", "growth")
        for index, (name, (measure, usual)) in enumerate(_SCENARIOS.items()):
            if words in name:
                small, large = (
                    measure(Path(scratch, f"{index}-{size}"), size) for size in (usual, 10 * usual)
                )
                print_row(name, usual, shown_time(small), shown_time(large), f"{large / small:.1f}×")
                gc.collect()
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
