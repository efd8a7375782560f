"""A MEF element stands where it cannot.

The message says what the enclosing element holds, or where this one belongs. What a link brings in is judged in the
place of the link.

    <define-gate name="NoFlow"><float value="0.01"/></define-gate>
"""

from mef_lsp import grammar
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Rule, at_tag
from mef_lsp.checks.engine.fix import change_tag
from mef_lsp.checks.rules.grammar._frequency import PARAMETER_ADVICE, make_parameter, takes_a_frequency
from mef_lsp.checks.rules.grammar._words import tags_listed, what_it_holds
from mef_lsp.grammar.tables import ElementType
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)
_MOST_PARENTS_NAMED = 4


def report(node: Node, parent: ElementType, right: str | None) -> Diagnostic:
    advice = f"did you mean <{right}>?" if right else _where_it_belongs(node.tag, parent)
    problem = f"<{node.tag}> cannot stand in <{parent.tag}>"
    if not right and takes_a_frequency(parent) and grammar.may_contain("define-parameter", node.tag):
        return RULE.report(at_tag(node), problem, PARAMETER_ADVICE, fix=make_parameter)
    return RULE.report(at_tag(node), problem, advice, fix=change_tag(right))


def report_root(node: Node) -> Diagnostic:
    advice = f"put it in {tags_listed(grammar.load().parents_of(node.tag)[:3])}, or link this file from there"
    return RULE.report(at_tag(node), f"<{node.tag}> cannot be the root of a model", advice)


def _where_it_belongs(tag: str, parent: ElementType) -> str:
    if tag not in grammar.load().by_tag and tag not in parent.grammar.by_tag and tag != grammar.XFTA_ROOT:
        return f"it is XFTA's, and needs the root <{grammar.XFTA_ROOT}>"
    homes = parent.grammar.parents_of(tag)
    if 0 < len(homes) <= _MOST_PARENTS_NAMED and parent.tag not in homes:
        is_container = len(parent.children) > 4 and not any(state.slot.noun for state in parent.states)
        return f"it belongs in {tags_listed(homes)}{'' if is_container else f', and {what_it_holds(parent)}'}"
    return what_it_holds(parent)
