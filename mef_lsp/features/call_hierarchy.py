"""What feeds a definition, and which definitions and sequences use it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mef_lsp.features.occurrences import uses_in
from mef_lsp.model.kinds import PATH_CONTAINERS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.sites import DefinitionSite, ReferenceSite, sites_at
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

_WAYS = frozenset({"initial-state", "define-branch", "fork", "path"})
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
            for sequence in _sequences_from(unit.parent):
                users += [sequence] if sequence else ()
                yield None
        for user in users or _owner(unit):
            yield Call(user, spans)


def outgoing(model: Model, definition: Definition) -> Iterator[Call | None]:
    """A sequence is fed by all that is collected on the paths that lead to it."""
    units = [unit for alias in model.resolver.aliases(definition)[-1:] for unit in _body(alias.unit)]
    if definition.is_ccf_member:
        units = [definition.unit]
    if definition.kind is Kind.SEQUENCE:
        units += _instructions_before(model, definition)
    for unit in units:
        yield None
        if unit.names:
            for reference, target in zip(unit.references(), unit.targets, strict=False):
                yield Call(target, [reference.span]) if target else None


def _spans(model: Model, unit: Unit, wanted: set[Definition]) -> list[Span]:
    return [each.span for each in uses_in(model, unit, wanted) if each]


def _is_instruction(unit: Unit) -> bool:
    is_on_a_way = unit.parent is not None and unit.parent.node.tag in _WAYS
    return is_on_a_way and unit.children is None and unit.node.tag not in _END_STATES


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


def _sequences_from(way: Unit) -> Iterator[Definition | None]:
    seen: set[Definition] = set()
    pending = [way]
    while pending:
        unit = pending.pop()
        pending += _children(unit)
        target = unit.targets[0] if unit.node.tag in _END_STATES and unit.targets else None
        if target is None or target in seen:
            yield None
            continue
        seen.add(target)
        if target.kind is Kind.BRANCH:
            pending.append(target.unit)
        else:
            yield target


def _instructions_before(model: Model, sequence: Definition) -> list[Unit]:
    found: list[Unit] = []
    seen: set[Unit] = set()
    pending = model.users(sequence)
    while pending:
        way = pending.pop().parent
        if way is None or way in seen or way.node.tag not in _WAYS:
            continue
        seen.add(way)
        found += filter(_is_instruction, _children(way))
        is_branch = way.node.tag == "define-branch"
        pending += (
            [user for branch in way.definitions for user in model.users(branch)] if is_branch else [way]
        )
    return found
