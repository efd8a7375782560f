"""Where a name is defined and used: references and highlights."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from mef_lsp.model.kinds import PATH_CONTAINERS
from mef_lsp.model.meanings import ASSIGNS, spans_naming
from mef_lsp.model.model import Model
from mef_lsp.model.resolver import Resolution
from mef_lsp.model.scanning import defined_at
from mef_lsp.model.sites import DefinitionSite, ReferenceSite, StateSite, sites_at
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

ModelsOf = Callable[[str], Sequence[Model]]  # by a file's key


class Occurrence(NamedTuple):
    span: Span
    is_definition: bool = False
    is_assignment: bool = False  # in a set-* instruction


def occurrences(
    models: Sequence[Model], document: Document, offset: int, models_of: ModelsOf | None = None
) -> Iterator[Occurrence | None]:
    """Each place once, in no particular order. With `models_of`, the search extends to the other models that
    share the file of the definition."""
    return distinct(_all_occurrences(models, document, offset, models_of))


def distinct(found: Iterable[Occurrence | None]) -> Iterator[Occurrence | None]:
    seen: set[tuple[str, int]] = set()
    for each in found:
        if each is None or (place := (each.span.document.key, each.span.start)) in seen:
            yield None
        else:
            seen.add(place)
            yield each


def _all_occurrences(
    models: Sequence[Model], document: Document, offset: int, models_of: ModelsOf | None
) -> Iterator[Occurrence | None]:
    subjects: dict[Definition, Model] = {}
    for model in models:
        for site in sites_at(model, document, offset):
            if isinstance(site, DefinitionSite):
                subjects[site.definition] = model
            elif isinstance(site, StateSite):
                yield from _of_state(model, site)
            elif isinstance(site, ReferenceSite):
                subjects.update(dict.fromkeys(site.definitions, model))
                if site.reference.node.tag == "test-functional-event":
                    subjects.update(dict.fromkeys(site.resolution.candidates, model))
                if not site.definitions and site.resolution.wanted:
                    yield from _of_undefined(model, site.reference.name, site.resolution)
    for definition in list(subjects):
        for model in models_of(definition.node.document.key) if models_of else ():
            subjects.update(dict.fromkeys(_counterparts(model, definition), model))
    for definition, model in subjects.items():
        for alias in model.resolver.aliases(definition):
            yield Occurrence(alias.name_span, is_definition=True)
        yield from uses(model, definition)


def _counterparts(model: Model, definition: Definition) -> list[Definition]:
    """What the same text defines in another model, or in another place of the same one."""
    return [found for placed in model.placements(definition.node.source) if (found := defined_at(placed))]


def uses(model: Model, definition: Definition) -> Iterator[Occurrence | None]:
    """The references that lead to a definition, or would but for a reported fault. A container's are the parts
    of paths. Text that is linked into several places comes once for each."""
    same = set(model.resolver.aliases(definition))
    if definition.kind in PATH_CONTAINERS:
        units = dict.fromkeys(model.units_naming(definition.name))
    else:
        units = dict.fromkeys(unit for alias in same for unit in model.users(alias))
        for count, (unit, remarks) in enumerate(model.remarks.items()):
            if any(not same.isdisjoint(resolution.candidates) for _, resolution in remarks):
                units[unit] = None
            if count % 50 == 0:
                yield None
    for unit in units:
        yield from uses_in(model, unit, same)


def uses_in(model: Model, unit: Unit, wanted: set[Definition]) -> Iterator[Occurrence | None]:
    for found in spans_naming(model, unit, wanted):
        yield found and Occurrence(found[0], is_assignment=found[1] == ASSIGNS)


def _of_undefined(model: Model, name: str, resolution: Resolution) -> Iterator[Occurrence | None]:
    """The standard lets a basic event go undeclared, and its uses belong together all the same."""
    for unit, remarks in model.remarks.items():
        indices = [
            index
            for index, other in remarks
            if unit.names[index] == name and not other.wanted.isdisjoint(resolution.wanted)
        ]
        yield None
        for anchor, start, end, *_ in unit.mentions(indices) if indices else ():
            yield Occurrence(Span(anchor.document, anchor.start + start, anchor.start + end))


def _of_state(model: Model, site: StateSite) -> Iterator[Occurrence | None]:
    """Paths define a state, and tests use it."""
    for event in site.events:
        testers = [
            unit for unit, remarks in model.remarks.items() if any(event in r.candidates for _, r in remarks)
        ]
        for unit in {*model.users(event), *testers}:
            yield None
            for reference in unit.references():
                node = reference.node
                if reference.name != event.name or node.tag not in ("fork", "test-functional-event"):
                    continue
                holders = (
                    [each for each in node.children if each.tag == "path"] if node.tag == "fork" else [node]
                )
                for holder in holders:
                    if holder.get("state") == site.state:
                        yield Occurrence(holder.value_span("state"), is_definition=holder is not node)
