"""The table at the right of an event tree: each row's sequence, its links and its numbers."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext
from typing import NamedTuple

from mef_lsp.base.steps import Steps
from mef_lsp.diagram import captions
from mef_lsp.diagram.canvas import Canvas
from mef_lsp.diagram.captions import Footnotes, Results
from mef_lsp.diagram.event_tree import End, Ending
from mef_lsp.diagram.event_tree_content import Content, condition_of
from mef_lsp.diagram.event_tree_rows import TreeLink
from mef_lsp.diagram.event_tree_values import CellContent, Values
from mef_lsp.diagram.lettering import BODY, SMALL, STRONG, TINY, width_of, wrap
from mef_lsp.diagram.subjects import Subject
from mef_lsp.diagram.symbols import draw_arrow
from mef_lsp.diagram.table import PAD, Cell, StyledText, width_for

_ARROW = 18
_MOST_LINKS = 4
_LINKS_TITLE = "Continues in"
_PERCENTAGE = PAD + width_of("0.0012%", STRONG)


class _Column(NamedTuple):
    title: Cell
    entries: Mapping[int, CellContent]  # by row, from 1
    cells: dict[int, Cell]
    values: Values | None  # in a column of whole sequences


class ResultTable:
    def __init__(self, sheet: Content, results: Results, notes: Footnotes) -> None:
        self._sheet = sheet
        self._results = results
        self._notes = notes
        self._columns: list[_Column] = []
        self._links: _Column | None = None

    def measure(self) -> Steps[None]:
        rows, results, notes = self._sheet.rows, self._results, self._notes
        ends = dict(enumerate(rows.ends, 1))
        yield from self._add(
            [StyledText("No.", STRONG)],
            {row: CellContent([StyledText(str(row), SMALL, "muted")]) for row in ends},
        )
        names = {row: CellContent([*rows.name(end), *rows.description(end)]) for row, end in ends.items()}
        yield from self._add([StyledText("Sequence", STRONG)], names, most=200)
        if links := [StyledText(_link_text(link), BODY) for each in rows.links.values() for link in each]:
            width = max(width_for(links, 220) + _ARROW, width_for([StyledText(_LINKS_TITLE, STRONG)], 100))
            self._links = _Column(Cell([StyledText(_LINKS_TITLE, STRONG)], width), {}, {}, None)
            self._columns.append(self._links)
        for values in self._sheet.values:
            noun = values.noun(results)
            condition = StyledText(condition_of(values.start, self._sheet.tree), SMALL, most_lines=6)
            if values.has_paths:
                yield from self._add(
                    [StyledText(f"{noun} of the path", STRONG), condition],
                    values.path_entries(results, notes),
                )
            entries = values.sequence_entries(results, notes)
            title = [
                StyledText(f"{noun} of the sequence", STRONG),
                condition,
                *values.total_phrases(results, notes),
            ]
            yield from self._add(title, entries, values=values)

    def _add(
        self,
        title: list[StyledText],
        entries: Mapping[int, CellContent],
        most: float = 180,
        values: Values | None = None,
    ) -> Steps[None]:
        needed = 0.0
        for entry in entries.values():
            needed = max(needed, width_for(entry.phrases, most))
            yield
        aside = _PERCENTAGE if values and values.total else 0
        width = round(max(needed + aside, width_for(title, 150, 2)))
        cells = {}
        for row, entry in entries.items():
            cells[row] = Cell(entry.phrases, width - aside)
            yield
        self._columns.append(_Column(Cell(title, width), entries, cells, values))

    @property
    def titles(self) -> list[Cell]:
        return [each.title for each in self._columns]

    @property
    def width(self) -> float:
        return sum(each.width for each in self.titles)

    def height_of(self, row: int) -> float:
        links = self._sheet.rows.links_at(self._sheet.rows.ends[row - 1])
        heights = [each.cells[row].height for each in self._columns if row in each.cells]
        return max(*heights, len(links[: _MOST_LINKS + 1]) * _ARROW)

    def draw_grid(self, canvas: Canvas, left: float, edges: list[float]) -> None:
        canvas.patch(left, edges[0], self.width, edges[-1] - edges[0], "paper")
        for y in edges[1:]:
            canvas.line([(left, y), (left + self.width, y)], "grid")
        for width in (0, *(each.width for each in self.titles)):
            left += width
            canvas.line([(left, edges[0] + 1), (left, edges[-1])], "grid")

    def draw_row(self, canvas: Canvas, row: int, left: float, top: float, bottom: float, after: str) -> None:
        end, middle = self._sheet.rows.ends[row - 1], round((top + bottom) / 2)
        is_large = any(each.entries[row].is_large for each in self._columns if row in each.entries)
        source = end.definition or end.node
        with canvas.group("end large" if is_large else "end", source, [end.node], self._tip(row, end), after):
            canvas.patch(left + 1, top + 1, self.width - 2, bottom - top - 2, "largest" if is_large else "")
            canvas.outline_box(left + 3, top + 3, self.width - 6, bottom - top - 6)
            if end.kind in (Ending.TRANSFER, Ending.CYCLE):
                with canvas.transfer(end.opens.target, f"Open {end.name}") if end.opens else nullcontext():
                    draw_arrow(canvas, left - 12, middle, "line" if end.opens else "fault")
            for column in self._columns:
                if column is self._links:
                    _draw_links(canvas, self._sheet.rows.links_at(end), left, column.title.width, middle)
                elif row in column.cells:
                    self._draw_cell(canvas, column, row, left, top, bottom)
                left += column.title.width

    def _draw_cell(
        self, canvas: Canvas, column: _Column, row: int, left: float, top: float, bottom: float
    ) -> None:
        entry, width, middle = column.entries[row], column.title.width, round((top + bottom) / 2)
        sequence = self._sheet.rows.ends[row - 1].definition
        target = column.values.sequences[sequence] if column.values and sequence else None
        with (
            canvas.result(captions.result_data(target, self._results.get(target)))
            if target
            else nullcontext()
        ):
            if target:
                canvas.patch(left, top, width, bottom - top, "")
            if entry.share:
                canvas.patch(left + 1, top + 1, (width - 2) * min(entry.share, 1), bottom - top - 2, "bar")
            column.cells[row].draw(canvas, left, middle)
            if entry.percentage:
                font = STRONG if entry.is_large else BODY
                canvas.text([entry.percentage], left + width - PAD, middle - font.leading / 2, font, "end")

    def _tip(self, row: int, end: End) -> str:
        if end.definition is None:
            return end.name
        wholes = [each.sequences.get(end.definition) for each in self._sheet.values]
        paths = [each.path_at(row) for each in self._sheet.values]
        tip = captions.tip_of(end.definition, *(self._results.get(each) for each in wholes if each))
        own = captions.in_full(self._results.get(each) for each in paths if each and each.path)
        states = self._sheet.rows.states(row)
        return ". ".join(filter(None, [tip, own and f"This path ({own})", states and f"States: {states}"]))


def _draw_links(canvas: Canvas, links: list[TreeLink], left: float, width: float, middle: float) -> None:
    left, room = left + PAD, width - 2 * PAD - _ARROW
    y = middle - _ARROW / 2 * (len(links[: _MOST_LINKS + 1]) - 1)
    for link in links[:_MOST_LINKS]:
        with (
            canvas.transfer(Subject(link.tree).target, captions.tip_of(link.tree))
            if link.tree
            else nullcontext()
        ):
            draw_arrow(canvas, left, y, "line" if link.tree else "fault")
            lines = wrap(_link_text(link), BODY, room, 1)
            canvas.text(lines, left + _ARROW, y - BODY.leading / 2, BODY, ink="ink" if link.tree else "fault")
        y += _ARROW
    if len(links) > _MOST_LINKS:
        canvas.text([f"+{len(links) - _MOST_LINKS}"], left + _ARROW, y - TINY.leading / 2, TINY)


def _link_text(link: TreeLink) -> str:
    return link.name + (" (not defined)" if link.tree is None else " (if…)" if link.is_conditional else "")
