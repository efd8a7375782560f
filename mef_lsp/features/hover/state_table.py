"""The states of some paths, side by side: a row for each functional event, a column for each path."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mef_lsp.analysis.walk import Collect, Factor
from mef_lsp.analysis.walk.paths import Path
from mef_lsp.analysis.walk.wording import product
from mef_lsp.base.words import clipped, counted
from mef_lsp.features.markup import columns
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition, Scope

NO_STATE = "·"
_LONGEST_NAME = 28
_LONGEST_STATE = 20
_LONGEST_LABEL = 56


class _Row(NamedTuple):
    links: tuple[Definition, ...]  # the linked trees that were entered on the way
    scope: Scope
    event: str
    repeat: int  # above 0 where a path forks on one event again
    definition: Definition | None


def state_table(paths: Sequence[Path], most_rows: int) -> list[str]:
    cells = _cells(paths)
    kept, omission = _kept(cells, most_rows)
    table: list[list[str]] = []
    if len(paths) > 1 and kept:
        table.append(["", *(f"path {number}" for number in range(1, len(paths) + 1)), ""])
    collected = dict(zip(cells, _collected(paths[0]), strict=True)) if len(paths) == 1 else {}
    links: tuple[Definition, ...] = ()
    for row in kept:
        if row.links != links:
            links = row.links
            table.append([f"→ {clipped(links[-1].name, _LONGEST_LABEL)}"])
        event = row.definition
        states = (clipped(state, _LONGEST_STATE) for state in cells[row])
        label = clipped(event.label, _LONGEST_LABEL) if event else ""
        item = [collected[row]] if any(collected.values()) else []
        table.append([clipped(row.event, _LONGEST_NAME), *states, *item, label])
    return columns(table) + omission


def _collected(path: Path) -> Iterator[str]:
    """What each fork of a single path adds, which ties a functional event to its gate."""
    for place, actions in path.steps:
        if place and place.definition is None:
            items = [each for each in actions if isinstance(each, Collect | Factor)]
            yield clipped(product(items, most=8).text, _LONGEST_NAME) if items else ""


def _cells(paths: Sequence[Path]) -> dict[_Row, list[str]]:
    """In the order of the trees' columns."""
    cells: dict[_Row, list[str]] = {}
    for index, path in enumerate(paths):
        links: tuple[Definition, ...] = ()
        repeats: Counter[str] = Counter()
        for place, _ in path.steps[2:]:  # after the initiating event and the first initial state
            if place and place.definition is None:
                row = _Row(links, place.scope, place.event, repeats[place.event], place.functional_event)
                cells.setdefault(row, [NO_STATE] * len(paths))[index] = place.state
                repeats[place.event] += 1
            elif place and place.definition and place.definition.kind is Kind.EVENT_TREE:
                links, repeats = (*links, place.definition), Counter()
    if len(paths) == 1:
        return cells
    stages = {links: index for index, links in enumerate(dict.fromkeys([(), *(row.links for row in cells)]))}
    trees = {row.scope.definition for row in cells}
    order = {node: index for tree in trees if tree for index, node in enumerate(tree.node.children)}

    def rank(row: _Row) -> tuple[int, int, int]:
        event = row.definition
        return stages[row.links], row.repeat, order.get(event.node, 0) if event else len(order)

    return {row: cells[row] for row in sorted(cells, key=rank)}


def _kept(cells: dict[_Row, list[str]], most: int) -> tuple[list[_Row], list[str]]:
    """Rows that have only the commonest state go first, the earliest of them first."""
    rows = list(cells)
    excess = len(rows) - most
    if excess <= 1:
        return rows, []
    usual = Counter(state for row in rows for state in cells[row] if state != NO_STATE).most_common(1)[0][0]
    dull = set([row for row in rows if set(cells[row]) == {usual}][:excess])
    others = set([row for row in rows if row not in dull][: excess - len(dull)])
    parts = []
    if dull:
        parts.append(
            f"{counted(len(dull), 'functional event')} in the state {clipped(usual, _LONGEST_STATE)}"
        )
    if others:
        parts.append(counted(len(others), "other early one" if dull else "early functional event"))
    return [row for row in rows if row not in dull and row not in others], [
        f"… left out: {', and '.join(parts)}"
    ]
