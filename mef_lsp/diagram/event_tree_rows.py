"""The words at the end of each row of an event tree."""

from __future__ import annotations

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.walk.starts import Start
from mef_lsp.diagram.captions import Notes, Outcomes
from mef_lsp.diagram.event_tree import End, Ending, Stretch
from mef_lsp.diagram.lettering import BODY, SMALL, STRONG
from mef_lsp.diagram.table import Phrase
from mef_lsp.diagram.tree_links import TreeLink
from mef_lsp.model.symbols import Definition

_MOST_ROWS_NAMED = 4


class Rows:
    """A sequence's number is the total of all its paths, so it stands once, and says so if there are several."""

    def __init__(self, stretches: list[Stretch]) -> None:
        self.ends: list[End] = []
        self.links: dict[Definition, list[TreeLink]] = {}
        self.numbers: dict[Definition, list[int]] = {}  # the rows of each sequence, from 1
        self.partly_drawn: set[Definition] = set()  # sequences that paths outside the diagram may end in
        self._first_rows: dict[Definition, int] = {}  # of each named branch
        for stretch in stretches:
            for _, branch in stretch.branches:
                self._first_rows.setdefault(branch, len(self.ends) + 1)
            if end := stretch.end:
                self.ends.append(end)
                if end.kind is Ending.SEQUENCE and end.definition:
                    self.numbers.setdefault(end.definition, []).append(len(self.ends))

    def links_at(self, end: End) -> list[TreeLink]:
        return self.links.get(end.definition, []) if end.definition else []

    def may_end(self, sequence: Definition) -> bool:
        return all(link.is_conditional for link in self.links[sequence])

    def name(self, end: End) -> list[Phrase]:
        return [Phrase(end.name, STRONG, "fault" if end.kind in (Ending.BROKEN, Ending.CYCLE) else "ink")]

    def description(self, end: End) -> list[Phrase]:
        label = Phrase(end.definition.label if end.definition else "", BODY, most_lines=8)
        if end.kind is not Ending.TRANSFER:
            return [Phrase(end.remark, SMALL, "fault")] if end.remark else [label]
        first = self._first_rows.get(end.definition) if end.definition else None
        remark = f"Branch drawn from row {first}" if first else "Continues in a diagram of its own"
        return [label, Phrase(remark, SMALL, "muted")]

    def total(self, row: int, start: Start, outcomes: Outcomes, notes: Notes) -> list[Phrase]:
        end = self.ends[row - 1]
        if end.kind is not Ending.SEQUENCE or end.definition is None or not self.may_end(end.definition):
            return []
        rows = self.numbers[end.definition]
        if row != rows[0]:
            return [Phrase(f"counted in row {rows[0]}", SMALL, "muted")]
        outcome = outcomes.get(Target(end.definition, *start))
        is_known = outcome is not None and outcome.probability is not None
        figure = Phrase(notes.figure(outcome), BODY, "ink" if is_known else "muted")
        if self.links[end.definition]:
            scope = "paths that do not link on"
        elif end.definition in self.partly_drawn:
            scope = "all paths, drawn or not"
        elif len(rows) > _MOST_ROWS_NAMED:
            scope = f"total of {len(rows)} rows"
        else:
            scope = f"total of rows {', '.join(map(str, rows))}" if len(rows) > 1 else ""
        return [figure, Phrase(scope if is_known else "", SMALL, "muted")]
