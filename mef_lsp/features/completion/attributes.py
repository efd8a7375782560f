"""Attributes and their values."""

from __future__ import annotations

from mef_lsp import grammar
from mef_lsp.features.completion.files import path_completion
from mef_lsp.features.completion.items import (
    Category,
    Completion,
    CompletionRequest,
    Field,
    Suggestion,
    field_of,
)
from mef_lsp.features.completion.names import NameCompleter, definition_item, undefined_names
from mef_lsp.features.completion.search import NamePool, best_matches
from mef_lsp.features.completion.states import open_events, path_states, states_of
from mef_lsp.features.element_types import element_type, placement_of
from mef_lsp.grammar.tables import AttributeType
from mef_lsp.model.kinds import DEFINED_BY, Kind
from mef_lsp.model.links import path_attribute
from mef_lsp.model.model import Placement
from mef_lsp.model.references import is_ccf_member, reference_slot
from mef_lsp.model.sites import events_of_state
from mef_lsp.syntax.tags import XML_SPACE, Attribute
from mef_lsp.syntax.tree import XINCLUDE_TAG

WHOLE_MODEL_POINTER = "xpointer(/opsa-mef/*)"


def has_suggestions(tag: str, attribute: AttributeType) -> bool:
    """Whether completion can help with the value."""
    if attribute.name == "name":
        return not tag.startswith("define-") and tag not in ("attribute", "opsa-mef", grammar.XFTA_ROOT)
    datatype = attribute.datatype
    return (
        bool(datatype.values) or datatype.kind == "identifier" or attribute.name in ("state", "file", "href")
    )


def attribute_items(request: CompletionRequest) -> list[Suggestion]:
    offset, node, _, edited = request.cursor
    element = element_type(request.model, node, request.profile)
    if element is None or (edited is None and request.document.text[offset - 1] not in XML_SPACE):
        return []
    # At the start of a whole attribute, the author is about to put another before it.
    is_before = edited is not None and edited.has_value and offset == edited.start
    edited = None if is_before else edited
    start, end = (edited.start, edited.name_end) if edited else (offset, offset)
    present = {each.name for each in node.attributes() if each != edited}
    is_renaming = edited is not None and edited.has_value
    return [
        Suggestion(
            name,
            Category.ATTRIBUTE,
            start,
            end,
            name if is_renaming else f'{name}="$1"' + " " * is_before,
            is_snippet=not is_renaming,
            note="required" if attribute.required else "",
            documentation=attribute.documentation,
            continues=not is_renaming and has_suggestions(node.tag, attribute),
        )
        for name, attribute in sorted(element.attributes.items(), key=lambda pair: not pair[1].required)
        if name not in present
    ]


def value_completion(request: CompletionRequest, attribute: Attribute) -> Completion:
    node = request.cursor.node
    field = field_of(request.document, attribute, request.offset)
    if node.tag in grammar.LINK_TAGS and attribute.name == path_attribute(node):
        return path_completion(request, field, is_uri=node.tag == XINCLUDE_TAG)
    if node.tag == XINCLUDE_TAG and attribute.name == "xpointer":
        return Completion([field.item(WHOLE_MODEL_POINTER, Category.VALUE, note="all that the model holds")])
    placed = placement_of(request.model, node)
    if placed is not None and (found := _from_model(request, placed, field)) is not None:
        return found
    element = element_type(request.model, node, request.profile)
    known = element.attributes.get(attribute.name) if element else None
    values = known.datatype.values if known else {}
    return Completion(
        [field.item(value, Category.VALUE, documentation=meaning) for value, meaning in values.items()]
    )


def _from_model(request: CompletionRequest, placed: Placement, field: Field) -> Completion | None:
    model, node = request.model, placed.node
    if (node.tag, field.attribute) == ("path", "state"):
        return Completion(
            [field.item(state, Category.STATE, note=origin) for state, origin in path_states(model, placed)]
        )
    if (node.tag, field.attribute) == ("test-functional-event", "state"):
        states = states_of(model, events_of_state(model, placed))
        return Completion([field.item(state, Category.STATE) for state in states])
    if (node.tag, field.attribute) == ("fork", "functional-event") and node.parent is not None:
        events = open_events(model, placed.scope, node.parent, node)
        matching = set(best_matches([NamePool(events)], field.typed, len(events)))
        return Completion(
            [definition_item(field, each.name, each) for each in events if each in matching], True
        )
    slot = reference_slot(node)
    if slot is not None and slot[0] == field.attribute:
        has_paths = request.profile != grammar.SCRAM or node.tag != "set-house-event"
        return NameCompleter(model, placed, slot[1], field, has_paths=has_paths).complete()
    kind = Kind.BASIC_EVENT if is_ccf_member(node) else DEFINED_BY.get(node.tag)
    if kind is not None and field.attribute == "name":
        return Completion(
            [field.item(name, kind, note="used but not defined") for name in undefined_names(model, kind)]
        )
    return None
