"""A frequency that is written into an initiating event, which in MEF can only name a parameter."""

from mef_lsp import grammar
from mef_lsp.analysis.values import content_of
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import is_unit_of_measure
from mef_lsp.edits.change import Action, Edit
from mef_lsp.edits.layout import Layout, as_block
from mef_lsp.grammar.datatypes import Datatype
from mef_lsp.grammar.tables import ElementType
from mef_lsp.model.references import reference_of
from mef_lsp.syntax.tree import Node

PARAMETER_ADVICE = "give the number to a <define-parameter>, and name that here with <parameter>"


def takes_a_frequency(element: ElementType) -> bool:
    return element.tag == "define-initiating-event" and "parameter" in element.children


def holds_a_number(node: Node) -> bool:
    has_expression = any(
        each.tag != "label" and grammar.may_contain("define-parameter", each.tag) for each in node.children
    )
    return has_expression or Datatype("double", {}).accepts(node.get("value") or node.text.strip())


def make_parameter(fixing: Fixing) -> Actions:
    """For a bare expression, and for an unknown element that has one as its child, its text or its `value`."""
    from mef_lsp.checks.fixes.declaring import declare_parameter

    node, event = fixing.node, fixing.node.parent
    if event is None or node.source is not node or node.is_broken or content_of(event) != [node]:
        return
    is_bare = grammar.is_element(node.tag)
    held, number = (
        [node] if is_bare else node.children,
        None if is_bare else node.get("value") or node.text.strip(),
    )
    unit = None if is_bare else node.get("unit")
    # Nothing may be lost, and a name inside could mean something else in the parameter's container.
    if not is_bare and (node.attrs.keys() - {"value", "unit"} or (unit and not is_unit_of_measure(unit))):
        return
    if number and (held or not Datatype("double", {}).accepts(number)):
        return
    if not number and (
        len(held) != 1
        or not grammar.may_contain("define-parameter", held[0].tag)
        or any(map(reference_of, held[0].walk()))
    ):
        return

    def expression(layout: Layout) -> str:
        return layout.element("float", {"value": number}) if number else as_block(held[0].span)

    if declared := declare_parameter(fixing, f"{event.get('name') or ''}-frequency", unit, expression):
        name, declaration = declared
        reference = Edit(node.span, Layout(node).element("parameter", {"name": name}))
        yield Action(
            f"Make it the parameter {quoted(name)}",
            lambda: fixing.change(reference, declaration),
            is_preferred=True,
        )
