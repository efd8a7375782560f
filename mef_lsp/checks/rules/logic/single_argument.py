"""A connective has only one argument.

An argument may have been lost. If not, write the argument alone: a gate may be just one event.

    <define-gate name="Top"><or><event name="PumpA"/></or></define-gate>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_tag
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.rules.scram import scram_limit
from mef_lsp.edits.change import Action
from mef_lsp.edits.layout import is_whole, unwrapping
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, WARNING, scram=ERROR)


def check(node: Node) -> Diagnostics:
    tag, count = node.tag, len(node.children)
    if count == 1 and tag != "imply":
        instead = "write <not>" if tag in ("nand", "nor") else f"remove the <{tag}> around it"
        advice = f"add the others, or {instead}"
        yield RULE.report(at_tag(node), f"<{tag}> has only one argument", advice, fix=_unwrap)
    elif count > 2 and tag == "xor":
        problem = f"SCRAM's <xor> takes exactly 2 arguments, not {count}"
        yield scram_limit.RULE.report(at_tag(node), problem, "nest them in pairs")


def _unwrap(fixing: Fixing) -> Actions:
    node = fixing.node
    # Beside other arguments, the freed one could repeat one of them.
    is_alone = node.parent is not None and node.parent.tag in ("define-gate", "collect-formula", "set-gate")
    if is_alone and node.source is node and node.tag in ("and", "or") and not node.attrs and is_whole(node):
        yield Action(f"Remove the <{node.tag}> around its argument", lambda: fixing.change(unwrapping(node)))
