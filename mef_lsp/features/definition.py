"""Go to definition."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.checks import outside
from mef_lsp.model.model import Model
from mef_lsp.model.paths import segments
from mef_lsp.model.sites import DefinitionSite, LinkSite, ReferenceSite, Site, paths_of, sites_at
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Node, Span
from mef_lsp.workspace.workspace import Workspace


class Destination(NamedTuple):
    origin: Span
    element: Span
    name: Span  # inside `element`


def jumps(models: list[Model], document: Document, offset: int) -> list[Destination]:
    """Each destination once, though several models may share it."""
    found = [
        jump for model in models for site in sites_at(model, document, offset) for jump in _from(model, site)
    ]
    return list({(jump.name.document.key, jump.name.start): jump for jump in found}.values())


def outside_jumps(workspace: Workspace, document: Document, offset: int) -> list[Destination]:
    """From an undefined name to the files outside the model that define it."""
    for model in workspace.models_of(document.key):
        for site in sites_at(model, document, offset):
            if not isinstance(site, ReferenceSite):
                continue
            _, _, name, kinds = site.reference
            outside.read_if_quick(workspace, model)
            is_undefined = (name, kinds) in model.undefined_names()
            wanted = outside.wanted(model, name, kinds)
            keys = outside.candidates(workspace, model).defining(*wanted) if is_undefined else []
            jumps = []
            for other in (
                each for key in keys[: outside.MOST_OFFERED] for each in workspace.models_of(key)[:1]
            ):
                parts = segments(other.resolver, site.reference, other.find(name, kinds), other.scope)
                part = next((each for each in parts if offset <= each.span.end), parts[-1])
                jumps += [to_definition(part.span, each) for each in part.definitions]
            if jumps:
                return jumps
    return []


def to_definition(origin: Span, definition: Definition) -> Destination:
    return _to_node(origin, definition.node, "name")


def _to_node(origin: Span, node: Node, attribute: str) -> Destination:
    return Destination(origin, node.span, node.value_span(attribute))


def _from(model: Model, site: Site) -> list[Destination]:
    if isinstance(site, DefinitionSite):
        return [to_definition(site.span, site.definition)]
    if isinstance(site, ReferenceSite):
        found = site.definitions
        if site.reference.node.tag == "test-functional-event":
            found = site.resolution.candidates or found
        return [to_definition(site.span, twin) for each in found for twin in model.resolver.with_twin(each)]
    if isinstance(site, LinkSite):
        target = site.link.document
        if target is None:
            return []
        if site.link.nodes and not site.link.is_whole:
            return [Destination(site.span, site.link.nodes[0].span, site.link.nodes[0].tag_span)]
        return [Destination(site.span, Span(target, 0, 0), Span(target, 0, 0))]
    paths = [
        path for event in site.events for path in paths_of(model, event) if path.get("state") == site.state
    ]
    return [_to_node(site.span, path, "state") for path in paths]
