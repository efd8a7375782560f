"""The attributes and children of XInclude's element, which follow XInclude's rules rather than MEF's."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp import grammar
from mef_lsp.checks.engine.diagnostic import Diagnostic, at_tag, at_value
from mef_lsp.checks.rules.common import WARNING
from mef_lsp.checks.rules.grammar import rules
from mef_lsp.checks.rules.grammar.attributes import attribute_faults, unknown_attribute
from mef_lsp.model.links import Link
from mef_lsp.syntax.tree import HAS_TEXT, XFALLBACK_TAG, XINCLUDE_TAG, Node


def xinclude_faults(link: Link) -> Iterator[Diagnostic]:
    yield from _attributes(link.node)
    yield from _children(link.node)
    yield from _misplaced_text(link)


def _attributes(node: Node) -> Iterator[Diagnostic]:
    element = grammar.load().links[XINCLUDE_TAG]
    unknown = [name for name in node.attrs if name not in element.attributes and not _is_foreign(name)]
    if not node.attrs.keys() & {"href", "xpointer"}:
        if len(unknown) == 1:
            yield unknown_attribute(node, element, unknown[0], "href")
        else:
            message = "<xi:include> needs the attribute 'href'"
            yield Diagnostic(rules.MISSING_ATTRIBUTE, at_tag(node), message, data={"attributes": ["href"]})
        return
    for fault in attribute_faults(node, element):
        if fault.rule is not rules.UNKNOWN_ATTRIBUTE:
            yield fault
        elif fault.data["attribute"] in unknown:
            # XInclude has its processors ignore what they do not know, so the model still loads.
            yield fault._replace(severity=WARNING)


def _is_foreign(attribute: str) -> bool:
    return ":" in attribute or attribute == "xmlns"


def _children(node: Node) -> Iterator[Diagnostic]:
    fallbacks = [child for child in node.children if child.tag == XFALLBACK_TAG]
    for extra in fallbacks[1:]:
        message = "<xi:include> takes at most one <xi:fallback>; remove this one"
        yield Diagnostic(rules.EXTRA_ELEMENT, at_tag(extra), message)
    for child in node.children:
        if child.tag == XINCLUDE_TAG:
            message = (
                "<xi:include> cannot stand directly in another; put it beside it, or in an <xi:fallback>"
            )
            yield Diagnostic(rules.MISPLACED_ELEMENT, at_tag(child), message)
        elif child.tag != XFALLBACK_TAG and not child.is_broken and grammar.is_element(child.tag):
            message = (
                f"<{child.tag}> is ignored inside <xi:include>; put it beside it, or in an <xi:fallback>"
            )
            yield Diagnostic(rules.MISPLACED_ELEMENT, at_tag(child), message, severity=WARNING)


def _misplaced_text(link: Link) -> Iterator[Diagnostic]:
    node, target = link.node, link.document
    if node.get("parse") != "text" or node.parent is None or node.parent.tag == "label" or target is None:
        return
    if target.root.children or target.root.flags & HAS_TEXT:
        message = 'parse="text" brings the file as text, which only a <label> may hold; remove the attribute'
        yield Diagnostic(rules.STRAY_TEXT, at_value(node, "parse"), message)
