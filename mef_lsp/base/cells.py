"""Keeps text in a CSV cell as text. CSV has no types, so an apostrophe goes before what a spreadsheet would convert."""

from __future__ import annotations

import re

# Where the list separator is a semicolon, a spreadsheet starts a new cell at each one.
_FORMULA_START = r"""(?=[\s"']*[-=+@＝＋－＠])"""
_formula = re.compile(rf"(^|;){_FORMULA_START}")
_guarded_formula = re.compile(rf"(^|;)'{_FORMULA_START}")
# How the months begin in English and in the other western European languages.
_MONTH = (
    "(?:jan|ene|gen|f[eé][bv]|m[aä]r|mrz|mrt|a[pbv]r|ma[yijg]|mei|ju[nli]|giu|lug|aug|ago|ao[uû]"
    "|se[pt]|o[cktu]t|nov|d[eéi][cz])(?:uary?|ruary?|ch|z|il|e|i|y|ust|t|tember|ober|ember)?"
)
_is_converted = re.compile(
    rf"(?i)'*\s*(?:(?=.*\d)(?:[\d\s.,:/%()$€£+-]|(?<=[\d.,])e(?=[-+]?\d)|{_MONTH}|(?<=[\d ])[ap]m\b)++"
    r"|true|false|wahr|falsch|vrai|faux|#[\w/]+[!?]?)\s*"
).fullmatch


def without_formulae(text: str) -> str:
    """For a cell that may be meant as a number."""
    return _formula.sub(r"\1'", text)


def as_text_cell(text: str) -> str:
    """Also guards what would become a number, a date or a truth value, such as 1E5 and MAR-1."""
    guarded = without_formulae(text)
    return "'" + text if guarded == text and _is_converted(text) else guarded


def text_of_cell(cell: str) -> str:
    """Undoes `as_text_cell`. Any other apostrophe stays."""
    text = _guarded_formula.sub(r"\1", cell)
    return cell[1:] if text == cell and cell.startswith("'") and _is_converted(cell) else text
