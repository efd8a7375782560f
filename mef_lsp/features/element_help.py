"""What the grammar says of the element, attribute or fixed value under the cursor."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.features.element_types import element_type
from mef_lsp.features.signature import argument_name, arguments_of, call_of, written
from mef_lsp.grammar.tables import ElementType
from mef_lsp.model.model import Model
from mef_lsp.model.sites import cursor_in
from mef_lsp.syntax.cursor import Region
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import Attribute
from mef_lsp.syntax.tree import Node, Span


class Explained(NamedTuple):
    """Both parts come from the schema and not from the model, so they need no escaping."""

    term: str
    explanation: str


class Help(NamedTuple):
    span: Span
    terms: list[Explained]
    details: list[Explained]  # a list under the terms: arguments, or values

    def render(self, *, markdown: bool) -> str:
        def line(each: Explained) -> str:
            term = f"`{each.term}`" if markdown else each.term
            return f"{term}: {each.explanation}" if each.explanation else term

        details = "\n".join(f"- {line(each)}" for each in self.details)
        return "\n\n".join(filter(None, [*map(line, self.terms), details]))


def element_help(model: Model, document: Document, offset: int, profile: str = "standard") -> Help | None:
    """On a reference or a number, this is only what the argument stands for, if its position gives it a meaning."""
    _, node, region, attribute = cursor_in(model, document, offset)
    element = element_type(model, node, profile) if node.parent is not None else None
    if element is None:
        return None
    role = argument_role(model, node, profile)
    if region in (Region.TAG_NAME, Region.END_TAG):
        span = (node.end_tag_span if region is Region.END_TAG else None) or node.tag_span
        return _on_element(span, node, element, role)
    if attribute is None:
        return None
    if region is Region.ATTRIBUTE_NAME:
        return _on_attribute(node, element, attribute)
    known, value = element.attributes.get(attribute.name), node.get(attribute.name) or ""
    meaning = known.datatype.values.get(value) if known else None
    terms = [Explained(value, meaning)] if meaning else role
    return Help(node.value_span(attribute.name), terms, []) if terms else None


def argument_role(model: Model, node: Node, profile: str) -> list[Explained]:
    """What an element stands for in its parent, as the second argument of GLM is the failure rate."""
    parent = node.parent
    element = element_type(model, parent, profile) if parent and parent.parent else None
    if parent is None or element is None or not element.signatures:
        return []
    arguments = arguments_of(parent)
    argument = call_of(element, len(arguments), arguments.index(node)).argument if node in arguments else None
    return [Explained(f"{argument.name} of {element.tag}", argument.documentation)] if argument else []


def _on_element(span: Span, node: Node, element: ElementType, role: list[Explained]) -> Help:
    if not element.signatures:
        return Help(span, [*role, Explained(f"<{element.tag}>", element.documentation)], [])
    count = len(arguments_of(node))
    signature = element.signatures[call_of(element, count, max(count - 1, 0)).form]
    details = [Explained(argument_name(argument), argument.documentation) for argument in signature]
    return Help(span, [*role, Explained(written(element.tag, signature), element.documentation)], details)


def _on_attribute(node: Node, element: ElementType, attribute: Attribute) -> Help | None:
    known = element.attributes.get(attribute.name)
    if known is None:
        return None
    values = [Explained(value, meaning) for value, meaning in known.datatype.values.items() if meaning]
    span = Span(node.document, attribute.start, attribute.name_end)
    return Help(span, [Explained(known.name, known.documentation)], values)
