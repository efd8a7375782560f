"""An element lacks an attribute that it needs.

Add the attribute that the message names.

    <define-gate name="NoFlow"><constant/></define-gate>
"""

from functools import partial

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Rule, at_tag
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.grammar import invalid_value
from mef_lsp.checks.rules.grammar._words import all_listed, in_standard
from mef_lsp.checks.rules.scram import scram_grammar
from mef_lsp.edits.change import Edit, ready
from mef_lsp.edits.layout import Layout
from mef_lsp.grammar.tables import ElementType
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def report(node: Node, element: ElementType, missing: list[str]) -> Diagnostic:
    names = all_listed([f"'{name}'" for name in missing], "and")
    problem = f"<{element.tag}> needs the attribute{'s' * (len(missing) > 1)} {names}"
    datatype = element.attributes[missing[0]].datatype
    if len(missing) == 1 and not datatype.is_free:
        problem += f": {invalid_value.expected(datatype)}"
    found, standard = RULE.report(at_tag(node), problem), in_standard(element)
    is_optional = standard and set(missing).isdisjoint(standard.required_attributes)
    return scram_grammar.only_in_scram(found) if is_optional else found


def value_as_text(node: Node, element: ElementType) -> Diagnostic | None:
    """`<float>0.1</float>` is one slip, not stray text and a missing attribute."""
    missing = [name for name in element.required_attributes if name not in node.attrs]
    if len(missing) != 1 or element.children:
        return None
    right = f'<{element.tag} {missing[0]}="{excerpt(node.text, 30)}"/>'
    problem = f"<{element.tag}> takes its {missing[0]} as an attribute, not as text: {right}"
    return RULE.report(at_tag(node), problem, fix=partial(_move_text, missing[0]))


def _move_text(attribute: str, fixing: Fixing) -> Actions:
    node = fixing.node.source
    if not node.is_broken and not node.children and "<" not in node.span.text[node.head : -node.tail]:
        edit = Edit(node.span, Layout(node).element(node.tag, {**node.attrs, attribute: node.text.strip()}))
        yield ready(f"Move the text into the attribute {quoted(attribute)}", edit)
