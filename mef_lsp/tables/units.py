"""Units of measure as people type them."""

from __future__ import annotations

import re

from mef_lsp.base.words import clipped
from mef_lsp.model.kinds import Kind
from mef_lsp.tables.table import RowError

_HOUR, _YEAR = "(?:h|hrs?|hours?)", "(?:a|y|yrs?|years?|ry)"
_RATE = r"(?:1? ?/ ?|per ){0}|{0} ?\^?(?:-1|⁻¹)"
_SPELLINGS = {
    "hours": _HOUR,
    "years": _YEAR,
    "hours-1": _RATE.format(_HOUR),
    "years-1": _RATE.format(_YEAR),
    "fit": "fits?",
    "demands": "demands?",
    "bool": "bool(?:ean)?",
    "int": "int(?:eger)?",
    "float": "float",
    "": "|-|–|—|1|none|n/a",
}
_is_no_dimension = re.compile(r"(?:1? ?/ ?|per )demand|prob(?:ability)?\.?").fullmatch


def unit_named(text: str) -> str | None:
    """MEF's name for it. Empty for no unit at all, and None for one that MEF lacks."""
    text = text.lower()
    found = (unit for unit, spellings in _SPELLINGS.items() if re.fullmatch(spellings, text))
    return "" if _is_no_dimension(text) else next(found, None)


def require_unit(text: str, kind: Kind, declared: str | None) -> None:
    """No value is ever converted, so a unit in the table must be the model's."""
    if not text or text == declared:
        return
    unit, shown = unit_named(text), clipped(text, 40)
    if kind is not Kind.PARAMETER:
        if unit not in ("", "float", "bool", "demands"):
            what = "a probability" if kind is Kind.BASIC_EVENT else "true or false"
            raise RowError(f"the unit '{shown}' clashes with {kind.with_article}, whose value is {what}")
    elif declared and unit != declared:
        is_silent = unit == "" and not _is_no_dimension(text.lower())
        if not is_silent and not (unit == "" and declared in ("float", "demands")):
            raise RowError(f"the unit '{shown}' clashes with the model's '{declared}'; convert the value")
    elif unit is None:
        raise RowError(f"the unit '{shown}' is not one of MEF's, and no value is converted")
