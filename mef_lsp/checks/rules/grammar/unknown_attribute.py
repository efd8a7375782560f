"""An element has an attribute that MEF does not give it.

Correct or remove it. The standard profile accepts any attribute that has a namespace prefix.

    <define-gate name="NoFlow" rol="private"><constant value="true"/></define-gate>
"""

from functools import partial

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Diagnostics, Rule
from mef_lsp.checks.engine.fix import Actions, Fixing, change_to
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.grammar._words import SCRAM_NAME, all_listed, at_attribute, spelling_advice
from mef_lsp.checks.rules.scram import scram_grammar
from mef_lsp.edits.change import Edit, ready
from mef_lsp.edits.layout import is_whole
from mef_lsp.grammar.tables import ElementType
from mef_lsp.syntax.tags import XML_SPACE, excerpt
from mef_lsp.syntax.tree import Node, Span

RULE = Rule(__name__, ERROR)


def is_foreign(attribute: str) -> bool:
    return ":" in attribute or attribute == "xmlns"


def report(node: Node, element: ElementType, name: str, right: str | None) -> Diagnostic:
    if right:
        advice = spelling_advice(name, right, f"'{right}'")
    elif name == "label" and "label" in element.children:
        advice = "write a <label> element inside it"
    elif element.tag in ("atleast", "cardinality") and len(node.children) == 1 and node.attrs[name].isdigit():
        advice = "a vote counts the arguments that it holds, so list each of them"
    else:
        advice = f"it takes {all_listed([repr(known) for known in element.attributes], 'and') or 'none'}"
    problem, fix = f"<{element.tag}> has no attribute '{excerpt(name)}'", partial(_remove, name)
    return RULE.report(at_attribute(node, name), problem, advice, fix=change_to(right) if right else fix)


def check_foreign(node: Node, element: ElementType, name: str) -> Diagnostics:
    fix = partial(_remove, name)
    if name == "xmlns" and node.attrs[name]:
        advice = "remove xmlns, or give it a prefix"
        yield RULE.report(at_attribute(node, name), "MEF elements are in no namespace", advice, fix=fix)
    elif name.partition(":")[0] != "xmlns" and not element.takes_foreign_attributes:
        problem = f"{SCRAM_NAME} reads no attribute of another namespace"
        yield scram_grammar.RULE.report(
            at_attribute(node, name), problem, f"remove '{excerpt(name)}'", fix=fix
        )


def _remove(name: str, fixing: Fixing) -> Actions:
    node = fixing.node.source
    if (attribute := node.attribute(name)) and is_whole(node):
        start = node.start + len(node.document.text[node.start : attribute.start].rstrip(XML_SPACE))
        yield ready(
            f"Remove the attribute {quoted(name)}", Edit(Span(node.document, start, attribute.end), "")
        )
