"""The rows that a model's data is exported as."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.analysis.infix import formula_text
from mef_lsp.analysis.values import format_value
from mef_lsp.base.steps import BATCH, Steps
from mef_lsp.model.kinds import Kind
from mef_lsp.model.literals import truth_of
from mef_lsp.tables.entries import Entries, Entry

RESULT_SIGN = " = "  # between an expression and its point value
_MOST_ELEMENTS = 500


class Listed(NamedTuple):
    """The fields are `table.COLUMNS`."""

    name: str
    kind: str
    value: str = ""
    unit: str = ""
    expression: str = ""
    label: str = ""
    file: str = ""


def listing(entries: Entries) -> Steps[list[Listed]]:
    """An event that is used and not declared gets an empty row, to be filled in."""
    rows: dict[Listed, None] = {}  # once each, as models share files
    files: dict[str, str] = {}
    for index, entry in enumerate(entries.all):
        if entry.key not in files:
            files[entry.key] = entries.file_name(entry.key)
        value = value_text(entry)
        expression = "" if value else _with_result(entry)
        row = Listed(
            entry.name, entry.kind, value, entry.unit or "", expression, entry.label, files[entry.key]
        )
        rows[row] = None
        if index % BATCH == 0:
            yield
    return [*rows, *(Listed(name, kind) for name, kind in sorted(entries.undeclared.items()))]


def value_text(entry: Entry) -> str:
    """Empty unless it is a plain, valid number or truth value."""
    literal = entry.literal
    if literal is None:
        return "false" if entry.kind is Kind.HOUSE_EVENT and not entry.content else ""
    if (truth := truth_of(literal)) is not None:
        return str(truth).lower()
    number = entry.evaluator.value(literal, entry.definition.scope).number
    return (literal.get("value") or "").removeprefix("+") if number is not None else ""


def expression_text(entry: Entry) -> str:
    definition = entry.definition
    if definition.is_ccf_member:
        return f"member of CCF group {definition.unit.node.get('name')}"
    return " ".join("; ".join(formula_text(each, _MOST_ELEMENTS) for each in entry.content).split())


def _with_result(entry: Entry) -> str:
    text, value = expression_text(entry), entry.evaluator.of(entry.definition)
    return text if value.number is None else text + RESULT_SIGN + format_value(value)
