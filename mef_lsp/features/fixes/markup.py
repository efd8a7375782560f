"""Fixes for what the grammar refuses: tags, attributes, values and the order of children."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.checks.engine.report import Finding
from mef_lsp.checks.rules.names.reference_messages import quoted
from mef_lsp.edits.change import Action, Change, Edit, ready
from mef_lsp.edits.layout import Layout, is_whole, with_comments
from mef_lsp.edits.pointers import keep_pointers
from mef_lsp.edits.sharing import Sharing
from mef_lsp.edits.values import escaped, retag
from mef_lsp.syntax.tags import XML_SPACE
from mef_lsp.syntax.tree import FROM_ENTITY, Node, Span


def replace(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    node, span = finding.diagnostic.place.node.source, finding.span
    replacements = finding.diagnostic.data["replacements"]
    for text in replacements:
        if finding.code in ("unknown-element", "misplaced-element"):
            yield ready(f"Change to <{text}>", *retag(node, text))
        elif span != node.tag_span:
            is_sure = len(replacements) == 1 and (
                finding.code == "decimal-comma" or text.lower() == span.text.lower()
            )
            edit = Edit(span, escaped(span.document, text))
            yield ready(f"Change to {quoted(text)}", edit, is_preferred=is_sure)


def remove_attribute(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    data, node = finding.diagnostic.data, finding.diagnostic.place.node.source
    attribute = node.attribute(data["attribute"])
    if attribute is not None and not data.get("replacements") and is_whole(node):
        start = node.start + len(node.document.text[node.start : attribute.start].rstrip(XML_SPACE))
        edit = Edit(Span(node.document, start, attribute.end), "")
        yield ready(f"Remove the attribute {quoted(attribute.name)}", edit)


def text_to_attribute(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    data, node = finding.diagnostic.data, finding.diagnostic.place.node.source
    if not node.is_broken and not node.children and "<" not in node.span.text[node.head : -node.tail]:
        attributes = {**node.attrs, data["attributes"][0]: data["text"]}
        edit = Edit(node.span, Layout(node).element(node.tag, attributes))
        yield ready(f"Move the text into the attribute {quoted(data['attributes'][0])}", edit)


def reorder(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    order: list[Node] = [each.source for each in finding.diagnostic.data["order"]]
    parent = order[0].parent
    if parent is None or any(each.parent is not parent or each.flags & FROM_ENTITY for each in order):
        return

    def build() -> Change:
        places = sorted(order, key=lambda each: each.offset)
        edits = [
            Edit(with_comments(place), with_comments(node).text)
            for place, node in zip(places, order, strict=True)
            if place is not node
        ]
        return Change(keep_pointers(sharing, edits))

    yield Action(
        f"Reorder the children of <{parent.tag}>", build, is_preferred=True, is_costly=len(order) > 100
    )
