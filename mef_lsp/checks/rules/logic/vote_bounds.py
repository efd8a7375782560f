"""The bounds of `atleast` or `cardinality` do not fit its arguments.

With `min` above the number of arguments, or above `max`, the formula can never be true. A `max` above the number of
arguments limits nothing, and is a warning.

    <define-gate name="Top"><atleast min="3"><event name="PumpA"/><event name="PumpB"/></atleast></define-gate>
"""

from mef_lsp.base.words import counted
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_value
from mef_lsp.checks.rules.common import whole_number
from mef_lsp.checks.rules.scram import scram_limit
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def check(vote: Node) -> Diagnostics:
    count, least, most = len(vote.children), whole_number(vote, "min"), whole_number(vote, "max")
    arguments = counted(count, "argument")
    # An attribute that MEF lacks, such as one tool's `total`, may change what is counted. The grammar reports it.
    if least is None or any(name not in ("min", "max") and ":" not in name for name in vote.attrs):
        return
    if least > count:
        problem = f"<{vote.tag}> needs {least} of only {arguments}, so it is never true"
        yield RULE.report(at_value(vote, "min"), problem, "lower min, or add arguments")
    elif vote.tag == "atleast":
        yield from scram_limit.check_vote(vote, least)
    elif most is not None and 0 <= most < least:
        problem = f"max is {most}, below the min of {least}, so this is never true"
        yield RULE.report(at_value(vote, "max"), problem, "swap or correct them")
    elif most is not None and most > count:
        problem = f"max is {most} with only {arguments}, so it limits nothing"
        yield RULE.report(at_value(vote, "max"), problem, "lower it, or add arguments", severity=WARNING)
