"""Keys in ordinary models whose size could show in every key, at their usual size and at ten times that."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import commands, scripts
from benchmarks.models import generate
from benchmarks.scripts import Script
from benchmarks.session import editing
from benchmarks.tables import Figure, in_s, p95, print_figures

_EVENTS_IN_A_GATE = 5


def _write(path: Path, lines: Iterable[str]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(["<opsa-mef>", *lines, "</opsa-mef>\n"]))
    return path


def _system(number: int, gates: int) -> Iterator[str]:
    """A fault tree in which each gate has events of its own."""
    yield f'<define-fault-tree name="System{number}">'
    for gate in range(gates):
        inputs = [f'<basic-event name="{name}"/>' for name in _events(number, gate)]
        inputs += [f'<gate name="G{gate + 1}"/>'] * (gate + 1 < gates)
        yield f'<define-gate name="G{gate}" role="private"><or>{"".join(inputs)}</or></define-gate>'
    yield "</define-fault-tree>"


def _events(system: int, gate: int) -> list[str]:
    return [f"SYS{system}-TRAIN{gate}-PUMP{index}" for index in range(_EVENTS_IN_A_GATE)]


def _data(systems: Iterable[int], gates: int) -> Iterator[str]:
    yield "<model-data>"
    for name in (name for system in systems for gate in range(gates) for name in _events(system, gate)):
        yield f'<define-basic-event name="{name}"><float value="0.01"/></define-basic-event>'
    yield "</model-data>"


def _included_files(folder: Path, count: int) -> tuple[Path, Path]:
    """The root, and one of the files."""
    parts = [_write(folder / "parts" / f"{n}.xml", [*_system(n, 2), *_data([n], 2)]) for n in range(count)]
    return _write(folder / "main.xml", (f'<include file="parts/{each.name}"/>' for each in parts)), parts[0]


def _in_an_included_file(folder: Path, count: int) -> Script:
    return scripts.retyping("key", _included_files(folder, count)[1], r'<basic-event name="[^"]+', repeats=2)


def _in_an_include(folder: Path, count: int) -> Script:
    return scripts.retyping("key", _included_files(folder, count)[0], r'<include file="[^"]+', repeats=2)


def _among_undeclared_events(folder: Path, count: int) -> Script:
    systems = range(count // (100 * _EVENTS_IN_A_GATE))
    _write(folder / "data.xml", _data(systems, 100))
    logic = _write(folder / "logic.xml", (line for number in systems for line in _system(number, 100)))
    return scripts.retyping("key", logic, r'<basic-event name="[^"]+', repeats=2)


def _in_a_much_used_name(folder: Path, megabytes: int) -> Script:
    found = scripts.in_any_model([generate(folder / "model.xml", megabytes)])
    return next(each for each in found if each.name == scripts.MUCH_USED_NAME)


# Each with its two sizes, and its limit in S.
# A key in an include follows every link, so its limit is ten times the plant's.
_CLIFFS: dict[str, tuple[Callable[[Path, int], Script], tuple[int, int], float]] = {
    "in one of {:,} included files": (_in_an_included_file, (200, 2000), 0.15),
    "in the path of one of {:,} includes": (_in_an_include, (200, 2000), 3),
    "among {:,} events of an unlinked data file": (_among_undeclared_events, (2000, 20_000), 0.3),
    "in the most used name of {} MB": (_in_a_much_used_name, (1, 11), 0.3),
}


def _latencies(folder: Path, script: Script) -> list[float]:
    with editing(folder) as session:
        return session.type_all([script])


def report(corpus: Path, scratch: Path) -> bool:
    def figures() -> Iterator[Figure]:
        for index, (name, (prepare, sizes, limit)) in enumerate(_CLIFFS.items()):
            for size in sizes:
                script = prepare(folder := scratch / f"cliff{index}-{size}", size)
                samples, s = commands.beside_s(corpus, partial(_latencies, folder, script))
                yield in_s(name.format(size), p95(samples), s, limit)

    return print_figures("key to diagnostics, p95", figures())
