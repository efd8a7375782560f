"""The symbols of gates and events. Each shape hangs from the origin and is SIZE high."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.diagram.canvas import Canvas
from mef_lsp.diagram.lettering import TINY, width_of

SIZE = 36


class Symbol(NamedTuple):
    shape: str  # SVG path data
    meaning: str  # for the legend
    word: str = ""  # written inside
    room: float = 30  # the width there is for it
    middle: float = 20  # and its height below the origin
    foot: float = SIZE  # where the line to the inputs starts


_BUBBLE = "M0 0a3 3 0 0 0 0 6a3 3 0 0 0 0-6z"
_OR = "M0 0C11 4 18 14 18 36Q0 24-18 36C-18 14-11 4 0 0z"
_CIRCLE = "M0 0a15 15 0 0 0 0 30a15 15 0 0 0 0-30z"
_TRIANGLE = "M0 0L18 30H-18z"
_DIAMOND = "M0 0L20 15L0 30L-20 15z"
_SQUARE = "M-18 0H18V36H-18z"  # for gates that have no customary shape

SYMBOLS = {
    "and": Symbol("M-18 36V18a18 18 0 0 1 36 0V36z", "all inputs", "AND"),
    "or": Symbol(_OR, "any input", "OR", foot=30),
    "atleast": Symbol(_OR, "at least k of n inputs", "k/n", room=27, foot=30),
    "cardinality": Symbol(_SQUARE, "from l to h of n inputs", "l-h/n", room=33, middle=18),
    "not": Symbol(_BUBBLE + "M-15 6H15V26H-15z", "negation", "NOT", middle=16, foot=26),
    "nand": Symbol(_BUBBLE + "M-18 36V24a18 18 0 0 1 36 0V36z", "not all inputs", "NAND", middle=24),
    "nor": Symbol(
        _BUBBLE + "M0 6C11 9 18 17 18 36Q0 26-18 36C-18 17-11 9 0 6z", "no input", "NOR", 30, 23, 31
    ),
    "xor": Symbol(
        "M0 0C11 4 18 12 18 31Q0 21-18 31C-18 12-11 4 0 0zM-18 36Q0 26 18 36Q0 26-18 36",
        "an odd number of inputs",
        "XOR",
        middle=18,
        foot=31,
    ),
    "iff": Symbol(_SQUARE, "an even number of inputs false", "IFF", middle=18),
    "imply": Symbol(_SQUARE, "the first input implies the second", "IMPLY", middle=18),
    "basic-event": Symbol(_CIRCLE, "basic event", room=26, middle=15),
    "undeveloped": Symbol(_DIAMOND, "undeveloped event", middle=15),
    "house-event": Symbol("M0 0L16 11V30H-16V11z", "house event or constant"),
    "transfer": Symbol(_TRIANGLE, "transfer", room=19, middle=22),
    "cycle": Symbol(_TRIANGLE, "cycle", "!", middle=20),
    "broken": Symbol("M-6 0H6L15 9V21L6 30H-6L-15 21V9z", "fault in the model", "?", middle=15, foot=30),
}
FAULTS = ("cycle", "broken")


def fits(name: str, word: str) -> bool:
    return width_of(word, TINY) <= SYMBOLS[name].room


def draw_symbol(canvas: Canvas, name: str, x: float, top: float, word: str = "") -> None:
    symbol = SYMBOLS[name]
    is_fault = name in FAULTS
    canvas.shape(name, symbol.shape, x, top, "fault" if is_fault else "line")
    if word := word or symbol.word:
        canvas.text(
            [word], x, top + symbol.middle - TINY.leading / 2, TINY, "middle", "fault" if is_fault else "ink"
        )


def draw_arrow(canvas: Canvas, x: float, y: float, stroke: str = "line") -> None:
    """An event tree's transfer: a triangle 12 long, pointing right."""
    canvas.shape("arrow", "M0-7L12 0L0 7z", x, y, stroke)
