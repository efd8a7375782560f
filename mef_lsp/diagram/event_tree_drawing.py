"""Draws an event tree from left to right, under a header of functional events."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.base.steps import Steps
from mef_lsp.diagram import captions
from mef_lsp.diagram.canvas import MARGIN, Canvas, Drawing
from mef_lsp.diagram.captions import Results
from mef_lsp.diagram.event_tree import Column, Segment
from mef_lsp.diagram.event_tree_content import Content, first_header, notes_for
from mef_lsp.diagram.event_tree_table import ResultTable
from mef_lsp.diagram.lettering import BODY, SMALL, Font, wrap
from mef_lsp.diagram.table import PAD, Cell, StyledText, width_for
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition

_NAME = Font(10, True)
_BRANCH = Font(9, is_italic=True)
_ROW = 22  # room for a state above a line
_ROW_WITH_BRANCH = 30  # and for a branch's name below the line before
_NARROWEST, _ROOMY = 52, 72
_FEW_COLUMNS = 10
_DOT = "M0-2a2 2 0 0 0 0 4a2 2 0 0 0 0-4z"


class _Header(NamedTuple):
    label: Cell
    name: Cell
    shows: Definition | Column | None


class EventTreeSheet(Content):
    def draw(self, results: Results) -> Steps[Drawing]:
        return _Painter(self, results).draw()


class _Painter:
    def __init__(self, sheet: Content, results: Results) -> None:
        self._sheet = sheet
        self._canvas = Canvas()
        self._notes = notes_for(sheet, results)
        self._headers: list[_Header] = []
        self._edges = [float(MARGIN)]  # between the columns
        self._index: dict[Column | None, int] = {None: 0}
        self._table = ResultTable(sheet, results, self._notes)

    def draw(self) -> Steps[Drawing]:
        sheet, canvas, table = self._sheet, self._canvas, self._table
        yield from self._measure_tree()
        yield from table.measure()
        width = max(self._edges[-1] + table.width - MARGIN, captions.LEAST_WIDTH)
        shown = sheet.subject.definition if sheet.subject.definition.kind is Kind.BRANCH else sheet.tree
        title = captions.title_of(shown, sheet.subject.is_part)
        title += f" of event tree {sheet.tree.name}" if shown is not sheet.tree else ""
        with canvas.pinned("left"):
            top = captions.draw_heading(canvas, title, shown, width)
        edges = [(yield from self._draw_header(top))]
        least = _ROW_WITH_BRANCH if any(each.branches for each in sheet.branching.segments) else _ROW
        for row in range(1, len(sheet.rows.ends) + 1):
            edges.append(edges[-1] + max(least, table.height_of(row) + 8) + 6 * (row == 1 and least == _ROW))
        self._draw_grid(edges)
        yield from self._draw_paths(edges)
        self._notes.tell_of((yield from canvas.mark(sheet.marks)))
        with canvas.pinned("left"):
            bottom = self._notes.draw(canvas, edges[-1] + 10, width)
        return canvas.drawing(title, width + 2 * MARGIN, bottom + MARGIN - 6)

    def _add_header(
        self, label: list[StyledText], name: list[StyledText], least: float, shows: Definition | Column | None
    ) -> None:
        width = max(least, width_for(label, 150, 3), width_for(name, 150))
        self._headers.append(_Header(Cell(label, width), Cell(name, width), shows))
        self._edges.append(self._edges[-1] + width)

    def _measure_tree(self) -> Steps[None]:
        sheet = self._sheet
        words: dict[Column | None, set[StyledText]] = {
            column: set() for column in (None, *sheet.branching.columns)
        }
        for segment in sheet.branching.segments:
            beside = words[segment.from_column]
            beside.add(StyledText(segment.state, SMALL))
            beside.update(StyledText(branch.name, _BRANCH) for _, branch in segment.branches[:1])
            yield
        for column, beside in words.items():
            least = max(_NARROWEST if len(words) > _FEW_COLUMNS else _ROOMY, width_for(beside, 180))
            if column is None:
                label, name, event = first_header(sheet)
                self._add_header(
                    [StyledText(label, BODY, most_lines=10)], [StyledText(name, _NAME)], least, event
                )
            else:
                self._index[column] = len(self._headers)
                label = column.event.label if column.event else ""
                names = [StyledText(column.name, _NAME), StyledText(column.fault, SMALL, "fault")]
                self._add_header([StyledText(label, BODY, most_lines=10)], names, least, column)
            yield

    def _draw_header(self, top: float) -> Steps[float]:
        canvas, titles = self._canvas, self._table.titles
        label_height = max(header.label.height for header in self._headers)
        name_height = max(header.name.height for header in self._headers) + 8
        height = max(
            name_height + (label_height and label_height + 10), *(each.height + 10 for each in titles)
        )
        for left, header in zip(self._edges, self._headers, strict=False):
            with canvas.pinned("top"):
                self._draw_column_header(header, left, top, top + height - name_height, top + height)
            yield
        left = self._edges[-1]
        with canvas.pinned("top right"):
            for title in titles:
                canvas.rectangle(left, top, title.width, height, "shade")
                title.draw(canvas, left, top + height / 2, "middle")
                left += title.width
        return top + height

    def _draw_column_header(
        self, header: _Header, left: float, top: float, split: float, bottom: float
    ) -> None:
        canvas, (label, name, shows) = self._canvas, header
        event = shows.event if isinstance(shows, Column) else shows
        stroke = "fault" if isinstance(shows, Column) and shows.fault else "line"
        tip = captions.tip_of(event) if event else ""
        with canvas.group("header", shows.node, tip=tip) if shows else nullcontext():
            if shows:
                canvas.outline_box(left + 2, top + 2, label.width - 4, bottom - top - 4)
            if label.height:
                canvas.rectangle(left, top, label.width, split - top, "paper", stroke)
                label.draw(canvas, left, (top + split) / 2, "middle")
                top = split
            canvas.rectangle(left, top, label.width, bottom - top, "shade", stroke)
            name.draw(canvas, left, (top + bottom) / 2, "middle")

    def _draw_grid(self, edges: list[float]) -> None:
        for x in self._edges[:-1]:
            self._canvas.line([(x, edges[0] + 1), (x, edges[-1])], "grid")
        self._canvas.line([(MARGIN, edges[-1]), (self._edges[-1], edges[-1])], "grid")
        with self._canvas.pinned("right"):
            self._table.draw_grid(self._canvas, self._edges[-1], edges)

    def _draw_paths(self, edges: list[float]) -> Steps[None]:
        segments = self._sheet.branching.segments
        row_of = {segment: row for row, segment in enumerate(each for each in segments if each.end)}
        heights: dict[Segment, float] = {
            segment: round((edges[row] + edges[row + 1]) / 2) for segment, row in row_of.items()
        }
        for segment in reversed(segments):
            if segment.paths:
                heights[segment] = _height_of_fork(segment.paths, heights)
        groups: dict[Segment | None, str] = {}
        for segment in segments:
            groups[segment] = self._draw_segment(segment, heights, groups.get(segment.parent))
            if segment.parent and len(segment.parent.paths) == 1:
                # Without it, a fork with one path would look like a bypass.
                x = self._edges[self._index[segment.from_column]]
                self._canvas.shape("dot", _DOT, x, heights[segment])
                self._notes.add("A dot marks a fork with one path. A line with no state bypasses the event.")
            if segment.end:
                row = row_of[segment]
                with self._canvas.pinned("right"):
                    self._table.draw_row(
                        self._canvas, row + 1, self._edges[-1], edges[row], edges[row + 1], groups[segment]
                    )
            yield

    def _draw_segment(self, segment: Segment, heights: Mapping[Segment, float], after: str | None) -> str:
        canvas, parent, y = self._canvas, segment.parent, heights[segment]
        index = self._index[segment.from_column]
        left, room = self._edges[index], self._edges[index + 1] - self._edges[index] - 2 * PAD
        right = self._edges[self._index[segment.column] if segment.column else len(self._index)]
        shows = [node for reference, branch in segment.branches for node in (reference, branch.node)]
        shows += filter(None, [segment.fork])
        tip = f"{segment.from_column.name}: {segment.state}" if segment.from_column and segment.state else ""
        tip += "".join(f" → {captions.tip_of(branch)}" for _, branch in segment.branches[:4])
        with canvas.group("path", segment.node, shows, tip, after) as group:
            corner = [(left, heights[parent])] if parent and heights[parent] != y else []
            is_broken = bool(damage_of(segment.node) or (segment.fork and damage_of(segment.fork)))
            points = [*corner, (left, y), (right, y)]
            canvas.line(points, "fault" if is_broken else "line", wide=True)
            canvas.outline_line(points)
            if is_broken:
                self._notes.add(
                    "A red line has a syntax error or a broken include, so what follows it may be incomplete."
                )
            canvas.text(wrap(segment.state, SMALL, room, 1), left + PAD, y - SMALL.leading - 1, SMALL)
            for _, branch in segment.branches[:1]:
                canvas.text(wrap(branch.name, _BRANCH, room, 1), left + PAD, y + 2, _BRANCH, ink="muted")
        return group


def _height_of_fork(paths: list[Segment], heights: Mapping[Segment, float]) -> float:
    """A bypass runs straight through, as does the middle one of an odd number of paths."""
    straight = [path for path in paths if path.state.lower() in ("bypass", "bypassed")]
    if straight or len(paths) % 2:
        return heights[straight[0] if straight else paths[len(paths) // 2]]
    return round((heights[paths[len(paths) // 2 - 1]] + heights[paths[len(paths) // 2]]) / 2)
