"""An element is not part of MEF.

Tags are case-sensitive. The message suggests the nearest tag that can stand there, or lists those that can. Put a
tool's own data in `attributes`, or in an XML attribute with a namespace prefix. Two habits of other tools have
fixes: a wrapper such as `formula` around what MEF holds directly, and a `frequency` in an initiating event.

    <Define-Gate name="NoFlow"><constant value="true"/></Define-Gate>
"""

from mef_lsp import grammar
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Rule, at_tag
from mef_lsp.checks.engine.fix import Actions, Fixing, change_tag
from mef_lsp.checks.rules.grammar._frequency import (
    PARAMETER_ADVICE,
    holds_a_number,
    make_parameter,
    takes_a_frequency,
)
from mef_lsp.checks.rules.grammar._words import nearest, spelling_advice, what_it_holds
from mef_lsp.edits.change import Action, Edit
from mef_lsp.edits.layout import unwrapping
from mef_lsp.grammar.tables import ElementType
from mef_lsp.model.kinds import ROOT_TAGS
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import BROKEN, FROM_ENTITY, HAS_TEXT, Node

RULE = Rule(__name__, ERROR)
# Only words that add no meaning. Any other unknown element may be some tool's connective or operator.
_AROUND_ONE = {"formula", "expression", "value", "probability", "frequency", "instruction", "logic"}
_AROUND_MANY = {"instructions", "arguments", "inputs", "operands", "definitions"}


def report(node: Node, parent: ElementType, right: str | None) -> Diagnostic:
    if not right and _is_wrapper(node):
        advice = f"remove it, and keep what it holds directly in <{parent.tag}>"
        return RULE.report(at_tag(node), f"<{excerpt(node.tag)}> is not a MEF element", advice, fix=_unwrap)
    if takes_a_frequency(parent) and holds_a_number(node):
        return _report(node, None, PARAMETER_ADVICE)._replace(fix=make_parameter)
    return _report(node, right, what_it_holds(parent))


def report_root(node: Node) -> Diagnostic:
    return _report(node, nearest(node.tag, sorted(ROOT_TAGS)), "a model's root is <opsa-mef>")


def _report(node: Node, right: str | None, otherwise: str) -> Diagnostic:
    problem = f"<{excerpt(node.tag)}> is not a MEF element"
    advice = spelling_advice(node.tag, right, f"<{right}>") if right else otherwise
    return RULE.report(at_tag(node), problem, advice, fix=change_tag(right))


def _is_wrapper(node: Node) -> bool:
    word, parent, tags = node.tag.lower(), node.parent, {child.tag for child in node.children}
    if parent is None or not tags or node.attrs or node.flags & (BROKEN | HAS_TEXT | FROM_ENTITY):
        return False
    is_plural = all(word in (f"{tag}s", f"{tag.removeprefix('define-')}s") for tag in tags)
    is_neutral = is_plural or word in _AROUND_MANY or (word in _AROUND_ONE and len(node.children) == 1)
    return is_neutral and all(grammar.may_contain(parent.tag, tag) for tag in tags)


def _unwrap(fixing: Fixing) -> Actions:
    node = fixing.node.source

    def inside(holder: Node) -> list[Edit]:
        return [
            edit
            for each in holder.children
            for edit in (
                [unwrapping(each, inside(each))]
                if each.tag == node.tag and _is_wrapper(each)
                else inside(each)
            )
        ]

    if node.document.text.count(f"<{node.tag}>") > 1:
        title = f"Remove every <{node.tag}> in this file, and keep what they hold"
        yield Action(
            title, lambda: fixing.change(*inside(node.document.root)), is_costly=True, serves_others=True
        )
    yield Action(f"Remove this <{node.tag}>, and keep what it holds", lambda: fixing.change(unwrapping(node)))
