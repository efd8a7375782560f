"""An element's attributes and text against its type."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mef_lsp import grammar
from mef_lsp.checks.engine.diagnostic import Diagnostic, Place, at_span, at_tag, at_value
from mef_lsp.checks.rules.grammar import rules
from mef_lsp.checks.rules.grammar.values import explain, wanted
from mef_lsp.checks.rules.grammar.words import SCRAM_NAME, listed, nearest, spelling_advice, what_it_holds
from mef_lsp.grammar.tables import AttributeType, ElementType
from mef_lsp.model.names import identifier_fault
from mef_lsp.syntax.tags import XML_SPACE, excerpt
from mef_lsp.syntax.tree import FROM_ENTITY, HAS_TEXT, Node, Span

# SCRAM skips references to declared entities in content.
_IGNORED_BY_SCRAM = r"(?s)<!--.*?-->|<\?.*?\?>|&(?!(?:amp|lt|gt|quot|apos|#\w+);)[^;&<]*;"
_TAG_WITHOUT_BRACKET = r"/?([\w-]+)(?:\s+[\w-]+\s*=[^<>]*|\s*/?)>"
# Names that no other rule holds to SCRAM's form, since they need no definition of that spelling.
_SCRAM_IDENTIFIERS = {
    ("set-house-event", "name"),
    ("test-functional-event", "name"),
    ("test-initiating-event", "name"),
    ("define-extern-function", "symbol"),
}


def in_standard(element: ElementType) -> ElementType | None:
    """For a type of SCRAM's grammar, what the standard makes of it."""
    return element.within(grammar.load()) if element.grammar.dialect == grammar.SCRAM else None


def attribute_faults(node: Node, element: ElementType) -> Iterator[Diagnostic]:
    missing = [name for name in element.required_attributes if name not in node.attrs]
    strangers = []
    for name, value in node.attrs.items():
        attribute = element.attributes.get(name)
        if attribute is None:
            strangers.append(name)
        elif not attribute.datatype.accepts(value):
            yield _bad_value(node, element, attribute)
        elif (node.tag, name) in _SCRAM_IDENTIFIERS and element.grammar.dialect == grammar.SCRAM:
            yield from _scram_identifier(node, name)
    unknown = strangers and [name for name in strangers if ":" not in name and name != "xmlns"]
    for name in strangers:
        if name in unknown:
            right = nearest(name, [known for known in element.attributes if known not in node.attrs])
            if right is None and len(unknown) == len(missing) == 1:
                right = missing[0]
            missing = [other for other in missing if other != right]
            yield unknown_attribute(node, element, name, right)
        elif name == "xmlns":
            if node.attrs[name]:
                message = "MEF elements are in no namespace; remove xmlns, or give it a prefix"
                yield Diagnostic(
                    rules.UNKNOWN_ATTRIBUTE, _at_name(node, name), message, data={"attribute": name}
                )
        elif not name.startswith("xmlns:") and not element.takes_foreign_attributes:
            message = f"{SCRAM_NAME} reads no attribute of another namespace; remove '{excerpt(name)}'"
            yield Diagnostic(rules.SCRAM_GRAMMAR, _at_name(node, name), message, data={"attribute": name})
    if missing:
        yield _missing_attributes(node, element, missing)


def _scram_identifier(node: Node, attribute: str) -> Iterator[Diagnostic]:
    value = node.get(attribute) or ""
    if fault := identifier_fault(value):
        message = f"{SCRAM_NAME} needs a plain name here, and '{excerpt(value)}' {fault}"
        yield Diagnostic(rules.SCRAM_GRAMMAR, at_value(node, attribute), message)


def _at_name(node: Node, name: str) -> Place:
    written = node.attribute(name)
    return at_span(node, Span(node.document, written.start, written.name_end)) if written else at_tag(node)


def unknown_attribute(node: Node, element: ElementType, name: str, right: str | None) -> Diagnostic:
    if right:
        advice = spelling_advice(name, right, f"'{right}'")
    elif name == "label" and "label" in element.children:
        advice = "write a <label> element inside it"
    elif element.tag in ("atleast", "cardinality") and len(node.children) == 1 and node.attrs[name].isdigit():
        advice = "a vote counts the arguments that it holds, so list each of them"
    elif element.attributes:
        advice = f"it takes {listed([repr(known) for known in element.attributes], 'and')}"
    else:
        advice = "it takes none"
    message = f"<{element.tag}> has no attribute '{excerpt(name)}'; {advice}"
    data: dict[str, object] = {"attribute": name, "replacements": [right] if right else []}
    return Diagnostic(rules.UNKNOWN_ATTRIBUTE, _at_name(node, name), message, data=data)


