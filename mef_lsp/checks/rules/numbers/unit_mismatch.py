"""A reference expects another unit than its parameter has.

A parameter's value is never converted. Convert it yourself, or correct one of the units. The standard does not say
that the two must agree, so only SCRAM refuses this.

    <define-parameter name="Rate" unit="years-1"><float value="0.02"/></define-parameter>
    <define-parameter name="PumpRate"><parameter name="Rate" unit="hours-1"/></define-parameter>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_value, see
from mef_lsp.checks.engine.fix import change_to
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import is_unit_of_measure
from mef_lsp.checks.rules.scram.scram_limit import report_limit
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, WARNING, scram=ERROR)


def check(node: Node, parameter: Definition | None) -> Diagnostics:
    written = node.get("unit") or ""
    if parameter is None or parameter.node.is_broken or (actual := parameter.node.get("unit")) == written:
        return
    anchor, shown = at_value(node, "unit"), quoted(parameter.name)
    if is_unit_of_measure(written) and actual is None:
        problem = f"{shown} has no unit, and SCRAM needs both to agree"
        yield report_limit(anchor, problem, "give it one, or remove this", see(parameter))
    elif is_unit_of_measure(written) and actual and is_unit_of_measure(actual):
        problem = f"{shown} is in {actual}, not {written}, and is not converted"
        yield RULE.report(anchor, problem, "correct one unit", see(parameter), fix=change_to(actual))
