"""Says why a value does not fit its attribute, and what was probably meant."""

from __future__ import annotations

import re
from typing import NamedTuple

from mef_lsp.checks.rules.grammar.words import listed, nearest, spelling_advice
from mef_lsp.grammar.datatypes import NON_BLANK, Datatype
from mef_lsp.syntax.tags import excerpt

_WANTED = {
    "double": "a number such as 0.001 or 1e-3",
    "integer": "a whole number",
    "nonNegativeInteger": "a whole number, 0 or more",
    "positiveInteger": "a whole number, 1 or more",
    NON_BLANK: "some text",
}
_TRUTH_WORDS = {"1": "true", "yes": "true", "on": "true", "0": "false", "no": "false", "off": "false"}
_DASHES = str.maketrans("−–—‐‑", "-----")
_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"


class BadValue(NamedTuple):
    message: str
    replacements: list[str]
    is_decimal_comma: bool = False


def wanted(datatype: Datatype) -> str:
    return _WANTED.get(datatype.kind) or listed(list(datatype.values))


def explain(tag: str, attribute: str, value: str, datatype: Datatype) -> BadValue:
    shown = f"'{excerpt(value)}'"
    if not value:
        return BadValue(f"'{attribute}' is empty; write {wanted(datatype)}", [])
    if datatype.values:
        right = nearest(value, datatype.values) or _TRUTH_WORDS.get(value.lower())
        if right is not None and right in datatype.values:
            return BadValue(
                f"{shown} is not a valid '{attribute}'; {spelling_advice(value, right, right)}", [right]
            )
        return BadValue(f"{shown} is not a valid '{attribute}'; write {wanted(datatype)}", [])
    if found := _misspelt_number(value, datatype):
        return found
    if tag == "int" and Datatype("double", {}).accepts(value):
        return BadValue(f"{shown} is not a whole number; use <float> for it", [])
    message = f"{shown} is not {wanted(datatype)}"
    if tag in ("float", "int") and re.fullmatch(r"[^\W\d][\w.-]+", value):
        message += f'; to use a parameter, write <parameter name="{excerpt(value)}"/>'
    return BadValue(message, [])


def _misspelt_number(value: str, datatype: Datatype) -> BadValue | None:
    shown = f"'{excerpt(value)}'"
    pointed = value.replace(",", ".")
    ungrouped = value.replace(",", "") if re.fullmatch(_THOUSANDS, value) else ""
    if datatype.accepts(pointed):
        if datatype.accepts(ungrouped):
            message = f"{shown} has a comma; write {pointed} if it is a decimal comma, else {ungrouped}"
            return BadValue(message, [pointed, ungrouped], is_decimal_comma=True)
        return BadValue(
            f"{shown} has a decimal comma; write {excerpt(pointed)}", [pointed], is_decimal_comma=True
        )
    repairs = (
        ("has a thousands separator", ungrouped),
        ("has a typographic dash for its minus sign", value.translate(_DASHES)),
        ("has a Fortran exponent", re.sub(r"(?<=[0-9.])[dD](?=[+-]?[0-9])", "e", value)),
        (
            "has a space in it",
            re.sub(r"^\s+|\s+$|\s+(?=[eE])|(?<=[eE+-])\s+|(?<=[0-9])\s(?=[0-9]{3}\b)", "", value),
        ),
        ("must have no decimal point", re.sub(r"\.0*$", "", value)),
    )
    for cause, repaired in repairs:
        if datatype.accepts(repaired):
            return BadValue(f"{shown} {cause}; write {excerpt(repaired)}", [repaired])
    if datatype.kind == "double" and re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})? ?%", value):
        fraction = f"{float(value[:-1]) / 100:.15g}"
        return BadValue(f"{shown} is a percentage; write {fraction}", [fraction])
    return None
