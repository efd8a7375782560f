"""Draws a fault tree from the top down."""

from __future__ import annotations

from contextlib import nullcontext
from math import ceil
from typing import NamedTuple

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.base.steps import Steps
from mef_lsp.diagram import captions, tidy
from mef_lsp.diagram.canvas import MARGIN, Canvas, Drawing
from mef_lsp.diagram.captions import Footnotes, Results
from mef_lsp.diagram.fault_tree import Box
from mef_lsp.diagram.lettering import BODY, SMALL, TINY, Font, clean, width_of, wrap
from mef_lsp.diagram.marks import Mark
from mef_lsp.diagram.subjects import Subject
from mef_lsp.diagram.symbols import SIZE, SYMBOLS, draw_symbol, fits
from mef_lsp.model.kinds import Kind

_NAME = Font(10, True)
_PAD = 4
_STEM = 12
_MARKED = 92  # the least width with something beside a symbol
_BUS = 10  # from the foot of a row's symbols to the bus, and from there to the next row
_NARROWEST, _ROOMY, _WIDEST = 76, 132, 168


class _Lines(NamedTuple):
    label: list[str]
    name: list[str]


class _Row:
    """All boxes of a row are as high as its highest."""

    def __init__(self) -> None:
        self.top = 0.0
        self.label_height = 0.0
        self.name_height = 0.0

    @property
    def split(self) -> float:
        return self.top + self.label_height

    @property
    def foot(self) -> float:
        return self.split + self.name_height

    @property
    def end(self) -> float:
        return self.foot + _STEM + SIZE


class BoxLayout(NamedTuple):
    boxes: list[Box]
    box_width: float
    slots: list[tidy.Slot]
    width: float


def lay_out(roots: list[Box]) -> Steps[BoxLayout]:
    boxes = list(roots)
    needed = float(_NARROWEST)
    for box in boxes:
        boxes += box.inputs
        label = width_of(clean(box.label), BODY) + 2 * _PAD
        strip = (
            max(width_of(clean(box.name), _NAME), width_of(box.value + " (a)" * bool(box.caveats), SMALL))
            + 2 * _PAD
        )
        is_marked = box.number or (box.word and not fits(box.symbol, clean(box.word)))
        needed = max(needed, min(label + 1, _ROOMY), label / 5, strip + 1, _MARKED if is_marked else 0)
        yield
    box_width = 2 * ceil(min(needed, _WIDEST) / 2)
    slots, width = yield from tidy.arrange(roots, box_width)
    for slot in slots:
        slot.x += MARGIN + max(0, captions.LEAST_WIDTH - width) // 2
    return BoxLayout(boxes, box_width, slots, max(width, captions.LEAST_WIDTH))


class FaultTreeSheet:
    def __init__(
        self, subject: Subject, layout: BoxLayout, basis: str, computes: bool, marks: list[Mark]
    ) -> None:
        self._marks = marks
        self._subject = subject
        self._layout = layout
        self._basis = basis
        self._boxes = layout.boxes
        gates = list(dict.fromkeys(Target(box.gate) for box in self._boxes if box.gate and computes))
        # In the order of work: the top gate matters most, and after it the lowest gates are the cheapest.
        self.targets = [*gates[:1], *gates[:0:-1]]

    def draw(self, results: Results) -> Steps[Drawing]:
        _, box_width, slots, width = self._layout
        painter = _Painter(box_width, results if self.targets else None, self._notes(results))
        canvas, definition = painter.canvas, self._subject.definition
        title = captions.title_of(definition, self._subject.is_part)
        rows = yield from painter.measure(slots)
        is_gate = definition.kind is Kind.GATE
        top = captions.draw_heading(canvas, title, None if is_gate else definition, width)
        for row in rows:
            row.top, top = top, top + row.label_height + row.name_height + _STEM + SIZE + 2 * _BUS
        for slot in slots:
            yield from painter.slot(slot, rows)
        if not slots:
            top = canvas.text(["It has no gates yet."], MARGIN, top, BODY) + _BUS
        canvas.line([(MARGIN, top), (MARGIN + width, top)], "grid")
        used = {box.symbol for box in self._boxes}
        top = captions.draw_legend(canvas, [name for name in SYMBOLS if name in used], top + 10, width)
        painter.notes.tell_of((yield from canvas.mark(self._marks)))
        return canvas.drawing(title, width + 2 * MARGIN, painter.notes.draw(canvas, top, width) + MARGIN - 6)

    def _notes(self, results: Results) -> Footnotes:
        notes = Footnotes()
        notes.add(f"{self._basis} Numbers are probabilities.")
        if self.targets:
            exact = "is exact, and " * captions.are_exact(results)
            notes.add(f"A gate's probability {exact}covers what lies behind its transfers too.")
        if any(box.number for box in self._boxes):
            notes.add("A triangle with a number in it repeats the gate that has that number beside it.")
        if any(box.opens and not box.number for box in self._boxes):
            notes.add("An empty triangle marks a gate that continues in a diagram of its own.")
        if any(box.word == "CCF" for box in self._boxes):
            notes.add("CCF marks a member of a common-cause group. Its number includes the common causes.")
        return notes


