"""What stands around a diagram: its heading, its legend, and the notes on its numbers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import nullcontext

from mef_lsp.analysis.probability.budget import Outcome
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.base.numbers import format_number, format_probability
from mef_lsp.diagram.canvas import MARGIN, Canvas
from mef_lsp.diagram.lettering import BODY, SMALL, TITLE, width_of, wrap
from mef_lsp.diagram.symbols import SIZE, SYMBOLS, draw_symbol
from mef_lsp.model.resolver import Outcome as Lookup
from mef_lsp.model.symbols import Definition

# A target that is missing is still being computed.
Outcomes = Mapping[Target, Outcome]

LEAST_WIDTH = 440
_LONGEST_LINE = 900
_MOST_REASONS = 8
_LOOKUP_FAULTS = {
    Lookup.AMBIGUOUS: "ambiguous name",
    Lookup.PRIVATE: "private elsewhere",
    Lookup.WRONG_KIND: "of another kind",
    Lookup.EXCUSED: "broken definition",
}


def lookup_fault(outcome: Lookup) -> str:
    return _LOOKUP_FAULTS.get(outcome, "not defined")


class Notes:
    """Collects the footnotes. Each reason for a missing number is given once, under a letter."""

    def __init__(self) -> None:
        self._remarks: dict[str, None] = {}
        self._reasons: dict[str, str] = {}
        self._has_more = False

    def add(self, remark: str) -> None:
        self._remarks[remark] = None

    def figure(self, outcome: Outcome | None) -> str:
        if outcome is None:
            return "computing…"
        if outcome.probability is not None:
            self._remarks.update(dict.fromkeys(outcome.notes))
            return format_probability(outcome.probability)
        reason = outcome.reason or ""
        if reason not in self._reasons:
            if len(self._reasons) == _MOST_REASONS:
                self._has_more = True
                return "unknown (*)"
            self._reasons[reason] = chr(ord("a") + len(self._reasons))
        return f"unknown ({self._reasons[reason]})"

    def draw(self, canvas: Canvas, top: float, width: float) -> float:
        reasons = [
            f"({letter}) {reason[:1].upper()}{reason[1:]}." for reason, letter in self._reasons.items()
        ]
        reasons += ["(*) For other reasons: point at the number to see why."] * self._has_more
        for note in (*self._remarks, *reasons):
            top = (
                canvas.text(wrap(note, SMALL, min(width, _LONGEST_LINE), 6), MARGIN, top, SMALL, ink="muted")
                + 2
            )
        return top


def tip_of(definition: Definition, *outcomes: Outcome | None) -> str:
    """What a viewer shows under the pointer: nothing is shortened here."""
    tip = f"{definition.kind.noun} {definition.public_name}" + (
        f": {definition.label}" if definition.label else ""
    )
    numbers = [
        str(each.reason) if each.probability is None else format_number(each.probability)
        for each in outcomes
        if each
    ]
    return f"{tip} ({'; '.join(numbers)})" if numbers else tip


def title_of(definition: Definition, is_part: bool) -> str:
    title = f"{definition.kind.noun.capitalize()} {definition.public_name}"
    return f"{title} (part)" if is_part else title


def draw_heading(canvas: Canvas, title: str, definition: Definition | None, width: float) -> float:
    """Without a definition it is not clickable, and has no label: a gate's own box has both."""
    width = min(width, _LONGEST_LINE)
    with canvas.group("heading", definition.node) if definition else nullcontext():
        top = canvas.text(wrap(title, TITLE, width, 2), MARGIN, MARGIN - 4, TITLE)
        label = wrap(definition.label if definition else "", BODY, width, 4)
        return canvas.text(label, MARGIN, top + 1, BODY, ink="muted") + 14


def draw_legend(canvas: Canvas, names: Sequence[str], top: float, width: float) -> float:
    x = 0.0
    for name in names:
        meaning = SYMBOLS[name].meaning
        needed = 46 + width_of(meaning, SMALL)
        if x and x + needed > width:
            x, top = 0, top + SIZE + 8
        draw_symbol(canvas, name, MARGIN + x + 20, top)
        canvas.text([meaning], MARGIN + x + 46, top + 12, SMALL, ink="muted")
        x += needed + 18
    return top + SIZE + 10 if names else top
