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


class PathListing(NamedTuple):
    states: list[tuple[str, str]]
    labels: list[str]  # of the functional events in `states`
    formula: str
    flavours: list[tuple[str, list[str]]]  # each collected item that has some
    idle_flavours: list[str]  # those that reach items, none of which depends on them
    links: list[str]
    gaps: list[str]


class SequenceListing(NamedTuple):
    model: str
    initiating_event: str | None
    start_tree: str
    tree: str
    sequence: str
    label: str
    operands: list[str]  # of the OR over its paths
    path_count: int
    paths: list[PathListing]
    consequences: dict[str, str]  # the formula of one that the initiating event collects
    gaps: list[str]
    labels: dict[str, str]  # of the names in its formula

    @property
    def formula(self) -> str:
        return " ∨ ".join(self.operands)


def as_json(listings: list[SequenceListing]) -> str:
    """One sequence a line."""
    objects = [
        {
            "initiatingEvent": listing.initiating_event,
            "eventTree": listing.tree,
            "sequence": listing.sequence,
            "formula": listing.formula,
            "pathCount": listing.path_count,
            "paths": [
                {
                    "states": path.states,
                    "formula": path.formula,
                    "flavours": [{"collected": item, "with": settings} for item, settings in path.flavours],
                    "idleFlavours": path.idle_flavours,
                    "links": path.links,
                }
                for path in listing.paths
            ],
            "label": listing.label,
            "labels": listing.labels,
            "startTree": listing.start_tree,
            "consequences": listing.consequences,
            "gaps": listing.gaps,
            "model": listing.model,
        }
        for listing in listings
    ]
    lines = ",\n".join("  " + json.dumps(each, ensure_ascii=False) for each in objects)
    return f"[\n{lines}\n]" if objects else "[]"


def as_csv(listings: list[SequenceListing]) -> str:
    """One row a path. The sequence's own formula stands in its first row only, since it grows with the paths."""
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(_CSV_COLUMNS)
    for listing in listings:
        names = listing.model, listing.initiating_event or "", listing.tree, listing.sequence, listing.label
        for number, path in enumerate(listing.paths or [PathListing([], [], "", [], [], [], [])], 1):
            cells = (
                *names,
                str(listing.path_count),
                listing.formula if number == 1 else "",
                str(number) if listing.paths else "",
                ", ".join(f"{event}={state}" for event, state in path.states),
                path.formula,
                " | ".join(_flavours(path)),
                ", ".join(path.links),
                " | ".join(listing.gaps if number == 1 else path.gaps),
            )
            writer.writerow(_formula_start.sub(r"\1'", printable(cell)) for cell in cells)
    return output.getvalue()


def as_text(listings: list[SequenceListing]) -> str:
    lines: list[str] = []
    walks = groupby(
        listings, key=lambda listing: (listing.model, listing.initiating_event, listing.start_tree)
    )
    for (model, initiating_event, tree), group in walks:
        start = f"initiating event {initiating_event}" if initiating_event else "no initiating event"
        lines += ["", f"{model}: event tree {tree}, {start}"]
        results = list(group)
        lines += [f"  {name} stands for {formula}" for name, formula in results[0].consequences.items()]
        for listing in results:
            lines += ["", *_sequence_lines(listing)]
    return "\n".join(map(printable, lines[1:])) or "No event trees."


def _sequence_lines(listing: SequenceListing) -> Iterator[str]:
    name = listing.sequence if listing.tree == listing.start_tree else f"{listing.sequence} of {listing.tree}"
    yield f"  {_labelled(name, listing.label)}: {counted(listing.path_count, 'path')}"
    if len(listing.formula) <= _ONE_LINE or len(listing.operands) == 1:
        yield f"    {listing.formula}"
    else:
        yield from (f"    {'∨' if index else ' '} {each}" for index, each in enumerate(listing.operands))
    if listing.labels:
        yield f"    labels: {'; '.join(f'{name} = {label}' for name, label in listing.labels.items())}"
    for number, path in enumerate(listing.paths, 1):
        pairs = zip(path.states, path.labels, strict=True)
        states = ", ".join(f"{_labelled(event, label)} {state}" for (event, state), label in pairs)
        yield f"    path {number}: {states or 'no forks'}"
        yield from (f"      continues in event tree {tree}" for tree in path.links)
        yield from (f"      {line}" for line in _flavours(path))
    if left := listing.path_count - len(listing.paths):
        yield f"    {counted(left, 'more path')} left out; --max-paths lists more"
    yield from (f"    incomplete: {gap}" for gap in listing.gaps)


def _labelled(name: str, label: str) -> str:
    return f"{name} ({label})" if label else name


def _flavours(path: PathListing) -> Iterator[str]:
    for settings, group in groupby(path.flavours, key=lambda pair: pair[1]):
        yield f"{', '.join(item for item, _ in group)} with {', '.join(settings)}"
    if path.idle_flavours:
        yield f"no effect on what is collected: {', '.join(path.idle_flavours)}"
