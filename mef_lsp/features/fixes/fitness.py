"""Whether a reference can mean an element without a new fault: a ring, a repeat, or forks out of order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

from mef_lsp.model.kinds import EVENTS, Kind
from mef_lsp.model.model import Model, Placement
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit

_ONLY_BASIC_EVENTS = ("hypothesis", "source", "target")
_MOST_GATES_BELOW = 500
_MAY_FORM_RINGS = (
    {Kind.GATE},
    {Kind.PARAMETER},
    {Kind.BRANCH},
    {Kind.RULE, Kind.EVENT_TREE},
    {Kind.INITIATING_EVENT_GROUP},
    {Kind.CONSEQUENCE_GROUP},
)


def _outwards(unit: Unit | None) -> Iterator[Unit]:
    while unit is not None:
        yield unit
        unit = unit.parent


def _forked_on(units: Iterable[Unit]) -> set[Definition]:
    return {event for unit in units if unit.node.tag == "fork" for event in unit.targets if event}


def events_before(model: Model, unit: Unit) -> set[Definition]:
    """The functional events that some path has asked about on its way to a unit."""
    seen: set[Unit] = set()
    pending = [unit.parent]
    while pending:
        for step in _outwards(pending.pop()):
            if step in seen:
                break
            seen.add(step)
            if step.node.tag == "define-branch":
                pending += [user for branch in step.definitions for user in model.users(branch)]
    return _forked_on(seen)


def events_from(unit: Unit) -> set[Definition]:
    """The functional events that some path asks about from a unit on."""
    seen, pending = {unit}, [unit]
    while pending:
        step = pending.pop()
        branches = [each.unit for each in step.targets if each and each.kind is Kind.BRANCH]
        fresh = {*(step.children or {}).values(), *branches} - seen
        seen |= fresh
        pending += fresh
    return _forked_on(seen)


def _in_columns(earlier: Iterable[Definition], later: Iterable[Definition]) -> bool:
    last, first = (
        max(map(Definition.order, earlier), default=None),
        min(map(Definition.order, later), default=None),
    )
    return last is None or first is None or last < first


class Fitness:
    def __init__(self, model: Model, placed: Placement) -> None:
        self._model = model
        self._unit, self._node = placed
        self._above: dict[Kind, set[Definition]] = {}

    def admits(self, target: Definition) -> bool:
        node = self._node
        if target.kind in EVENTS and not node.tag.startswith("set-"):
            if target in self._siblings:
                return False
            if target.kind is not Kind.BASIC_EVENT and any(
                each.tag in _ONLY_BASIC_EVENTS for each in node.ancestors()
            ):
                return False
        if target.kind is Kind.PARAMETER and node.get("unit") not in (None, target.node.get("unit")):
            return False
        if node.tag in ("fork", "branch") and not self._keeps_columns(target):
            return False
        return not self._closes_a_ring(target)

    def _closes_a_ring(self, target: Definition) -> bool:
        if target.kind is Kind.GATE:
            if self._unit.node.tag != "define-gate":
                return False
            # Looking down is far cheaper for each gate, but looking up serves every candidate at once.
            seen, pending = {target}, [target]
            while pending and len(seen) < _MOST_GATES_BELOW:
                fresh = {
                    each for each in pending.pop().unit.targets if each and each.kind is Kind.GATE
                } - seen
                seen |= fresh
                pending += fresh
            if not pending:
                return not seen.isdisjoint(self._unit.definitions)
        return target in self._users_of_this(target.kind)

    @cached_property
    def _siblings(self) -> set[Definition | None]:
        node = self._node
        others = [each for each in (node.parent.children if node.parent else ()) if each is not node]
        return {self._model.target(each, self._unit.scope) for each in others}

    def _keeps_columns(self, target: Definition) -> bool:
        before = events_before(self._model, self._unit)
        if target.kind is Kind.BRANCH:
            return _in_columns(before, events_from(target.unit))
        return _in_columns(before, [target]) and _in_columns([target], events_from(self._unit))

    def _users_of_this(self, kind: Kind) -> set[Definition]:
        """The definition that holds the reference, and all that lead to it."""
        if kind not in self._above:
            kinds = next((each for each in _MAY_FORM_RINGS if kind in each), set())
            found = self._above[kind] = set()
            pending = [self._unit]
            while pending:
                holders = {
                    each
                    for unit in _outwards(pending.pop())
                    for each in unit.definitions
                    if each.kind in kinds
                }
                for holder in holders - found:
                    found.add(holder)
                    pending += self._model.users(holder) if holder.uses else ()
        return self._above[kind]
