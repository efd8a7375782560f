"""Tries a new name out on the resolver, before any text changes."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.edits.change import RefusalError, where
from mef_lsp.edits.uses import Use
from mef_lsp.model.kinds import Kind, namespace
from mef_lsp.model.model import Model
from mef_lsp.model.resolver import Outcome, Resolution, Resolver
from mef_lsp.model.symbols import Definition, Symbols, Table


def require_no_clash(model: Model, renamed: Sequence[Definition], new: str, *, is_scram: bool) -> None:
    symbols = model.symbols
    for definition in renamed:
        rivals = definition.scope.members.get(new, ())
        # Each event tree has functional events of its own, and outside SCRAM sequences too.
        is_local = definition.kind is Kind.FUNCTIONAL_EVENT or (
            definition.kind is Kind.SEQUENCE and not is_scram
        )
        if not is_local and definition in symbols.public.get(definition.name, ()):
            rivals += symbols.public.get(new, ())
        for rival in rivals:
            if rival.kind in namespace(definition.kind):
                raise RefusalError(f"'{new}' would clash with {describe(rival)}, at {where(rival.name_span)}")
    for suspect in symbols.suspects.get(new, ()) if renamed else ():
        raise RefusalError(f"'{new}' may clash with the faulty definition at {where(suspect.name_span)}")


def _rekeyed(table: Table, renamed: Sequence[Definition], new: str) -> Table:
    old = renamed[0].name
    entry = table.get(old, ())
    moved = tuple(each for each in entry if each in renamed)
    if not moved:
        return table
    return {**table, old: tuple(each for each in entry if each not in moved), new: table.get(new, ()) + moved}


class _Supposed(Symbols):
    """A model's tables as they would be. The real ones stay as they are: a paused request may be reading them."""

    def __init__(self, real: Symbols, renamed: Sequence[Definition], new: str) -> None:
        old = renamed[0].name
        self._namesakes = _rekeyed({name: tuple(real.named(name)) for name in (old, new)}, renamed, new)
        vars(self).update(vars(real))
        self.public = _rekeyed(real.public, renamed, new)
        self.ccf_members = _rekeyed(real.ccf_members, renamed, new)

    def named(self, name: str) -> Collection[Definition]:
        return self._namesakes[name] if name in self._namesakes else super().named(name)


@contextmanager
def _supposing(model: Model, renamed: Sequence[Definition], new: str) -> Iterator[Resolver]:
    if not renamed:
        yield model.resolver
        return
    old, symbols = renamed[0].name, _Supposed(model.symbols, renamed, new)
    scopes = {scope: (scope.members, scope.path) for scope in model.symbols.scopes()}
    try:
        for scope in {each.scope for each in renamed}:
            scope.members = _rekeyed(scope.members, renamed, new)
        for each in renamed:
            each.name = new
        for scope in sorted(scopes, key=lambda each: len(each.path)):  # outer ones first
            scope.path = scope.definition.path if scope.definition else ""
        yield Resolver(symbols)
    finally:
        for scope, (members, path) in scopes.items():
            scope.members, scope.path = members, path
        for each in renamed:
            each.name = old


def require_same_meaning(
    model: Model, renamed: Sequence[Definition], new: str, uses: Sequence[tuple[Use, str]]
) -> None:
    """`uses` holds each reference that has the old or the new name in it, with the text that it will have."""
    with _supposing(model, renamed, new) as resolver:
        outcomes = [
            resolver.resolve_reference(use.reference._replace(name=text), use.scope) for use, text in uses
        ]
    undeclared: dict[str, str] = {}
    for (use, text), after in zip(uses, outcomes, strict=True):
        problem = _difference(use.resolution, after)
        name = use.reference.name
        if after.outcome is Outcome.UNDECLARED and undeclared.setdefault(text, name) != name:
            problem = "would become one with another undeclared basic event"
        if problem:
            raise RefusalError(
                f"with the name '{new}', {quoted(name)} at {where(use.reference.span)} {problem}"
            )


def _difference(before: Resolution, after: Resolution) -> str | None:
    if before.outcome is Outcome.AMBIGUOUS and set(after.destinations) <= set(before.candidates):
        return None  # renaming a duplicate is how a clash is mended
    if after.target is not None and after.target is not before.target:
        if before.target is not None:
            return f"would mean {describe(after.target)} instead of {describe(before.target)}"
        was = "an undeclared basic event" if before.outcome is Outcome.UNDECLARED else "unresolved"
        return f"would come to mean {describe(after.target)}; it is now {was}"
    others = [each for each in after.candidates if each not in (*before.candidates, before.target)]
    if before.target is not None:
        # Only a test of a functional event has candidates when it is simply found.
        is_wider = after.outcome in (Outcome.TWO_READINGS, Outcome.FOUND, Outcome.AMBIGUOUS)
        if others and is_wider:
            return f"could also mean {describe(others[0])}"
        return None if after.target else f"would no longer reach {describe(before.target)}"
    is_undeclared = after.outcome is Outcome.UNDECLARED
    if (before.outcome is Outcome.UNDECLARED) == is_undeclared and after.outcome is not Outcome.AMBIGUOUS:
        return None
    return f"would be taken for {describe(others[0])}" if others else "would change its meaning"
