"""Sequences as text, JSON and CSV."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from mef_lsp.base.words import counted, printable

_ONE_LINE = 240
_CSV_COLUMNS = (
    "model",
    "initiatingEvent",
    "eventTree",
    "sequence",
    "label",
    "pathCount",
    "formula",
    "path",
    "states",
    "pathFormula",
    "flavours",
    "links",
    "gaps",
)
# Where the list separator is a semicolon, a spreadsheet starts a new cell at each one.
_formula_start = re.compile(r"""(^|;)(?=[\s"]*[-=+@＝＋－＠])""")


class PathEntry(NamedTuple):
    states: list[tuple[str, str]]
    labels: list[str]  # of the functional events in `states`
    formula: str
    flavours: list[tuple[str, list[str]]]  # each collected item that has some
    idle_flavours: list[str]  # those that reach items, none of which depends on them
    links: list[str]
    gaps: list[str]


class Entry(NamedTuple):
    model: str
    initiating_event: str | None
    start_tree: str
    tree: str
    sequence: str
    label: str
    operands: list[str]  # of the OR over its paths
    path_count: int
    paths: list[PathEntry]
    consequences: dict[str, str]  # the formula of one that the initiating event collects
    gaps: list[str]

    @property
    def formula(self) -> str:
        return " ∨ ".join(self.operands)


def as_json(entries: list[Entry]) -> str:
    """One entry a line."""
    objects = [
        {
            "initiatingEvent": entry.initiating_event,
            "eventTree": entry.tree,
            "sequence": entry.sequence,
            "formula": entry.formula,
            "pathCount": entry.path_count,
            "paths": [
                {
                    "states": path.states,
                    "formula": path.formula,
                    "flavours": [{"collected": item, "with": settings} for item, settings in path.flavours],
                    "idleFlavours": path.idle_flavours,
                    "links": path.links,
                }
                for path in entry.paths
            ],
            "label": entry.label,
            "startTree": entry.start_tree,
            "consequences": entry.consequences,
            "gaps": entry.gaps,
            "model": entry.model,
        }
        for entry in entries
    ]
    lines = ",\n".join("  " + json.dumps(each, ensure_ascii=False) for each in objects)
    return f"[\n{lines}\n]" if objects else "[]"


def as_csv(entries: list[Entry]) -> str:
    """One row a path. The sequence's own formula stands in its first row only, since it grows with the paths."""
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(_CSV_COLUMNS)
    for entry in entries:
        names = entry.model, entry.initiating_event or "", entry.tree, entry.sequence, entry.label
        for number, path in enumerate(entry.paths or [PathEntry([], [], "", [], [], [], [])], 1):
            cells = (
                *names,
                str(entry.path_count),
                entry.formula if number == 1 else "",
                str(number) if entry.paths else "",
                ", ".join(f"{event}={state}" for event, state in path.states),
                path.formula,
                " | ".join(_flavours(path)),
                ", ".join(path.links),
                " | ".join(entry.gaps if number == 1 else path.gaps),
            )
            writer.writerow(_formula_start.sub(r"\1'", printable(cell)) for cell in cells)
    return output.getvalue()


def as_text(entries: list[Entry]) -> str:
    lines: list[str] = []
    walks = groupby(entries, key=lambda entry: (entry.model, entry.initiating_event, entry.start_tree))
    for (model, initiating_event, tree), group in walks:
        start = f"initiating event {initiating_event}" if initiating_event else "no initiating event"
        lines += ["", f"{model}: event tree {tree}, {start}"]
        results = list(group)
        lines += [f"  {name} stands for {formula}" for name, formula in results[0].consequences.items()]
        for entry in results:
            lines += ["", *_sequence_lines(entry)]
    return "\n".join(map(printable, lines[1:])) or "No event trees."


def _sequence_lines(entry: Entry) -> Iterator[str]:
    name = entry.sequence if entry.tree == entry.start_tree else f"{entry.sequence} of {entry.tree}"
    yield f"  {_labelled(name, entry.label)}: {counted(entry.path_count, 'path')}"
    if len(entry.formula) <= _ONE_LINE or len(entry.operands) == 1:
        yield f"    {entry.formula}"
    else:
        yield from (f"    {'∨' if index else ' '} {each}" for index, each in enumerate(entry.operands))
    for number, path in enumerate(entry.paths, 1):
        pairs = zip(path.states, path.labels, strict=True)
        states = ", ".join(f"{_labelled(event, label)} {state}" for (event, state), label in pairs)
        yield f"    path {number}: {states or 'no forks'}"
        yield from (f"      continues in event tree {tree}" for tree in path.links)
        yield from (f"      {line}" for line in _flavours(path))
    if left := entry.path_count - len(entry.paths):
        yield f"    {counted(left, 'more path')} left out; --max-paths lists more"
    yield from (f"    incomplete: {gap}" for gap in entry.gaps)


def _labelled(name: str, label: str) -> str:
    return f"{name} ({label})" if label else name


def _flavours(path: PathEntry) -> Iterator[str]:
    for settings, group in groupby(path.flavours, key=lambda pair: pair[1]):
        yield f"{', '.join(item for item, _ in group)} with {', '.join(settings)}"
    if path.idle_flavours:
        yield f"no effect on what is collected: {', '.join(path.idle_flavours)}"