class _Painter:
    def __init__(self, box_width: float, results: Results | None, notes: Footnotes) -> None:
        self.canvas = Canvas()
        self.notes = notes
        self._half = box_width / 2
        self._results = results
        self._lines: dict[Box, _Lines] = {}

    def measure(self, slots: list[tidy.Slot]) -> Steps[list[_Row]]:
        rows = [_Row() for _ in range(max((slot.row + len(slot.boxes) for slot in slots), default=0))]
        room = 2 * (self._half - _PAD)
        for slot in slots:
            for row, box in zip(rows[slot.row :], slot.boxes, strict=False):
                label, name = self._lines[box] = _Lines(
                    wrap(box.label, BODY, room, 12), wrap(box.name, _NAME, room, 4)
                )
                if label:
                    row.label_height = max(row.label_height, len(label) * BODY.leading + 2 * _PAD)
                if name:
                    row.name_height = max(row.name_height, (len(name) + 1) * SMALL.leading + 2 * _PAD)
                yield
        return rows

    def slot(self, slot: tidy.Slot, rows: list[_Row]) -> Steps[None]:
        canvas, x = self.canvas, slot.x
        own = rows[slot.row : slot.row + len(slot.boxes)]
        if slot.is_stack:
            spine = tidy.entry_of(slot, self._half)
            heights = [row.foot - row.name_height / 2 for row in own]
            for y in heights:
                canvas.line([(spine, y), (x - self._half, y)])
            canvas.line([(spine, own[0].top - _BUS), (spine, heights[-1])])
        elif slot.row:
            top = own[0].top if self._lines[slot.boxes[0]].label else own[0].split
            canvas.line([(x, own[0].top - _BUS), (x, top)])
        if len(slot.inputs) > 1:
            ends = slot.inputs[0], slot.inputs[-1]
            canvas.line([(tidy.entry_of(each, self._half), own[0].end + _BUS) for each in ends])
        for row, box in zip(own, slot.boxes, strict=True):
            self._box(box, x, row)
            yield

    def _box(self, box: Box, x: float, row: _Row) -> None:
        canvas, definition = self.canvas, box.definition
        result = self._results.get(Target(box.gate)) if box.gate and self._results else None
        is_computed = box.gate is not None and self._results is not None
        tip = captions.tip_of(definition, result) if definition else box.name
        role = "gate" if box.gate or box.inputs else "event"
        with canvas.group(role, definition or box.node, [box.node], f"{tip} ({box.tip})" if box.tip else tip):
            if box.name or box.label:
                value = f"{box.value} {self.notes.letters(box.caveats)}".rstrip()
                with (
                    canvas.result(captions.result_data(Target(box.gate), result))
                    if box.gate
                    else nullcontext()
                ):
                    self._frame(box, x, row, value or (self.notes.figure(result) if is_computed else ""))
            else:
                canvas.outline_box(x - SIZE / 2 - 5, row.foot + _STEM - 3, SIZE + 10, SIZE + 6)
            top = row.foot + _STEM
            canvas.line([(x, row.foot if box.name or box.label else row.split), (x, top)])
            if box.inputs:
                canvas.line([(x, top + (SYMBOLS[box.symbol].foot if box.symbol else 0)), (x, row.end + _BUS)])
            if box.opens:
                with canvas.transfer(box.opens.target, f"Open {box.name}"):
                    draw_symbol(canvas, box.symbol, x, top, str(box.number or ""))
            elif box.symbol:
                self._symbol(box, x, top)
            if box.number and box.inputs:
                self._transfer_out(box.number, x, row.foot + _STEM / 2)

    def _symbol(self, box: Box, x: float, top: float) -> None:
        word = clean(box.word)
        if fits(box.symbol, word):
            draw_symbol(self.canvas, box.symbol, x, top, word)
        else:
            draw_symbol(self.canvas, box.symbol, x, top)
            self.canvas.text(wrap(word, TINY, self._half - 15, 3), x + 21, top + 3, TINY)

    def _transfer_out(self, number: int, x: float, y: float) -> None:
        middle = x - 36
        self.canvas.line([(x, y), (middle, y), (middle, y + 3)])
        self.canvas.shape("transfer-out", "M0 0L14 24H-14z", middle, y + 3)
        self.canvas.text([str(number)], middle, y + 16, TINY, "middle")

    def _frame(self, box: Box, x: float, row: _Row, value: str) -> None:
        canvas, (label, name) = self.canvas, self._lines[box]
        left, width = x - self._half, 2 * self._half
        stroke = "fault" if box.is_faulty else "line"
        split = row.split if name else row.foot
        top = row.top if label else split
        canvas.outline_box(left, top, width, row.foot - top)
        if label:
            canvas.rectangle(left, row.top, width, split - row.top, "paper", stroke)
            canvas.text(label, x, (row.top + split - len(label) * BODY.leading) / 2, BODY, "middle")
        if name:
            canvas.rectangle(left, split, width, row.foot - split, "shade", stroke)
            top = (split + row.foot - (len(name) + bool(value)) * SMALL.leading) / 2
            top = canvas.text(name, x, top, _NAME, "middle")
            # The boxes got their width before the gates' numbers and letters were known.
            font = SMALL._replace(
                size=min(SMALL.size, round(SMALL.size * (width - 2) / width_of(value or " ", SMALL), 1))
            )
            canvas.text([value] * bool(value), x, top, font, "middle", "fault" if box.is_faulty else "ink")
