"""Text stands outside a label.

Only `label` holds text. Move the text into a label or an XML comment.

    <define-gate name="NoFlow">No flow<constant value="true"/></define-gate>
"""

import re

from mef_lsp import grammar
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_span, at_tag, at_value
from mef_lsp.checks.rules.grammar._words import what_it_holds
from mef_lsp.checks.rules.scram import scram_grammar
from mef_lsp.grammar.tables import ElementType
from mef_lsp.model.links import Link
from mef_lsp.syntax.tags import XML_SPACE, excerpt
from mef_lsp.syntax.tree import ENTITY_TAG, FROM_ENTITY, HAS_TEXT, Node

RULE = Rule(__name__, ERROR)
_TAG_WITHOUT_BRACKET = r"/?([\w-]+)(?:\s+[\w-]+\s*=[^<>]*|\s*/?)>"


def check(node: Node, element: ElementType) -> Diagnostics:
    spans = node.document.text_spans(node.source)
    if element.grammar.dialect == grammar.SCRAM and not node.flags & FROM_ENTITY:
        spans = [span for span in spans if scram_grammar.seen_by_scram(span.text).strip(XML_SPACE)]
    elif not spans:
        yield RULE.report(at_tag(node), f"<{element.tag}> cannot hold text")
    for span in spans:
        text, shown = span.text, f"'{excerpt(span.text, 30)}'"
        if not text.isprintable() and not text.strip().strip("\u200b\u2060\ufeff"):
            problem = f"the invisible character U+{ord(text[0]):04X} is text to XML"
            advice = "replace it with a plain space"
        elif (tag := re.match(_TAG_WITHOUT_BRACKET, text)) and grammar.is_element(tag[1]):
            problem, advice = f"'{excerpt(tag[0], 40)}' is read as text", "put '<' before it"
        elif not any(sign.isalnum() for sign in text[:200]):
            problem, advice = f"a stray {shown} stands between tags", "remove it"
        elif "label" in element.children:
            problem, advice = (
                f"text cannot stand in <{element.tag}>",
                f"put {shown} in a <label> or a comment",
            )
        else:
            problem, advice = f"text cannot stand here: {what_it_holds(element)}", f"remove {shown}"
        yield RULE.report(at_span(node, span), problem, advice)


def check_link(link: Link) -> Diagnostics:
    node, target = link.node, link.document
    if target is None or node.parent is None or node.parent.tag == "label":
        return
    has_text = target.root.flags & HAS_TEXT
    if node.tag == ENTITY_TAG and has_text and not target.faults(fragment=True):
        problem = f"text cannot stand where &{excerpt(node.attrs['name'])}; brings it"
        for span in target.text_spans(target.root):
            yield RULE.report(at_span(target.root, span), problem, "remove it")
    elif node.get("parse") == "text" and (has_text or target.root.children):
        problem = 'parse="text" brings the file as text, which only a <label> may hold'
        yield RULE.report(at_value(node, "parse"), problem, "remove the attribute")
