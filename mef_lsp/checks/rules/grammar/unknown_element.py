"""An element is not part of MEF.

Tags are case-sensitive. The message suggests the nearest tag that can stand there, or lists those that can. Put a
tool's own data in `attributes`, or in an XML attribute with a namespace prefix.

    <Define-Gate name="NoFlow"><constant value="true"/></Define-Gate>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Rule, at_tag
from mef_lsp.checks.engine.fix import change_tag
from mef_lsp.checks.rules.grammar._words import nearest, spelling_advice, what_it_holds
from mef_lsp.grammar.tables import ElementType
from mef_lsp.model.kinds import ROOT_TAGS
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def report(node: Node, parent: ElementType, right: str | None) -> Diagnostic:
    if {"gate", "parameter"} <= parent.children.keys() and (node.child("float") or "value" in node.attrs):
        return _report(
            node, right, "give the number to a <define-parameter>, and name that here with <parameter>"
        )
    return _report(node, right, what_it_holds(parent))


def report_root(node: Node) -> Diagnostic:
    return _report(node, nearest(node.tag, sorted(ROOT_TAGS)), "a model's root is <opsa-mef>")


def _report(node: Node, right: str | None, otherwise: str) -> Diagnostic:
    problem = f"<{excerpt(node.tag)}> is not a MEF element"
    advice = spelling_advice(node.tag, right, f"<{right}>") if right else otherwise
    return RULE.report(at_tag(node), problem, advice, fix=change_tag(right))
