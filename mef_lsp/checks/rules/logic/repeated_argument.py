"""A connective has the same argument twice.

Often a line was copied and its name not changed. In `and` and `or` the repeat has no effect. In a vote, `xor` or
`iff` it changes the result. Two spellings of one element count as the same argument.

    <define-gate name="Top"><or><event name="PumpA"/><event name="PumpB"/><event name="PumpA"/></or></define-gate>
"""

from functools import partial

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostic, Related, Rule, at_subject
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, WARNING, scram=ERROR)
_IGNORE_REPEATS = ("and", "or", "nand", "nor", "source")


def report(connective: Node, argument: Node, event: Node, first: Node) -> Diagnostic:
    """`argument` is the event, or the <not> around it."""
    shown = "the negation of " * (argument is not event) + quoted(
        event.get("name") or event.get("value") or ""
    )
    problem = f"{shown} is already an argument of this <{connective.tag}>"
    problem += "" if connective.tag in _IGNORE_REPEATS else ", so it counts twice"
    advice, related = (
        "remove it, or name the event that you meant",
        Related(at_subject(first), "the first one"),
    )
    severity = None if argument is event else WARNING  # SCRAM does not look inside <not>
    fix = partial(remove_repeat, argument)
    return RULE.report(at_subject(event), problem, advice, related, severity=severity, fix=fix)


def remove_repeat(argument: Node, fixing: Fixing) -> Actions:
    node, holder = argument.source, argument.source.parent
    is_idle = holder is not None and holder.tag in _IGNORE_REPEATS and len(holder.children) > 2
    # Two spellings that mean one event here may mean two where the file is linked again.
    if is_idle and len(list(fixing.sharing.placements(node))) == 1:
        yield from fixing.removal("Remove the repeat", node)
