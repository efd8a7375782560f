"""Draws an event tree from left to right, under a header of functional events."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.base.steps import Steps
from mef_lsp.diagram import captions
from mef_lsp.diagram.canvas import MARGIN, Canvas, Drawing
from mef_lsp.diagram.captions import Results
from mef_lsp.diagram.event_tree import Column, End, Ending, Stretch
from mef_lsp.diagram.event_tree_content import Content, condition_of, first_header, notes_for
from mef_lsp.diagram.event_tree_rows import TreeLink
from mef_lsp.diagram.lettering import BODY, SMALL, STRONG, TINY, Font, wrap
from mef_lsp.diagram.subjects import Subject
from mef_lsp.diagram.symbols import draw_arrow
from mef_lsp.diagram.table import PAD, Cell, Phrase, width_for
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition

_NAME = Font(10, True)
_BRANCH = Font(9, is_italic=True)
_ROW = 30  # room for a state above a line, and a branch's name below the line before
_NARROWEST, _ROOMY = 52, 84
_FEW_COLUMNS = 10
_ARROW = 18
_MOST_LINKS = 4
_DOT = "M0-2a2 2 0 0 0 0 4a2 2 0 0 0 0-4z"


class _Header(NamedTuple):
    label: Cell
    name: Cell
    shows: Definition | Column | None = None


class EventTreeSheet(Content):
    def draw(self, results: Results) -> Steps[Drawing]:
        return _Painter(self, results).draw()


class _Painter:
    def __init__(self, sheet: Content, results: Results) -> None:
        self._sheet = sheet
        self._results = results
        self._canvas = Canvas()
        self._notes = notes_for(sheet, results)
        self._headers: list[_Header] = []
        self._edges = [float(MARGIN)]  # between the columns
        self._index: dict[Column | None, int] = {None: 0}
        self._table: list[list[Cell]] = []  # by column, then by row
        self._links_column: int | None = None

    def draw(self) -> Steps[Drawing]:
        sheet, canvas = self._sheet, self._canvas
        yield from self._measure_tree()
        yield from self._measure_table()
        width = max(self._edges[-1] - MARGIN, captions.LEAST_WIDTH)
        shown = sheet.subject.definition if sheet.subject.definition.kind is Kind.BRANCH else sheet.tree
        title = captions.title_of(shown, sheet.subject.is_part)
        title += f" of event tree {sheet.tree.name}" if shown is not sheet.tree else ""
        top = yield from self._draw_header(captions.draw_heading(canvas, title, shown, width))
        edges = [top]
        for row, end in enumerate(sheet.rows.ends):
            heights = [column[row].height for column in self._table]
            heights.append(len(sheet.rows.links_at(end)[: _MOST_LINKS + 1]) * 18)
            edges.append(edges[-1] + max(_ROW, max(heights) + 8) + 4 * (row == 0))
        self._draw_grid(edges)
        yield from self._draw_paths(edges)
        return canvas.drawing(
            title, width + 2 * MARGIN, self._notes.draw(canvas, edges[-1] + 10, width) + MARGIN - 6
        )

    def _add_header(
        self, label: list[Phrase], name: list[Phrase], least: float, shows: Definition | Column | None = None
    ) -> float:
        width = max(least, width_for(label, 150, 3), width_for(name, 150))
        self._headers.append(_Header(Cell(label, width), Cell(name, width), shows))
        self._edges.append(self._edges[-1] + width)
        return width

    def _measure_tree(self) -> Steps[None]:
        sheet = self._sheet
        words: dict[Column | None, set[Phrase]] = {
            column: set() for column in (None, *sheet.branching.columns)
        }
        for stretch in sheet.branching.stretches:
            beside = words[stretch.from_column]
            beside.add(Phrase(stretch.state, SMALL))
            beside.update(Phrase(branch.name, _BRANCH) for _, branch in stretch.branches[:1])
            yield
        for column, beside in words.items():
            least = max(_NARROWEST if len(words) > _FEW_COLUMNS else _ROOMY, width_for(beside, 180))
            if column is None:
                label, name, event = first_header(sheet)
                self._add_header([Phrase(label, BODY, most_lines=10)], [Phrase(name, _NAME)], least, event)
            else:
                self._index[column] = len(self._headers)
                label = column.event.label if column.event else ""
                names = [Phrase(column.name, _NAME), Phrase(column.fault, SMALL, "fault")]
                self._add_header([Phrase(label, BODY, most_lines=10)], names, least, column)
            yield

    def _measure_table(self) -> Steps[None]:
        sheet, rows = self._sheet, self._sheet.rows
        numbers = range(1, len(rows.ends) + 1)
        yield from self._add_column("No.", "", [[Phrase(str(row), SMALL, "muted")] for row in numbers], 40)
        yield from self._add_column("Sequence", "", [rows.name(end) for end in rows.ends], 220)
        descriptions = [rows.description(end) for end in rows.ends]
        if any(phrase.text for phrases in descriptions for phrase in phrases):
            yield from self._add_column("Description", "", descriptions, 280)
        if links := [Phrase(_link_text(link), BODY) for each in rows.links.values() for link in each]:
            self._links_column = len(self._headers)
            self._add_header([Phrase("Continues in", STRONG)], [], width_for(links, 220) + _ARROW)
            self._table.append([Cell([], 0)] * len(rows.ends))
        for start in sheet.starts if sheet.targets else ():
            totals = [rows.total(row, start, self._results, self._notes) for row in numbers]
            nouns = {
                result.noun
                for target, result in self._results.items()
                if target.start == start and result.value is not None
            }
            title = f"{' or '.join(sorted(nouns)).capitalize() or 'Probability'} of the sequence"
            yield from self._add_column(title, condition_of(start, sheet.tree), totals, 180)

    def _add_column(self, title: str, remark: str, contents: list[list[Phrase]], most: float) -> Steps[None]:
        least = 0.0
        for phrases in contents:
            least = max(least, width_for(phrases, most))
            yield
        least = max(least, width_for([Phrase(title, STRONG)], 100), width_for([Phrase(remark, SMALL)], 130))
        width = self._add_header([Phrase(title, STRONG), Phrase(remark, SMALL, most_lines=6)], [], least)
        self._table.append([])
        for phrases in contents:
            self._table[-1].append(Cell(phrases, width))
            yield

    def _draw_header(self, top: float) -> Steps[float]:
        canvas, count = self._canvas, len(self._index)
        label_height = max(header.label.height for header in self._headers[:count])
        name_height = max(header.name.height for header in self._headers) + 8
        height = max(
            name_height + (label_height and label_height + 10),
            *(each.label.height + 10 for each in self._headers),
        )
        for index, (label, name, shows) in enumerate(self._headers):
            left = self._edges[index]
            has_label = index < count and label.height > 0
            split = top + height - name_height if has_label else top
            event = shows.event if isinstance(shows, Column) else shows
            stroke = "fault" if isinstance(shows, Column) and shows.fault else "line"
            tip = captions.tip_of(event) if event else ""
            with canvas.group("header", shows.node, tip=tip) if shows else nullcontext():
                if has_label:
                    canvas.rectangle(left, top, label.width, split - top, "paper", stroke)
                    label.draw(canvas, left, (top + split) / 2, "middle")
                canvas.rectangle(left, split, label.width, top + height - split, "shade", stroke)
                (name if index < count else label).draw(canvas, left, (split + top + height) / 2, "middle")
            yield
        return top + height

    def _draw_grid(self, edges: list[float]) -> None:
        for x in self._edges:
            self._canvas.line([(x, edges[0] + 1), (x, edges[-1])], "grid")
        for y in edges[1:-1]:
            self._canvas.line([(self._edges[len(self._index)], y), (self._edges[-1], y)], "grid")
        self._canvas.line([(MARGIN, edges[-1]), (self._edges[-1], edges[-1])], "grid")

    def _draw_paths(self, edges: list[float]) -> Steps[None]:
        stretches = self._sheet.branching.stretches
        row_of = {stretch: row for row, stretch in enumerate(each for each in stretches if each.end)}
        heights = {
            stretch: round((edges[row] + edges[row + 1]) / 2) + 2.0 * (row == 0)
            for stretch, row in row_of.items()
        }
        for stretch in reversed(stretches):
            if stretch.paths:
                heights[stretch] = _height_of_fork(stretch.paths, heights)
        groups: dict[Stretch | None, str] = {}
        for stretch in stretches:
            groups[stretch] = self._draw_stretch(stretch, heights, groups.get(stretch.parent))
            if stretch.parent and len(stretch.parent.paths) == 1:
                # Without it, a fork with one path would look like a bypass.
                x = self._edges[self._index[stretch.from_column]]
                self._canvas.shape("dot", _DOT, x, heights[stretch])
                self._notes.add("A dot marks a fork with one path. A line with no state bypasses the event.")
            if stretch.end:
                self._draw_end(stretch.end, row_of[stretch], heights[stretch], groups[stretch])
            yield

    def _draw_stretch(self, stretch: Stretch, heights: Mapping[Stretch, float], after: str | None) -> str:
        canvas, parent, y = self._canvas, stretch.parent, heights[stretch]
        index = self._index[stretch.from_column]
        left, room = self._edges[index], self._edges[index + 1] - self._edges[index] - 2 * PAD
        right = self._edges[self._index[stretch.column] if stretch.column else len(self._index)]
        shows = [node for reference, branch in stretch.branches for node in (reference, branch.node)]
        shows += filter(None, [stretch.fork])
        tip = f"{stretch.from_column.name}: {stretch.state}" if stretch.from_column and stretch.state else ""
        tip += "".join(f" → {captions.tip_of(branch)}" for _, branch in stretch.branches[:4])
        with canvas.group("path", stretch.node, shows, tip, after) as group:
            corner = [(left, heights[parent])] if parent and heights[parent] != y else []
            is_broken = bool(damage_of(stretch.node) or (stretch.fork and damage_of(stretch.fork)))
            canvas.line([*corner, (left, y), (right, y)], "fault" if is_broken else "line", wide=True)
            if is_broken:
                self._notes.add(
                    "A red line has a syntax error or a broken include, so what follows it may be incomplete."
                )
            canvas.text(wrap(stretch.state, SMALL, room, 1), left + PAD, y - SMALL.leading - 1, SMALL)
            for _, branch in stretch.branches[:1]:
                canvas.text(wrap(branch.name, _BRANCH, room, 1), left + PAD, y + 2, _BRANCH, ink="muted")
        return group

    def _draw_end(self, end: End, row: int, y: float, after: str) -> None:
        canvas, sheet = self._canvas, self._sheet
        lefts = self._edges[len(self._index) :]
        tip = end.name
        if end.definition:
            results = [self._results.get(Target(end.definition, *start)) for start in sheet.starts]
            tip = captions.tip_of(end.definition, *results)
        links = sheet.rows.links_at(end)
        source = end.definition.node if end.definition else end.node
        with canvas.group("end", source, [end.node], tip, after):
            for column, left in zip(self._table, lefts, strict=False):
                column[row].draw(canvas, left, y)
            if end.kind in (Ending.TRANSFER, Ending.CYCLE):
                with canvas.transfer(end.opens.target, f"Open {end.name}") if end.opens else nullcontext():
                    draw_arrow(canvas, lefts[0] - 12, y, "line" if end.opens else "fault")
            if self._links_column is not None and links:
                self._draw_links(links, self._links_column, y)

    def _draw_links(self, links: list[TreeLink], column: int, middle: float) -> None:
        canvas, left = self._canvas, self._edges[column] + PAD
        room = self._edges[column + 1] - PAD - left - _ARROW
        y = middle - 9 * (len(links[: _MOST_LINKS + 1]) - 1)
        for link in links[:_MOST_LINKS]:
            with (
                canvas.transfer(Subject(link.tree).target, captions.tip_of(link.tree))
                if link.tree
                else nullcontext()
            ):
                draw_arrow(canvas, left, y, "line" if link.tree else "fault")
                lines = wrap(_link_text(link), BODY, room, 1)
                canvas.text(
                    lines, left + _ARROW, y - BODY.leading / 2, BODY, ink="ink" if link.tree else "fault"
                )
            y += 18
        if len(links) > _MOST_LINKS:
            canvas.text([f"+{len(links) - _MOST_LINKS}"], left + _ARROW, y - TINY.leading / 2, TINY)


def _height_of_fork(paths: list[Stretch], heights: Mapping[Stretch, float]) -> float:
    """A bypass runs straight through, as does the middle one of an odd number of paths."""
    straight = [path for path in paths if path.state.lower() in ("bypass", "bypassed")]
    if straight or len(paths) % 2:
        return heights[straight[0] if straight else paths[len(paths) // 2]]
    return round((heights[paths[len(paths) // 2 - 1]] + heights[paths[len(paths) // 2]]) / 2)


def _link_text(link: TreeLink) -> str:
    return link.name + (" (not defined)" if link.tree is None else " (if…)" if link.is_conditional else "")
