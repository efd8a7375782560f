"""The grammar of the links themselves, which no unit's content shows. XInclude's element has its own."""

from itertools import chain

from mef_lsp import grammar
from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic, Diagnostics, at_tag
from mef_lsp.checks.rules.grammar import (
    extra_element,
    misplaced_element,
    missing_attribute,
    stray_text,
    unknown_attribute,
)
from mef_lsp.checks.rules.grammar._elements import attribute_faults, check_element
from mef_lsp.checks.rules.grammar.unknown_attribute import is_foreign
from mef_lsp.checks.rules.scram import scram_grammar
from mef_lsp.model.links import Link
from mef_lsp.model.units import Changes
from mef_lsp.syntax.tree import BROKEN, ENTITY_TAG, XFALLBACK_TAG, XINCLUDE_TAG, Node


class LinkGrammarCheck(Check):
    def update(self, changes: Changes | None) -> None:
        if changes is None or changes.is_relinked:
            self.found, due = {}, self.model.links
        else:
            due = [link for link in self.model.links if link.document in changes.documents]
        for node, link in {link.node: link for link in reversed(due)}.items():
            self.found.pop(node, None)
            if not node.flags & BROKEN and (found := list(self._faults(link))):
                self.found[node] = found

    def _faults(self, link: Link) -> Diagnostics:
        node = link.node
        if node.tag == ENTITY_TAG:
            yield from () if self.is_scram else stray_text.check_link(link)
            return
        if node.tag == XINCLUDE_TAG:
            yield from chain(_attributes(node), _children(node), stray_text.check_link(link))
        else:
            found: list[Diagnostic] = []
            check_element(node, grammar.load().links[node.tag], node.children, found)
            yield from found
        yield from scram_grammar.check_link(link) if self.is_scram else ()


def _attributes(node: Node) -> Diagnostics:
    element = grammar.load().links[XINCLUDE_TAG]
    unknown = [name for name in node.attrs if name not in element.attributes and not is_foreign(name)]
    if node.attrs.keys() & {"href", "xpointer"}:
        # XInclude has its processors ignore what they do not know, so the model still loads.
        yield from attribute_faults(node, element, if_unknown=WARNING)
    elif len(unknown) == 1:
        yield unknown_attribute.report(node, element, unknown[0], "href")
    else:
        yield missing_attribute.RULE.report(at_tag(node), "<xi:include> needs the attribute 'href'")


def _children(node: Node) -> Diagnostics:
    for extra in [child for child in node.children if child.tag == XFALLBACK_TAG][1:]:
        problem = "<xi:include> takes at most one <xi:fallback>"
        yield extra_element.RULE.report(at_tag(extra), problem, "remove this one")
    advice = "put it beside it, or in an <xi:fallback>"
    for child in node.children:
        if child.tag == XINCLUDE_TAG:
            problem = "<xi:include> cannot stand directly in another"
            yield misplaced_element.RULE.report(at_tag(child), problem, advice)
        elif child.tag != XFALLBACK_TAG and not child.is_broken and grammar.is_element(child.tag):
            problem = f"<{child.tag}> is ignored inside <xi:include>"
            yield misplaced_element.RULE.report(at_tag(child), problem, advice, severity=WARNING)
