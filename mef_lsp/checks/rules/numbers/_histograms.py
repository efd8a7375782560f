"""The standard and SCRAM read the bins of a histogram differently, and a value may be valid in only one reading."""

from mef_lsp.analysis.values import HISTOGRAM, Evaluator, Value, format_value
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic
from mef_lsp.checks.rules.numbers.probability_range import PROBABILITY_HOLDERS
from mef_lsp.model.symbols import Scope
from mef_lsp.syntax.tree import Node

_READINGS = {
    "standard": "the standard does, with each bin holding a value",
    "scram": "SCRAM does, with each bin holding the weight of its midpoint",
}


def with_other_reading(
    faults: list[Diagnostic], evaluator: Evaluator, holder: Node, scope: Scope
) -> list[Diagnostic]:
    """Makes the faults of an expression say so if the other profile's reading would mend it."""
    if not faults or not (own := evaluator.value(holder, scope)).uses & HISTOGRAM or _is_valid(own, holder):
        return faults
    profile = "standard" if evaluator.settings.profile == "scram" else "scram"
    other = Evaluator(evaluator.model, evaluator.settings._replace(profile=profile)).value(holder, scope)
    if not _is_valid(other, holder):
        return faults
    advice = (
        f"it is {format_value(other)} if the histogram is read as {_READINGS[profile]} ({profile} profile)"
    )
    # What SCRAM refuses stays an error in its profile.
    return [
        each._replace(advice=advice, severity=WARNING if profile == "scram" else each.severity)
        for each in faults
    ]


def _is_valid(value: Value, holder: Node) -> bool:
    if value.number is None:
        return False
    return (
        0 <= value.number <= 1
        if holder.tag in PROBABILITY_HOLDERS
        else holder.tag != "collect-expression" or value.number >= 0
    )
