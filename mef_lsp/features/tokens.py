"""Semantic tokens: every name that means something, with what it means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mef_lsp.features.scanning import (
    Place,
    defined_at,
    elements,
    is_written_here,
    name_range,
    places,
    plain_parts,
    plain_references,
)
from mef_lsp.model.model import Model
from mef_lsp.model.paths import segments
from mef_lsp.model.references import reference_of
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import SKIMMED, Node

DEFINES = 1
ASSIGNS = 2

# start, end, what is named (None for a state), and one of the flags above or 0. A plain tuple, as they are many.
Token = tuple[int, int, Definition | None, int]


def tokens(models: Sequence[Model], document: Document, start: int, end: int) -> Iterator[Token | None]:
    """Those that overlap start..end, in order, none spanning lines. A name that resolves nowhere has none."""
    for token in _of_elements(models, document, start, end):
        yield token if token and token[0] < end and token[1] > start else None


def _of_elements(models: Sequence[Model], document: Document, start: int, end: int) -> Iterator[Token | None]:
    text = document.text
    for node, offset, _ in elements(document, start, end):
        is_in_reach = offset + node.head > start or node.flags & SKIMMED
        standing = places(models, node) if is_in_reach and node.attrs and is_written_here(node) else ()
        if not standing:
            yield None
        elif node.flags & SKIMMED and (unit := standing[0][1].unit).node is node:
            name_start, name_end = name_range(node, offset)
            yield (name_start, name_end, unit.definitions[0], DEFINES) if unit.definitions else None
            if not unit.names:
                continue
            targets = unit.targets if len(standing) == 1 else _first_targets(standing)
            for found, target in zip(plain_references(node, offset), targets, strict=False):
                if target is None:
                    continue
                first, last = found.span(1)
                if last - first == len(target.name):
                    yield first, last, target, 0
                else:
                    yield from ((*part, 0) for part in plain_parts(found, target))
        else:
            yield None
            for each in node.walk() if node.flags & SKIMMED else [node]:
                for token in _of_element(standing if each is node else places(models, each), each):
                    if token[0] < token[1] and not any(sign in text[token[0] : token[1]] for sign in "\r\n"):
                        yield token


def _first_targets(standing: Sequence[Place]) -> list[Definition | None]:
    bound = [placed.unit.targets for _, placed in standing if placed.unit.node is placed.node]
    return [next(filter(None, each), None) for each in zip(*bound, strict=False)]


def _of_element(standing: Sequence[Place], node: Node) -> list[Token]:
    found: dict[int, Token] = {}
    is_path = node.tag == "path"
    if "state" in node.attrs and (is_path or node.tag == "test-functional-event"):
        _, start, end = node.value_span("state")
        found[start] = start, end, None, DEFINES if is_path else 0
    for model, placed in reversed(standing):
        if (definition := defined_at(placed)) and definition.name:
            _, start, end = definition.name_span
            found[start] = start, end, definition, DEFINES
        if (reference := reference_of(placed.node)) is None:
            continue
        resolution = model.resolve(reference, placed.scope)
        for _, (_, start, end), named in segments(reference, resolution, placed.scope):
            if named and resolution.target:
                is_set = node.tag.startswith("set-") and named[0] is resolution.target
                found[start] = start, end, named[0], ASSIGNS if is_set else 0
    # Models may split a dotted name differently, and tokens must not overlap.
    ordered: list[Token] = []
    for start in sorted(found):
        if not ordered or ordered[-1][1] <= start:
            ordered.append(found[start])
    return ordered
