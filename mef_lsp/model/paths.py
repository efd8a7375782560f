"""The parts of a dotted path, and what each names."""

from __future__ import annotations

import re
from typing import NamedTuple

from mef_lsp.model.references import Reference
from mef_lsp.model.resolver import Members, Resolution, Resolver
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.entities import REFERENCE, Expander
from mef_lsp.syntax.tree import Span


class Segment(NamedTuple):
    text: str
    span: Span  # the whole value, where an entity hides the parts
    definitions: tuple[Definition, ...]  # empty if it names nothing; several if it is ambiguous


def segments(resolver: Resolver, reference: Reference, resolution: Resolution, scope: Scope) -> list[Segment]:
    """A reference's parts from left to right. A plain name has one."""
    parts = _by_destination(reference.name, resolution.destinations) or follow(
        resolver, reference.name, scope
    )
    found, index = [], 0
    span = reference.span
    edges = _raw_offsets(span, reference.name)
    for text, definitions in parts:
        place = Span(span.document, edges[index], edges[index + len(text)]) if edges else span
        found.append(Segment(text, place, definitions))
        index += len(text) + 1
    return found


def _by_destination(
    path: str, destinations: tuple[Definition, ...]
) -> list[tuple[str, tuple[Definition, ...]]]:
    parts = []
    while destinations and path:
        name = destinations[0].name
        parts.append((name, destinations))
        path = path[: -len(name) - 1] if len(path) > len(name) else ""
        destinations = tuple(
            dict.fromkeys(each.scope.definition for each in destinations if each.scope.definition)
        )
    return parts[::-1]


def follow(resolver: Resolver, path: str, scope: Scope) -> list[tuple[str, tuple[Definition, ...]]]:
    """Follow the containers of a path that reaches no element, from the start that gets furthest."""
    names = path.split(".")
    best: list[tuple[Definition, ...]] = []
    start: Scope | None = scope
    while start is not None:
        reached = []
        members: Members = start.members
        for name in names[:-1]:
            containers, members = resolver.step_into(members, name)
            if not containers:
                break
            reached.append(containers)
        best = max(best, reached, key=len)
        start = start.parent
    return [(name, best[index] if index < len(best) else ()) for index, name in enumerate(names)]


def _raw_offsets(span: Span, name: str) -> list[int] | range | None:
    """The offset of each character of the name, and of its end, allowing for character references."""
    raw = span.text
    if raw == name:
        return range(span.start, span.end + 1)
    pieces = list(re.finditer(f"(?s){REFERENCE.pattern}|.", raw))
    if len(pieces) != len(name) or Expander({}).expand(raw, 0, lambda fault: None) != name:
        return None
    return [span.start + piece.start() for piece in pieces] + [span.end]
