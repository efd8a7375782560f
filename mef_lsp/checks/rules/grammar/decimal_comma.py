"""A number has a comma for its decimal point.

MEF numbers have a decimal point in every locale. A spreadsheet export is the usual cause.

    <define-basic-event name="Pump"><float value="0,001"/></define-basic-event>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Anchor, Diagnostic, Rule
from mef_lsp.checks.engine.fix import change_to
from mef_lsp.syntax.tags import excerpt

RULE = Rule(__name__, ERROR)


def report(anchor: Anchor, value: str, ungrouped: str | None) -> Diagnostic:
    """`ungrouped` is the number if the comma could also part its thousands."""
    shown, pointed = f"'{excerpt(value)}'", value.replace(",", ".")
    if ungrouped:
        advice = f"write {pointed} if it is a decimal comma, else {ungrouped}"
        return RULE.report(anchor, f"{shown} has a comma", advice, fix=change_to(pointed, ungrouped))
    fix = change_to(pointed, is_sure=True)
    return RULE.report(anchor, f"{shown} has a decimal comma", f"write {excerpt(pointed)}", fix=fix)
