"""The whole linked plant, against the limits that it must keep and those that we aim for."""

from __future__ import annotations

import statistics
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import commands, scripts
from benchmarks.session import QUERIES, Session, editing, start_up
from benchmarks.tables import Figure, in_s, memory, p95, print_figures, print_header, print_row, shown_time

_KEY_LIMITS, _LINK_LIMITS, _HOVER_LIMITS = (0.15, 0.03), (0.3, 0.1), (0.3, 0.05)
_TREE = "event-trees/EQK-BIN6-G6.xml"
# Each with its file, and the text before the pointer.
_HOVERS = {
    "`CoreDamage`": ("core-damage.xml", '<define-consequence-group name="'),
    "a group in it": ("core-damage.xml", '<consequence-group name="'),
    "an initiating event": (_TREE, '<define-initiating-event name="'),
    "an event tree": (_TREE, '<define-event-tree name="'),
    "a sequence": (_TREE, '<define-sequence name="'),
    "a consequence": (_TREE, '<define-consequence name="'),
    "a path": (_TREE, '<path state="f'),
    "a top gate": ("systems/AFW.xml", '<define-gate name="'),
    "a fault tree": ("systems/AFW.xml", '<define-fault-tree name="'),
    "a basic event": ("systems/AFW.xml", '<event name="'),
    "the root tag": ("plant.xml", "<opsa"),
}
_READING_SECONDS = 0.5


def report(corpus: Path) -> bool:
    """Prints the figures, and what they are made of. Returns whether every "must" holds."""
    folder = corpus / "plant" / "linked"
    places = scripts.in_the_plant(folder)
    hovers, hover_s = commands.beside_s(
        corpus, lambda: {name: _first_hover(folder, *where) for name, where in _HOVERS.items()}
    )
    with editing(folder) as session:
        keys = {
            name: commands.beside_s(corpus, partial(session.type_all, place))
            for name, place in places.items()
        }
        details = {
            f"{name}: {each.name}": session.of([each]) for name, place in places.items() for each in place
        }
        for place in places.values():
            session.type(place[1], with_queries=True)
        details |= {f"{query}, right after a key": session.latencies[query] for query in QUERIES}
        megabytes = _megabytes_with_every_file_open(session, folder)

    def figures() -> Iterator[Figure]:
        for name, (samples, s) in keys.items():
            limits = _LINK_LIMITS if "include" in name else _KEY_LIMITS
            yield in_s(f"key to diagnostics, p95, in {name}", p95(samples), s, *limits)
        yield in_s(
            f"first answer of a hover, the slowest of {len(hovers)}",
            max(hovers.values()),
            hover_s,
            *_HOVER_LIMITS,
        )
        starts = [(start_up(folder, folder / _TREE), commands.measure_s(corpus, 1)) for _ in range(7)]
        start, start_s = map(statistics.median, zip(*starts, strict=True))
        yield in_s("start to first diagnostics", start, start_s, 4, 2)
        check, check_s = commands.side_by_side(folder / "plant.xml", corpus / commands.PWR, 9)
        yield in_s("cold `check`", check, check_s, 3, 1.5)
        yield memory("the server's memory", megabytes)

    holds = print_figures("the linked plant", figures())
    print_header("typing", "keys", "median", "p95", "slowest")
    for name, samples in details.items():
        print_row(name, len(samples), *(shown_time(each(samples)) for each in (statistics.median, p95, max)))
    print_header("first hover on", "answer")
    for name, seconds in hovers.items():
        print_row(name, shown_time(seconds))
    return holds


def _first_hover(folder: Path, file: str, before: str) -> float:
    """Each has a new server, so that none gains from the work of another."""
    with editing(folder) as session:
        session.open(folder / file)
        time.sleep(_READING_SECONDS)
        return session.hover(folder / file, before)


def _megabytes_with_every_file_open(session: Session, folder: Path) -> float:
    for path in scripts.files_of(folder / "plant.xml"):
        session.open(path)
    for file, before in _HOVERS.values():
        session.hover(folder / file, before)
    return session.client.megabytes()[0]
