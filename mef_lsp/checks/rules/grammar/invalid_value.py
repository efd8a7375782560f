"""An attribute has a value that it cannot take.

Fixed values are case-sensitive: write `true`, not `True`. A number has digits, an optional point and an optional
exponent, and no unit.

    <define-gate name="NoFlow"><constant value="True"/></define-gate>
"""

import re
from collections.abc import Iterator

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Rule, at_value
from mef_lsp.checks.engine.fix import change_to
from mef_lsp.checks.rules.grammar import decimal_comma
from mef_lsp.checks.rules.grammar._words import SCRAM_NAME, all_listed, in_standard, nearest, spelling_advice
from mef_lsp.checks.rules.scram import scram_grammar
from mef_lsp.grammar.datatypes import NON_BLANK, Datatype
from mef_lsp.grammar.tables import ElementType
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)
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


def expected(datatype: Datatype) -> str:
    return _WANTED.get(datatype.kind) or all_listed(list(datatype.values))


def report(node: Node, element: ElementType, name: str) -> Diagnostic:
    value, datatype, anchor = node.get(name) or "", element.attributes[name].datatype, at_value(node, name)
    shown, standard = f"'{excerpt(value)}'", in_standard(element)
    if standard and standard.attributes[name].datatype.accepts(value):
        problem = f'{SCRAM_NAME} does not read {name}="{excerpt(value)}"'
        return scram_grammar.RULE.report(anchor, problem, f"it needs {expected(datatype)}")
    if not value:
        return RULE.report(anchor, f"'{name}' is empty", f"write {expected(datatype)}")
    if datatype.values:
        problem = f"{shown} is not a valid '{name}'"
        right = nearest(value, datatype.values) or _TRUTH_WORDS.get(value.lower())
        if right is not None and right in datatype.values:
            return RULE.report(anchor, problem, spelling_advice(value, right, right), fix=change_to(right))
        return RULE.report(anchor, problem, f"write {expected(datatype)}")
    ungrouped = value.replace(",", "") if re.fullmatch(_THOUSANDS, value) else ""
    if datatype.accepts(value.replace(",", ".")):
        return decimal_comma.report(anchor, value, ungrouped if datatype.accepts(ungrouped) else None)
    for cause, repaired in _repairs(value, ungrouped, datatype):
        if datatype.accepts(repaired):
            return RULE.report(
                anchor, f"{shown} {cause}", f"write {excerpt(repaired)}", fix=change_to(repaired)
            )
    if element.tag == "int" and Datatype("double", {}).accepts(value):
        return RULE.report(anchor, f"{shown} is not a whole number", "use <float> for it")
    is_name = element.tag in ("float", "int") and re.fullmatch(r"[^\W\d][\w.-]+", value)
    advice = f'to use a parameter, write <parameter name="{excerpt(value)}"/>' if is_name else ""
    return RULE.report(anchor, f"{shown} is not {expected(datatype)}", advice)


def _repairs(value: str, ungrouped: str, datatype: Datatype) -> Iterator[tuple[str, str]]:
    yield "has a thousands separator", ungrouped
    yield "has a typographic dash for its minus sign", value.translate(_DASHES)
    yield "has a Fortran exponent", re.sub(r"(?<=[0-9.])[dD](?=[+-]?[0-9])", "e", value)
    spaces = r"^\s+|\s+$|\s+(?=[eE])|(?<=[eE+-])\s+|(?<=[0-9])\s(?=[0-9]{3}\b)"
    yield "has a space in it", re.sub(spaces, "", value)
    yield "must have no decimal point", re.sub(r"\.0*$", "", value)
    if datatype.kind == "double" and re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})? ?%", value):
        yield "is a percentage", f"{float(value[:-1]) / 100:.15g}"
