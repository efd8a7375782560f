"""Measures and wraps text. SVG does neither, and the viewer's fonts are not at hand."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# These three share their metrics, and every desktop system has one of them.
FONT_FAMILY = "Arial, Helvetica, 'Liberation Sans', sans-serif"
ELLIPSIS = "…"

# Advances in hundredths of the font size, rounded up.
_ADVANCES = {
    sign: hundredths / 100
    for hundredths, signs in {
        23: "'ijl",
        28: " !,./:;I[\\]ft|",
        36: '"()-`r{}',
        50: "*^Jcksvxyz",
        56: "#$0123456789?L_abdeghnopqu",
        62: "+<=>~FTZ",
        67: "&ABEKPSVXY",
        73: "CDHNRUw",
        78: "GOQ",
        89: "%Mm",
        102: "@W",
    }.items()
    for sign in signs
}
_BROAD = frozenset("ЖМФШЩЫЮЉЊжмфшщыюљњΜΦΨΩæœÆŒ")
_BOLD_EXTRA = 0.06
_LONGEST_TEXT = 2000
_unfit = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]").sub
# A line may end after a space or a separator, or inside CamelCase.
_pieces = re.compile(r".+?(?:[ /_]+|-(?![0-9])|\.(?![0-9 ])|$)").findall
_humps = re.compile(r".+?(?:(?<=[a-z])(?=[A-Z])|$)").findall


class Font(NamedTuple):
    size: float
    is_bold: bool = False
    is_italic: bool = False

    @property
    def leading(self) -> float:
        return round(self.size * 1.25)


TITLE = Font(15, True)
BODY = Font(11)
STRONG = Font(11, True)
SMALL = Font(10)
TINY = Font(8)


def clean(text: str) -> str:
    """One line of bounded length, with nothing that XML forbids or that reorders what follows."""
    short = text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + ELLIPSIS
    return _unfit("\ufffd", " ".join(short.split()))


@lru_cache(maxsize=4096)
def _advance(sign: str) -> float:
    """Outside ASCII the font is anyone's guess, so these err on the wide side."""
    if sign in _ADVANCES:
        return _ADVANCES[sign]
    category = unicodedata.category(sign)
    if category in ("Mn", "Me", "Cf"):
        return 0
    base = unicodedata.normalize("NFD", sign)[0]
    if base in _ADVANCES and base.isalpha():
        return max(_ADVANCES[base], 0.3)
    if sign in _BROAD:
        return 1.05
    if sign < "\u0530":
        return 0.62 if category == "Ll" else 0.8
    if sign < "\u0700":
        return 0.8
    return 1.4 if category == "So" or unicodedata.east_asian_width(sign) == "N" else 1.05


def width_of(text: str, font: Font) -> float:
    return (sum(map(_advance, text)) + _BOLD_EXTRA * len(text) * font.is_bold) * font.size


def widest(lines: list[str], font: Font) -> float:
    return max((width_of(line, font) for line in lines), default=0)


def longest_word(text: str, font: Font) -> float:
    return widest([piece.rstrip() for piece in _pieces(clean(text))], font)


def wrap(text: str, font: Font, width: float, most_lines: int) -> list[str]:
    """Lines no wider than `width`. If there would be too many, the last ends in an ellipsis."""
    text = clean(text)
    if width_of(text, font) <= width:
        return [text] if text else []
    lines, used = [""], 0.0
    pending = _pieces(text)[::-1]
    while pending:
        piece = pending.pop()
        needed = width_of(piece.rstrip(), font)
        if needed > width and len(piece) > 1:
            humps = _humps(piece)
            pending += reversed(humps if len(humps) > 1 else piece)
            continue
        if needed and used + needed > width and lines[-1]:
            if len(lines) == most_lines:
                lines[-1] = _with_ellipsis(lines[-1], font, width)
                break
            lines.append("")
            used = 0
        lines[-1] += piece
        used += width_of(piece, font)
    return [line.strip() for line in lines]


def _with_ellipsis(line: str, font: Font, width: float) -> str:
    while line and width_of(line + ELLIPSIS, font) > width:
        line = line[:-1]
    return line.rstrip() + ELLIPSIS
