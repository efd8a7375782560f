"""The numbers beside an event tree for one start: of each path, of each sequence, and their total."""

from __future__ import annotations

from math import fsum
from typing import NamedTuple

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.analysis.walk.starts import Start, Starts
from mef_lsp.base.numbers import format_share
from mef_lsp.diagram.captions import Footnotes, Results
from mef_lsp.diagram.event_tree_rows import Rows
from mef_lsp.diagram.lettering import BODY, SMALL, STRONG
from mef_lsp.diagram.table import StyledText
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition

_MOST_ROWS_NAMED = 4
_LARGE_SHARE = 0.1
_ROUNDING = 1e-6


class CellContent(NamedTuple):
    """What a cell of the table says."""

    phrases: list[StyledText]
    share: float | None = None
    is_large: bool = False

    @property
    def percentage(self) -> str:
        return format_share(self.share) if self.share else ""


class Values:
    """A row has its path's value. A sequence's value covers all its paths, and stands in its first row."""

    def __init__(self, model: Model, rows: Rows, start: Start) -> None:
        self.start = start
        self._rows = rows
        self.sequences = {each: Target(each, *start) for each in rows.numbers}
        self._paths = {
            row: target if rows.is_one_path(each) else target._replace(path=rows.route(row))
            for each, target in self.sequences.items()
            for row in rows.numbers[each]
        }
        self.total = _total_of(model, start, rows)

    @property
    def has_paths(self) -> bool:
        """Whether any path's value is another thing than its sequence's."""
        return any(each.path for each in self._paths.values())

    @property
    def path_targets(self) -> list[Target]:
        return list(self._paths.values())

    def path_at(self, row: int) -> Target | None:
        return self._paths.get(row)

    def noun(self, results: Results) -> str:
        known = (results.get(each) for each in self.sequences.values())
        nouns = {each.noun for each in known if each and each.value is not None}
        return " or ".join(sorted(nouns)).capitalize() or "Value"

    def path_entries(self, results: Results, notes: Footnotes) -> dict[int, CellContent]:
        return {row: CellContent([_figure(results.get(each), notes)]) for row, each in self._paths.items()}

    def sequence_entries(self, results: Results, notes: Footnotes) -> dict[int, CellContent]:
        shares = self._shares(results)
        large = min(_LARGE_SHARE, max(shares.values(), default=0))
        if shares:
            notes.add(
                f"A percentage is a share of the total. Bold marks the largest, and all of {_LARGE_SHARE:.0%} or more."
            )
        if fsum(shares.values()) > 1 + _ROUNDING:
            notes.add("Sequences overlap, so their shares add up to more than the total.")
        entries = {}
        for sequence, target in self.sequences.items():
            result, share = results.get(target), shares.get(sequence)
            is_large = bool(share and share >= large)
            figure = _figure(result, notes)._replace(font=STRONG if is_large else BODY)
            scope = self._scope(sequence) if result and result.value is not None else ""
            entries[self._rows.numbers[sequence][0]] = CellContent(
                [figure, StyledText(scope, SMALL, "muted")], share, is_large
            )
        return entries

    def total_phrases(self, results: Results, notes: Footnotes) -> list[StyledText]:
        if self.total is None:
            return []
        words = "Total of the consequences" if self.total.among else "Total"
        if self.total.among:
            notes.add("A sequence that no consequence names is not in that total, and has no share.")
        return [StyledText(f"{words}: {notes.figure(results.get(self.total))}", STRONG)]

    def _shares(self, results: Results) -> dict[Definition, float]:
        total = results.get(self.total) if self.total else None
        if self.total is None or total is None or not total.value:
            return {}
        shares = {
            sequence: result.value / total.value
            for sequence, target in self.sequences.items()
            if (result := results.get(target)) and result.value is not None and result.unit == total.unit
            if (sequence in self.total.among if self.total.among else not self._rows.always_links(sequence))
        }
        # What a linked tree goes on with is no part of the total, which is of the sequences where paths end.
        return {sequence: share for sequence, share in shares.items() if share <= 1 + _ROUNDING}

    def _scope(self, sequence: Definition) -> str:
        rows = self._rows.numbers[sequence]
        if sequence in self._rows.partly_drawn:
            return "all paths, drawn or not"
        if len(rows) > _MOST_ROWS_NAMED:
            return f"{len(rows)} rows"
        return f"rows {', '.join(map(str, rows))}" if len(rows) > 1 else ""


def _figure(result: Result | None, notes: Footnotes) -> StyledText:
    return StyledText(notes.figure(result), BODY, "ink" if result and result.value else "muted")


def _total_of(model: Model, start: Start, rows: Rows) -> Target | None:
    """Success would dwarf all else, so where consequences single out some of the sequences, the total is theirs."""
    initiator = start.initiator
    if len(rows.numbers) < 2 or (initiator and len(Starts(model).trees_of(initiator)) > 1):
        return None
    if initiator is None:
        return Target(start.tree)
    named = {
        each: None
        for consequence in model.all_of(Kind.CONSEQUENCE)
        if initiator in consequence.unit.targets
        for each in consequence.unit.targets
        if each and each.kind is Kind.SEQUENCE
    }
    is_choice = 1 < sum(each in named for each in rows.numbers) < len(rows.numbers)
    return Target(initiator, among=frozenset(named)) if is_choice else Target(initiator)
