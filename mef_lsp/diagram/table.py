"""The cells of an event tree's header, and of the table at its right."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from mef_lsp.diagram.canvas import Canvas
from mef_lsp.diagram.lettering import Font, clean, longest_word, width_of, wrap

PAD = 6


class StyledText(NamedTuple):
    text: str
    font: Font
    ink: str = "ink"
    most_lines: int = 4


class Cell:
    """Phrases below each other, wrapped to a width."""

    def __init__(self, phrases: Iterable[StyledText], width: float) -> None:
        self.width = width
        self._parts = [
            (each, wrap(each.text, each.font, width - 2 * PAD, each.most_lines)) for each in phrases
        ]
        self.height = sum(len(lines) * each.font.leading for each, lines in self._parts)

    def draw(self, canvas: Canvas, left: float, middle: float, anchor: str = "start") -> None:
        x = left + (self.width / 2 if anchor == "middle" else PAD)
        top = middle - self.height / 2
        for phrase, lines in self._parts:
            top = canvas.text(lines, x, top, phrase.font, anchor, phrase.ink)


def width_for(phrases: Iterable[StyledText], most: float, lines: int = 1) -> float:
    """The width at which each takes about so many lines, with no word split."""
    needed = max(
        (
            max(longest_word(each.text, each.font), width_of(clean(each.text), each.font) / lines)
            for each in set(phrases)
        ),
        default=0,
    )
    return round(min(needed + 1, most)) + 2 * PAD
