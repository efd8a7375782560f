"""Numbers and truth values as spreadsheets write them."""

from __future__ import annotations

import math
import re
import unicodedata
from decimal import ROUND_HALF_DOWN, ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

from mef_lsp.base.words import clipped
from mef_lsp.tables.table import Cell, RowError, Table, text_in

_NUMERAL = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?\d[\d.,' ]{0,400}?)"
    r"(?: ?(?:[eEdD]|[x×*·] ?10\^)(?P<exponent>[-+]?\d{1,4}))? ?(?P<percent>%)?",
    re.ASCII,
).fullmatch
_PLAIN_SIGNS = str.maketrans("−–‐‑’", "----'")
_is_doubtful = re.compile(r"[1-9]\d{0,2}[.,]\d{3}").fullmatch  # the mark may part decimals or thousands
_is_grouped = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*").fullmatch
_is_scientific_format = re.compile(r"-?\d[.,]\d{2,}E[-+]\d\d+|-?\d+[.,]\d\d ?%").fullmatch
_FEWEST_GENERAL_DIGITS = 6
# Excel saves truth values in its own language.
_TRUE = "true 1 yes wahr vrai verdadero vero verdadeiro waar sant sann sand tosi prawda pravda igaz истина"
_FALSE = "false 0 no falsch faux falso onwaar falskt usann falsk epätosi fałsz nepravda hamis ложь"
_TRUTHS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)


class Numeral(NamedTuple):
    text: str  # as XML has it
    is_formatted: bool = False  # in Excel's scientific or percent format, which drop digits
    is_stored: bool = False  # in a workbook, which keeps 15 digits whatever it shows

    @property
    def number(self) -> float:
        return float(self.text)

    def equals(self, number: float) -> bool:
        """As far as a spreadsheet can tell."""
        return Decimal(self.text) in _roundings(number, 15) or self.number in (
            number,
            float(f"{number:.16g}"),
        )

    def may_be_rounded(self, number: float) -> bool:
        """Whether a spreadsheet could have made this of the number, by saving only what it shows."""
        if self.is_stored:
            return False
        shown = Decimal(self.text)
        _, digits, last_place = shown.as_tuple()
        if not shown:
            return (
                self.is_formatted
                and "e" not in self.text.lower()
                and abs(number) < 10.0 ** int(last_place) / 2
            )
        if (self.is_formatted or len(digits) >= _FEWEST_GENERAL_DIGITS) and shown in _roundings(
            number, len(digits)
        ):
            return True
        # The General format has eleven characters, and drops the zeros at the end.
        power = Decimal(number).adjusted()
        return shown in _roundings(
            number, min(10, 10 + power) if -4 <= power <= 10 else _FEWEST_GENERAL_DIGITS
        )


def _roundings(number: float, digits: int) -> list[Decimal]:
    exact = Decimal(repr(number))
    return [Context(prec=digits, rounding=way).plus(exact) for way in (ROUND_HALF_UP, ROUND_HALF_DOWN)]


def truth_in_cell(cell: Cell) -> bool:
    text = text_in(cell, "value")
    if re.fullmatch(r"[01][.,]0+(?:[eE]\+?0+)?", text):
        text = text[0]
    if text.lower() not in _TRUTHS:
        raise RowError(f"the value '{clipped(text, 40)}' is neither true nor false")
    return _TRUTHS[text.lower()]


def _tidied(text: str) -> str:
    text = re.sub("10(?=[⁻⁰¹²³⁴-⁹])", "10^", text)
    return " ".join(unicodedata.normalize("NFKC", text).translate(_PLAIN_SIGNS).split()).removeprefix("'")


def _is_in_doubt(found: re.Match[str]) -> bool:
    return bool(_is_doubtful(found["digits"])) and not (found["exponent"] or found["percent"])


def _decimal_mark(digits: str) -> str:
    """The last point or comma, unless it is repeated."""
    mark = next((sign for sign in reversed(digits) if sign in ".,"), "")
    return mark if mark and digits.count(mark) == 1 else ""


class Numerals:
    """Reads the numbers of one table. The clear ones tell whether 1,500 has decimals or thousands."""

    def __init__(self, table: Table) -> None:
        found = (_NUMERAL(_tidied(row.value)) for row in table.rows if isinstance(row.value, str))
        marks = {_decimal_mark(each["digits"]) for each in found if each and not _is_in_doubt(each)} - {""}
        self._marks = marks or {"," if table.delimiter == ";" else "."}

    def read(self, cell: Cell) -> Numeral:
        if isinstance(cell, float):
            numeral = Numeral(f"{cell:.15g}", is_stored=True)
            shown = numeral.text
        else:
            shown = text_in(cell, "value")
            numeral = self._parsed(_tidied(shown), clipped(shown, 40))
        if not math.isfinite(numeral.number) or (Decimal(numeral.text) and not numeral.number):
            raise RowError(f"the value {clipped(shown, 40)} is too large or too small to compute with")
        return numeral

    def _parsed(self, text: str, shown: str) -> Numeral:
        found = _NUMERAL(text)
        if found is None:
            raise RowError(f"the value '{shown}' is not a number")
        digits = found["digits"].strip()
        mark = _decimal_mark(digits)
        whole, _, decimals = digits.rpartition(mark) if mark else (digits, "", "")
        if _is_in_doubt(found) and self._marks != {mark}:
            clear = f"{whole}{mark}{decimals}0"
            raise RowError(
                f"the value '{shown}' is ambiguous, since its {'comma' if mark == ',' else 'point'} may mark "
                f"decimals or thousands; write {clear} or {whole}{decimals}"
            )
        if not (whole.isdigit() or not whole or _is_grouped(whole)) or not (decimals or "0").isdigit():
            raise RowError(f"the value '{shown}' is not a number")
        written = (
            found["sign"].strip("+") + (re.sub(r"\D", "", whole) or "0") + f".{decimals}" * bool(decimals)
        )
        if found["exponent"]:
            written += ("E" if "E" in text else "e") + found["exponent"]
        if found["percent"]:
            written = f"{Decimal(written).scaleb(-2):f}"
        return Numeral(written, bool(_is_scientific_format(text)))
