"""The name under a cursor: a definition, a part of a reference, a state or a link."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.grammar import LINK_TAGS
from mef_lsp.model.kinds import Kind
from mef_lsp.model.links import Link, path_span
from mef_lsp.model.model import Model, Placement
from mef_lsp.model.paths import segments
from mef_lsp.model.references import Reference, reference_of
from mef_lsp.model.resolver import Resolution
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.cursor import Cursor, Region, locate
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Node, Span


class DefinitionSite(NamedTuple):
    span: Span
    placement: Placement
    definition: Definition


class ReferenceSite(NamedTuple):
    span: Span  # of the part under the cursor
    placement: Placement
    reference: Reference
    resolution: Resolution
    definitions: tuple[Definition, ...]  # what that part names


class StateSite(NamedTuple):
    span: Span
    placement: Placement  # of the <path> or <test-functional-event>
    state: str
    events: tuple[Definition, ...]  # the functional events whose state it is


class LinkSite(NamedTuple):
    span: Span
    link: Link


Site = DefinitionSite | ReferenceSite | StateSite | LinkSite


def cursor_in(model: Model, document: Document, offset: int) -> Cursor:
    return locate(model.documents.get(document.key, document), offset)


def sites_at(model: Model, document: Document, offset: int) -> list[Site]:
    """One for each place that the text has in the model: nearly always one or none."""
    cursor = cursor_in(model, document, offset)
    if cursor.node.tag in LINK_TAGS and cursor.region in (Region.ATTRIBUTE_VALUE, Region.ENTITY):
        link = next((each for each in model.links if each.node is cursor.node), None)
        return [LinkSite(path_span(link.node), link)] if link else []
    if cursor.region is not Region.ATTRIBUTE_VALUE or cursor.attribute is None:
        return []
    found = [_site(model, placed, cursor.attribute.name, offset) for placed in model.placements(cursor.node)]
    return [site for site in found if site is not None]


def _site(model: Model, placed: Placement, attribute: str, offset: int) -> Site | None:
    node = placed.node
    reference = reference_of(node)
    if reference is not None and reference.attribute == attribute:
        resolution = model.resolve(reference, placed.scope)
        parts = segments(model.resolver, reference, resolution, placed.scope)
        is_opaque = len(parts) > 1 and parts[0].span == parts[-1].span
        part = (
            parts[-1] if is_opaque else next((each for each in parts if offset <= each.span.end), parts[-1])
        )
        return ReferenceSite(part.span, placed, reference, resolution, part.definitions)
    if attribute == "state" and node.tag in ("path", "test-functional-event"):
        return StateSite(
            node.value_span("state"), placed, node.get("state") or "", events_of_state(model, placed)
        )
    if attribute == "name":
        for definition in placed.unit.definitions:
            if definition.node is node and definition.kind is not Kind.UNKNOWN:
                return DefinitionSite(definition.name_span, placed, definition)
    return None


def events_of_state(model: Model, placed: Placement) -> tuple[Definition, ...]:
    """The functional events that a <path> or <test-functional-event> speaks of."""
    holder = placed.node.parent if placed.node.tag == "path" else placed.node
    if holder is None or holder.tag not in ("fork", "test-functional-event"):
        return ()
    resolution = model.resolve_node(holder, placed.scope)
    return (resolution.candidates or resolution.destinations) if resolution.target else ()


def paths_of(model: Model, event: Definition) -> list[Node]:
    """The <path> elements of every fork on a functional event, in the order of the text."""
    forks = sorted(
        (unit for unit in model.users(event) if unit.node.tag == "fork"), key=lambda unit: unit.order()
    )
    return [path for fork in forks for path in fork.node.children if path.tag == "path"]
