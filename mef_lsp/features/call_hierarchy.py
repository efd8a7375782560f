"""What feeds a definition, and which definitions and sequences use it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mef_lsp.features.occurrences import uses_in
from mef_lsp.model.event_trees import PATH_TAGS, units_before, units_from
from mef_lsp.model.kinds import PATH_CONTAINERS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.sites import DefinitionSite, ReferenceSite, sites_at
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

_END_STATES = frozenset({"sequence", "branch"})


class Call(NamedTuple):
    other: Definition  # the user of an incoming call, the input of an outgoing one
    spans: list[Span]  # the references


def subjects_at(models: Sequence[Model], document: Document, offset: int) -> list[Definition]:
    found: list[Definition] = []
    for model in models:
        for site in sites_at(model, document, offset):
            if isinstance(site, DefinitionSite):
                found.append(model.resolver.canonical(site.definition))
            elif isinstance(site, ReferenceSite):
                found += site.definitions
    return [each for each in found if each.kind not in PATH_CONTAINERS]


def find_subjects(model: Model, key: str, kind: str, name: str, path: str) -> list[Definition]:
    """Find a definition again, though its file may have been edited since."""
    return [
        each
        for scope in model.symbols.scopes()
        for each in scope.members.get(name, ())
        if each.kind == kind and each.path == path and each.node.document.key == key
    ][:1]


def incoming(model: Model, definition: Definition) -> Iterator[Call | None]:
    """A reference on an event-tree path counts for every sequence that the path leads to."""
    same = set(model.resolver.aliases(definition))
    for unit in {unit for alias in same for unit in model.users(alias)}:
        spans = _spans(model, unit, same)
        users: list[Definition] = []
        if _is_instruction(unit) and unit.parent is not None:
            for later in units_from(unit.parent):
                users += filter(None, later.targets[:1]) if later.node.tag == "sequence" else ()
                yield None
        for user in dict.fromkeys(users) or _owner(unit):
            yield Call(user, spans)


def outgoing(model: Model, definition: Definition) -> Iterator[Call | None]:
    """A sequence is fed by all that is collected on the paths that lead to it."""
    units = [unit for alias in model.resolver.aliases(definition)[-1:] for unit in _body(alias.unit)]
    if definition.is_ccf_member:
        units = [definition.unit]
    if definition.kind is Kind.SEQUENCE:
        passed = (each for each in units_before(model, model.users(definition)) if each.node.tag in PATH_TAGS)
        units += [child for each in passed for child in _children(each) if _is_instruction(child)]
    for unit in units:
        yield None
        if unit.names:
            for reference, target in zip(unit.references(), unit.targets, strict=False):
                yield Call(target, [reference.span]) if target else None


def _spans(model: Model, unit: Unit, wanted: set[Definition]) -> list[Span]:
    return [each.span for each in uses_in(model, unit, wanted) if each]


def _is_instruction(unit: Unit) -> bool:
    is_on_a_path = unit.parent is not None and unit.parent.node.tag in PATH_TAGS
    return is_on_a_path and unit.children is None and unit.node.tag not in _END_STATES


def _owner(unit: Unit) -> list[Definition]:
    step: Unit | None = unit
    while step is not None:
        if step.definitions and (first := step.definitions[0]).kind is not Kind.UNKNOWN:
            return [first]
        step = step.parent
    return []


def _children(unit: Unit) -> list[Unit]:
    return [unit.children[node] for node in unit.content_nodes] if unit.children else []


def _body(unit: Unit) -> Iterator[Unit]:
    """A definition's units in order, without the definitions inside it."""
    pending = [unit]
    while pending:
        yield (unit := pending.pop())
        pending += [child for child in reversed(_children(unit)) if not child.definitions]
