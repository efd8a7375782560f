"""An event stands beside its own negation.

Exactly one of the two is always true, so an `and` of them is always false and an `or` always true.

    <define-gate name="Top"><and><event name="PumpA"/><not><event name="PumpA"/></not></and></define-gate>
"""

from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic, Related, Rule, at_value
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, WARNING)
# What a connective is, whatever its other arguments, once it has an event and that event's negation.
_FORCED = {"and": "false", "or": "true", "nand": "true", "nor": "false"}


def report(connective: Node, event: Node, opposite: Node) -> Diagnostic:
    tag, related = connective.tag, Related(at_value(opposite), "the other one")
    effect = f"this <{tag}> is always {_FORCED[tag]}" if tag in _FORCED else "one is always true"
    problem = f"{quoted(event.get('name') or '')} stands beside its own negation, so {effect}"
    return RULE.report(at_value(event), problem, "correct or remove one", related)
