"""Diagnostics on the names of definitions: clashes, and names that are not identifiers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from mef_lsp.checks.engine.check import Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Related, at_value
from mef_lsp.checks.rules.names import core_rules as rules
from mef_lsp.checks.rules.names.reference_messages import container_of, describe, quoted
from mef_lsp.model.kinds import CONTAINERS, SCOPED, Kind, Kinds, namespace
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Changes

_MOST_RELATED = 50


class ClashCheck:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._found: dict[str, list[Diagnostic]] = {}

    def update(self, changes: Changes | None) -> None:
        crowded = self._context.model.symbols.crowded
        for name in crowded if changes is None else changes.names:
            self._found.pop(name, None)
            if name and name in crowded and (found := list(self._clashes(name))):
                self._found[name] = found

    def diagnostics(self) -> Iterable[Diagnostic]:
        return chain.from_iterable(self._found.values())

    def _clashes(self, name: str) -> Iterator[Diagnostic]:
        symbols = self._context.model.symbols
        groups: dict[tuple[Scope | None, Kinds], list[Definition]] = {}
        for owner in symbols.crowded[name]:
            for each in (owner.members if owner else symbols.public)[name]:
                if owner or each.kind is not Kind.FUNCTIONAL_EVENT:
                    groups.setdefault((owner, namespace(each.kind)), []).append(each)
        rivals: dict[Definition, dict[Definition, None]] = {}
        for (owner, _), group in groups.items():
            if len(group) == 1:
                continue
            group.sort(key=Definition.order)
            if owner is not None:
                yield from _redefinitions(group)
            if self._context.is_scram:
                distinct = list({_identity(each): each for each in group}.values())
            elif owner is None and group[0].kind is Kind.SEQUENCE:
                continue
            else:
                distinct = self._context.model.resolver.survivors(group)
            # In two copies of one container every name is there twice, and the containers have the report.
            if owner is None and len({each.scope.path for each in distinct}) == 1 < len(
                {each.scope for each in distinct}
            ):
                continue
            for each in distinct if len(distinct) > 1 else ():
                others = (other for other in distinct[: _MOST_RELATED + 1] if other is not each)
                rivals.setdefault(each, {}).update(dict.fromkeys(others))
        for definition, found in rivals.items():
            yield _duplicate(definition, sorted(found, key=Definition.order))


def _identity(definition: Definition) -> object:
    """Equal for definitions that replace one another."""
    is_unique = definition.kind in CONTAINERS or definition.is_ccf_member
    return definition if is_unique else (definition.kind, definition.scope)


def _redefinitions(group: list[Definition]) -> Iterator[Diagnostic]:
    previous: dict[object, Definition] = {}
    for each in group:
        if earlier := previous.get(_identity(each)):
            message = (
                f"{each.kind.noun} {quoted(each.name)} is defined again in {container_of(each)}, "
                "and the last definition wins; remove or rename one"
            )
            yield Diagnostic(
                rules.REDEFINITION, at_value(each.node), message, (Related(earlier, "defined earlier"),)
            )
        previous[_identity(each)] = each


def _duplicate(definition: Definition, others: list[Definition]) -> Diagnostic:
    other, shown = others[0], quoted(definition.name)
    if definition.is_ccf_member and other.is_ccf_member:
        message = f"{shown} is a member of more than one CCF group; an event can be in only one"
    elif other.kind is not definition.kind:
        message = (
            f"{shown} is also {other.kind.with_article}, in {container_of(other)}; "
            "gates, basic events and house events share their names, so rename one"
        )
    elif definition.is_ccf_member or other.is_ccf_member:
        message = (
            f"SCRAM does not allow a define-basic-event for {shown}, which its CCF group defines; remove it"
        )
    elif other.kind is Kind.SEQUENCE:
        message = (
            f"{shown} is also a sequence of {container_of(other)}, which SCRAM does not allow; rename one"
        )
    elif other.scope is definition.scope:
        message = f"there is another {other.kind.noun} named {shown}; rename or remove one"
    else:
        advice = ', or give them role="private"' if other.kind in SCOPED - {Kind.CCF_GROUP} else ""
        message = f"the public name {shown} is also defined in {container_of(other)}; rename one{advice}"
    related = tuple(Related(each, describe(each)) for each in others)
    return Diagnostic(rules.DUPLICATE_DEFINITION, at_value(definition.node), message, related)
