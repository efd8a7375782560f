"""What stands around a diagram: its heading, its legend, and the notes on its numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from string import ascii_lowercase

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.diagram.canvas import MARGIN, Canvas
from mef_lsp.diagram.lettering import BODY, SMALL, TITLE, clean, widest, width_of, wrap
from mef_lsp.diagram.marks import LOOKS, Mark, MarkStyle
from mef_lsp.diagram.symbols import SIZE, SYMBOLS, draw_symbol
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition

# A target that is missing is still being computed.
Results = Mapping[Target, Result]

LEAST_WIDTH = 440
_LONGEST_LINE = 720
_MOST_MARKS_TOLD = 8
_LOOKUP_FAULTS = {
    Outcome.AMBIGUOUS: "ambiguous name",
    Outcome.PRIVATE: "private elsewhere",
    Outcome.WRONG_KIND: "of another kind",
    Outcome.EXCUSED: "broken definition",
}


def lookup_fault(outcome: Outcome) -> str:
    return _LOOKUP_FAULTS.get(outcome, "not defined")


class Footnotes:
    """Collects the footnotes. Each caveat, and each reason for a missing number, is given once under a letter."""

    def __init__(self) -> None:
        self._remarks: dict[str, None] = {}
        self._lettered: dict[str, str] = {}
        self._has_more = False

    def add(self, remark: str) -> None:
        self._remarks[remark] = None

    def figure(self, result: Result | None) -> str:
        if result is None:
            return "computing…"
        if result.value is None:
            reason = result.reason or ""
            return f"unknown {self.letters([f'{reason[:1].upper()}{reason[1:]}.'])}"
        if result.phases:
            self.add("Numbers are those with no phase. Point at one to see its value in each phase.")
        return f"{result.figure} {self.letters(result.caveats)}".rstrip()

    def letters(self, sentences: Sequence[str]) -> str:
        for each in sentences:
            if each not in self._lettered and len(self._lettered) < len(ascii_lowercase):
                self._lettered[each] = ascii_lowercase[len(self._lettered)]
        letters = sorted({self._lettered.get(each, "*") for each in sentences})
        self._has_more |= "*" in letters
        return f"({','.join(letters)})" if letters else ""

    def tell_of(self, shown: list[tuple[Mark, Definition | None]]) -> None:
        """On paper there is no tooltip, so the notes of the first marks stand here too."""
        for style in MarkStyle:
            if any(mark.style is style for mark, _ in shown):
                self.add(LOOKS[style].legend)
        told = dict.fromkeys(
            f"{mark.style.capitalize()}{f' ({definition.public_name})' if definition else ''}: {mark.note}"
            for mark, definition in shown
            if mark.note
        )
        for note in list(told)[:_MOST_MARKS_TOLD]:
            self.add(note)
        if len(told) > _MOST_MARKS_TOLD:
            self.add(f"And {len(told) - _MOST_MARKS_TOLD:,} more: point at a mark.")

    def draw(self, canvas: Canvas, top: float, width: float) -> float:
        lettered = [f"({letter}) {sentence}" for sentence, letter in self._lettered.items()]
        lettered += ["(*) There is more to say: point at the number."] * self._has_more
        for note in (*self._remarks, *lettered):
            top = (
                canvas.text(wrap(note, SMALL, min(width, _LONGEST_LINE), 12), MARGIN, top, SMALL, ink="muted")
                + 2
            )
        return top


def are_exact(results: Results) -> bool:
    """Whether a footnote may call them so."""
    return any(each.value is not None for each in results.values()) and not any(
        each.is_provisional for each in results.values()
    )


def tip_of(definition: Definition, *results: Result | None) -> str:
    """What a viewer shows under the pointer: nothing is shortened here."""
    tip = f"{definition.kind.noun} {definition.public_name}" + (
        f": {definition.label}" if definition.label else ""
    )
    said = in_full(results)
    return f"{tip} ({said})" if said else tip


def in_full(results: Iterable[Result | None]) -> str:
    return "; ".join(line.rstrip(".") for each in results if each for line in each.in_full())


def result_data(target: Target, result: Result | None) -> dict[str, str | None]:
    """Names a result as the commands' JSON does, so that a client can offer actions on it."""
    name, initiator = target.subject.public_name, target.initiating_event
    after = f" after {initiator.name}" if initiator else ""
    return {
        "kind": target.subject.kind,
        "name": name,
        "initiatingEvent": initiator.name if initiator else None,
        "text": clean(f"{name}{after}. {in_full([result])}"),
    }


def title_of(definition: Definition, is_part: bool) -> str:
    title = f"{definition.kind.noun.capitalize()} {definition.public_name}"
    return f"{title} (part)" if is_part else title


def draw_heading(canvas: Canvas, title: str, definition: Definition | None, width: float) -> float:
    """Without a definition it is not clickable, and has no label: a gate's own box has both."""
    width = min(width, _LONGEST_LINE)
    lines, label = wrap(title, TITLE, width, 2), wrap(definition.label if definition else "", BODY, width, 4)
    with canvas.group("heading", definition) if definition else nullcontext():
        top = canvas.text(lines, MARGIN, MARGIN - 4, TITLE)
        if definition:
            canvas.outline_box(MARGIN - 8, MARGIN - 7, widest(lines, TITLE) + 16, top - MARGIN + 7)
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
