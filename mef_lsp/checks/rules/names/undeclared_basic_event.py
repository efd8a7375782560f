"""A basic event is used but never defined.

The standard allows this, but the event has no probability, and a misspelt name looks just the same.

    <define-gate name="Top"><basic-event name="PumpFails"/></define-gate>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Anchor, Diagnostic, Lookup, Rule
from mef_lsp.checks.rules.names import unresolved_reference
from mef_lsp.checks.spelling import Speller
from mef_lsp.model.model import Model

RULE = Rule(__name__, WARNING, scram=ERROR)


def report(anchor: Anchor, lookup: Lookup, model: Model, speller: Speller | None) -> Diagnostic:
    return unresolved_reference.report(anchor, lookup, model, speller)._replace(rule=RULE)
