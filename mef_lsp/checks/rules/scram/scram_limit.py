"""The standard allows this, but SCRAM does not load it.

The message names SCRAM's limit and a way to write the same thing within it. [Profiles](profiles.md) lists the limits.

    <define-gate name="Top"><atleast min="1"><constant value="true"/></atleast></define-gate>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_subject, at_tag, at_value
from mef_lsp.checks.rules.common import is_intact, whole_number
from mef_lsp.syntax.tree import Node

# Most limits are found by the `_*_limits` modules beside this one, which the standard profile never loads.
RULE = Rule(__name__, None, scram=ERROR)
report_limit = RULE.report
_NEED_TWO = ("add", "sub", "mul", "div", "min", "max", "and", "or", "mean")


def check_vote(vote: Node, least: int) -> Diagnostics:
    count = len(vote.children)
    if least == 0:
        yield report_limit(at_value(vote, "min"), "min is 0, so this is always true", "SCRAM needs 2 or more")
    elif least in (1, count):
        same = "the argument alone" if count == 1 else "<or>" if least == 1 else "<and>"
        problem = "SCRAM needs min to be 2 or more, and below the number of arguments"
        yield report_limit(
            at_value(vote, "min"), problem, f"write {same}, which means the same as {least} of {count}"
        )


def check_operand(node: Node) -> Diagnostics:
    if node.tag == "int" and not -(2**31) <= (whole_number(node, "value") or 0) < 2**31:
        yield report_limit(at_subject(node), "SCRAM's <int> has only 32 bits", "write <float>")
    elif node.tag == "system-mission-time" and node.get("unit") not in (None, "hours"):
        problem = "SCRAM's mission time is in hours only"
        yield report_limit(at_value(node, "unit"), problem, "convert it with <div>")
    elif node.tag in _NEED_TWO and len(node.children) == 1 and is_intact(node):
        problem = f"SCRAM's <{node.tag}> needs 2 or more arguments"
        yield report_limit(at_tag(node), problem, "write the argument alone")
