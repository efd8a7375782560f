"""The states of some paths, side by side: a row for each functional event, a column for each path."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.walk import Collect, Factor
from mef_lsp.analysis.walk.paths import Path, node_of
from mef_lsp.analysis.walk.wording import product
from mef_lsp.base.words import clipped, counted
from mef_lsp.features.markup import columns
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition, Scope

NO_STATE = "·"
TABLE_ROWS = 18
_FIRST_SCREEN = 7  # rows; a longer table has its failures first
_QUIET_STATES = frozenset({"success", "bypass", NO_STATE})
_LONGEST_NAME = 28
_LONGEST_STATE = 20
_LONGEST_LABEL = 56


class _Row(NamedTuple):
    links: tuple[Definition, ...]  # the linked trees that were entered on the way
    scope: Scope
    event: str
    repeat: int  # above 0 where a path forks on one event again
    definition: Definition | None


class _Collected(NamedTuple):
    text: str
    label: str


def state_table(paths: Sequence[Path], labels: Labels, most_rows: int = TABLE_ROWS) -> list[str]:
    cells = _cells(paths)
    collected = dict(zip(cells, _collected(paths[0], labels), strict=True)) if len(paths) == 1 else {}
    quiet = {row for row, states in cells.items() if _is_quiet(states, collected.get(row))}
    kept, omission = _kept(list(cells), quiet, most_rows)
    if len(kept) > _FIRST_SCREEN and not any(row.links for row in kept):
        kept.sort(key=quiet.__contains__)
    table: list[list[str]] = []
    if len(paths) > 1 and kept:
        table.append(["", *(f"path {number}" for number in range(1, len(paths) + 1)), ""])
    links: tuple[Definition, ...] = ()
    for row in kept:
        if row.links != links:
            links = row.links
            table.append([f"→ {clipped(links[-1].name, _LONGEST_LABEL)}"])
        event = row.definition
        states = (clipped(state, _LONGEST_STATE) for state in cells[row])
        own = collected.get(row, _Collected("", ""))
        label = clipped((event.label if event else "") or own.label, _LONGEST_LABEL)
        item = [own.text] if any(each.text for each in collected.values()) else []
        table.append([clipped(row.event, _LONGEST_NAME), *states, *item, label])
    return columns(table) + omission


def _collected(path: Path, labels: Labels) -> Iterator[_Collected]:
    """What each fork of a single path adds, which ties a functional event to its gate."""
    for place, actions in path.steps:
        if place and place.definition is None:
            items = [each for each in actions if isinstance(each, Collect | Factor)]
            named = list(labels.named_in(map(node_of, items)).values())
            text = clipped(product(items, most=8).text, _LONGEST_NAME) if items else ""
            yield _Collected(text, named[0] if len(named) == 1 else "")


def _is_quiet(states: list[str], collected: _Collected | None) -> bool:
    """Whether nothing fails in a row."""
    is_negation = collected is not None and collected.text.startswith("¬")
    return is_negation or all(each.casefold() in _QUIET_STATES for each in states)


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


def _kept(rows: list[_Row], quiet: set[_Row], most: int) -> tuple[list[_Row], list[str]]:
    """Rows in which nothing fails are left out first, the earliest of them first."""
    excess = len(rows) - most
    if excess <= 1:
        return rows, []
    dropped = set(sorted(rows, key=lambda row: row not in quiet)[:excess])
    counts = {"in which nothing fails": len(dropped & quiet), "from the start": len(dropped - quiet)}
    parts = [f"{counted(count, 'functional event')} {words}" for words, count in counts.items() if count]
    return [row for row in rows if row not in dropped], [f"… left out: {', and '.join(parts)}"]