def _missing_attributes(node: Node, element: ElementType, missing: list[str]) -> Diagnostic:
    names = listed([f"'{name}'" for name in missing], "and")
    message = f"<{element.tag}> needs the attribute{'s' * (len(missing) > 1)} {names}"
    datatype = element.attributes[missing[0]].datatype
    if len(missing) == 1 and not datatype.is_free:
        message += f": {wanted(datatype)}"
    standard = in_standard(element)
    if standard and not set(missing) & set(standard.required_attributes):
        return Diagnostic(
            rules.SCRAM_GRAMMAR, at_tag(node), f"in {SCRAM_NAME}, {message}", data={"attributes": missing}
        )
    return Diagnostic(rules.MISSING_ATTRIBUTE, at_tag(node), message, data={"attributes": missing})


def _bad_value(node: Node, element: ElementType, attribute: AttributeType) -> Diagnostic:
    name = attribute.name
    value = node.get(name) or ""
    place = at_value(node, name)
    standard = in_standard(element)
    if standard and standard.attributes[name].datatype.accepts(value):
        shown = f'{name}="{excerpt(value)}"'
        message = f"{SCRAM_NAME} does not read {shown}; it needs {wanted(attribute.datatype)}"
        return Diagnostic(rules.SCRAM_GRAMMAR, place, message)
    bad = explain(element.tag, name, value, attribute.datatype)
    rule = rules.DECIMAL_COMMA if bad.is_decimal_comma else rules.INVALID_VALUE
    return Diagnostic(rule, place, bad.message, data={"replacements": bad.replacements})


def stray_text(node: Node, element: ElementType) -> Iterator[Diagnostic]:
    spans = node.document.text_spans(node.source)
    if element.grammar.dialect == grammar.SCRAM and not node.flags & FROM_ENTITY:
        spans = [span for span in spans if re.sub(_IGNORED_BY_SCRAM, "", span.text).strip(XML_SPACE)]
    elif not spans:
        yield Diagnostic(rules.STRAY_TEXT, at_tag(node), f"<{element.tag}> cannot hold text")
    for span in spans:
        text = span.text
        if not text.isprintable() and not text.strip().strip("\u200b\u2060\ufeff"):
            message = (
                f"the invisible character U+{ord(text[0]):04X} is text to XML; replace it with a plain space"
            )
        elif (tag := re.match(_TAG_WITHOUT_BRACKET, text)) and grammar.is_element(tag[1]):
            message = f"'{excerpt(tag[0], 40)}' is read as text; put '<' before it"
        elif not any(sign.isalnum() for sign in text[:200]):
            message = f"a stray '{excerpt(text, 30)}' stands between tags; remove it"
        elif "label" in element.children:
            message = (
                f"text cannot stand in <{element.tag}>; put '{excerpt(text, 30)}' in a <label> or a comment"
            )
        else:
            message = f"text cannot stand here: {what_it_holds(element)}; remove '{excerpt(text, 30)}'"
        yield Diagnostic(rules.STRAY_TEXT, at_span(node, span), message)


def value_as_text(node: Node, element: ElementType) -> Diagnostic | None:
    """`<float>0.1</float>` is one slip, not stray text and a missing attribute."""
    missing = [name for name in element.required_attributes if name not in node.attrs]
    if len(missing) != 1 or element.children or not node.flags & HAS_TEXT:
        return None
    right = f'<{element.tag} {missing[0]}="{excerpt(node.text, 30)}"/>'
    message = f"<{element.tag}> takes its {missing[0]} as an attribute, not as text: {right}"
    return Diagnostic(
        rules.MISSING_ATTRIBUTE,
        at_tag(node),
        message,
        data={"attributes": missing, "text": node.text.strip()},
    )


def missing_text(node: Node) -> Iterator[Diagnostic]:
    """SCRAM refuses a blank label, and crashes on one that is all CDATA."""
    if node.flags & FROM_ENTITY:
        return
    start = node.start
    written = node.document.text[start + node.head : start + node.length - node.tail]
    seen = re.sub(_IGNORED_BY_SCRAM, "", written)
    if not re.sub(r"<!\[CDATA\[|\]\]>|&#(?:9|10|13|32|x(?:9|[aAdD]|20));", "", seen).strip(XML_SPACE):
        cause = "holds only entities" if node.text.strip(XML_SPACE) else "is empty"
        message = f"{SCRAM_NAME} refuses a <{node.tag}> that {cause}; write some text or remove it"
        yield Diagnostic(rules.SCRAM_GRAMMAR, at_tag(node), message)
    elif not re.sub(r"(?s)<!\[CDATA\[.*?\]\]>", "", seen):
        message = f"{SCRAM_NAME} crashes on a <{node.tag}> that is all CDATA; write plain text"
        yield Diagnostic(rules.SCRAM_GRAMMAR, at_tag(node), message)
