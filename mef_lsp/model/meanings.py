"""What the names in a file's text mean, read in bulk. Plain definitions are answered from their units, unparsed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from mef_lsp.model import plain
from mef_lsp.model.model import Model, Placement
from mef_lsp.model.paths import segments
from mef_lsp.model.references import is_ccf_member, reference_of
from mef_lsp.model.scanning import defined_at, elements, is_written_here, placements_in
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import BROKEN_TAG, SKIMMED, Node, Span

DEFINES = 1
ASSIGNS = 2

# start, end, what is named (None for a state), and one of the flags above or 0. A plain tuple, as they are many.
Token = tuple[int, int, Definition | None, int]


def tokens(models: Sequence[Model], document: Document, start: int, end: int) -> Iterator[Token | None]:
    """The names and states that overlap start..end, in order. Leaves out what does not resolve or spans lines."""
    for token in _of_elements(models, document, start, end):
        yield token if token and token[0] < end and token[1] > start else None


def _of_elements(models: Sequence[Model], document: Document, start: int, end: int) -> Iterator[Token | None]:
    text = document.text
    for node, offset, _ in elements(document, start, end):
        is_in_reach = offset + node.head > start or node.flags & SKIMMED
        standing = placements_in(models, node) if is_in_reach and node.attrs and is_written_here(node) else ()
        if not standing:
            yield None
        elif node.flags & SKIMMED and (unit := standing[0][1].unit).node is node:
            name_start, name_end = plain.name_range(node, offset)
            yield (name_start, name_end, unit.definitions[0], DEFINES) if unit.definitions else None
            if not unit.names:
                continue
            targets = unit.targets if len(standing) == 1 else _first_targets(standing)
            for found, target in zip(plain.argument_matches(node, offset), targets, strict=False):
                if target is None:
                    continue
                first, last = found.span(2)
                if last - first == len(target.name):
                    yield offset + first, offset + last, target, 0
                else:
                    yield from _path_tokens(found, offset, target)
        else:
            yield None
            for each in node.walk() if node.flags & SKIMMED else [node]:
                for token in _of_element(standing if each is node else placements_in(models, each), each):
                    if token[0] < token[1] and not any(sign in text[token[0] : token[1]] for sign in "\r\n"):
                        yield token


def _path_tokens(argument: re.Match[str], base: int, target: Definition) -> list[Token]:
    """The parts of a plain gate's argument, from left to right. The gate starts at `base`."""
    start, end = argument.span(2)
    parts: list[Token] = []
    step: Definition | None = target
    while step is not None and argument.string.endswith(step.name, start, end):
        parts.append((base + end - len(step.name), base + end, step, 0))
        end -= len(step.name) + 1
        step = step.scope.definition if end > start else None
    return parts[::-1]


def _first_targets(standing: Sequence[tuple[Model, Placement]]) -> list[Definition | None]:
    bound = [placed.unit.targets for _, placed in standing if placed.unit.node is placed.node]
    return [next(filter(None, each), None) for each in zip(*bound, strict=False)]


def _of_element(standing: Sequence[tuple[Model, Placement]], node: Node) -> list[Token]:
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
        parts = segments(model.resolver, reference, resolution, placed.scope) if resolution.target else ()
        for _, (_, start, end), named in parts:
            if named:
                is_set = node.tag.startswith("set-") and named[0] is resolution.target
                found[start] = start, end, named[0], ASSIGNS if is_set else 0
    # Models may split a dotted name differently, and tokens must not overlap.
    ordered: list[Token] = []
    for start in sorted(found):
        if not ordered or ordered[-1][1] <= start:
            ordered.append(found[start])
    return ordered


def spans_naming(model: Model, unit: Unit, wanted: set[Definition]) -> Iterator[tuple[Span, int] | None]:
    """The parts of a unit's references that name one of `wanted`, or would but for a reported fault.

    Each comes with ASSIGNS or 0.
    """
    remarks = model.remarks.get(unit, ())
    if unit.is_plain and not any(
        each.target is None and (each.candidates or "." in unit.names[index]) for index, each in remarks
    ):
        arguments = plain.argument_matches(unit.node, base := unit.node.start)
        for index, (found, target) in enumerate(zip(arguments, unit.targets, strict=False)):
            if target and (target in wanted or "." in found[2]):
                for start, end, part, _ in _path_tokens(found, base, target):
                    if part in wanted:
                        yield Span(unit.node.document, start, end), 0
            elif index % 50 == 0:
                yield None
        return
    names = {each.name for each in wanted}
    for reference in unit.references():
        yield None
        if reference.name not in names and "." not in reference.name:
            continue
        resolution, tag = model.resolve(reference, unit.scope), reference.node.tag
        also_meant = resolution.candidates if tag == "test-functional-event" else ()
        for _, span, named in segments(model.resolver, reference, resolution, unit.scope):
            if not wanted.isdisjoint((*named, *also_meant)):
                yield span, ASSIGNS if tag.startswith("set-") else 0


def referring_tags(
    models: Sequence[Model], document: Document, start: int, end: int
) -> Iterator[tuple[int, list[tuple[Model, Definition | None]]] | None]:
    """Each tag that ends in start..end and may name an element: where it ends, and its target in each placement."""
    for node, offset, _ in elements(document, start, end):
        yield None
        if not node.attrs or not is_written_here(node) or node.flags & BROKEN_TAG:
            continue
        standing = placements_in(models, node)
        if node.flags & SKIMMED:
            bound = [(model, placed.unit.targets) for model, placed in standing if placed.unit.node is node]
            for index, found in enumerate(plain.argument_matches(node, offset)):
                if start <= (tag_end := offset + found.end()) <= end:
                    yield tag_end, [(model, each[index]) for model, each in bound if index < len(each)]
        elif start <= offset + node.head <= end and not node.tag.startswith("define-"):
            yield offset + node.head, [(model, _named_by(model, placed)) for model, placed in standing]


def _named_by(model: Model, placed: Placement) -> Definition | None:
    if is_ccf_member(placed.node):
        return defined_at(placed)
    resolution = model.resolve_node(placed.node, placed.scope)
    is_one_of_many = placed.node.tag == "test-functional-event" and len(resolution.candidates) > 1
    return None if is_one_of_many else resolution.target
