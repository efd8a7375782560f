"""Whether a reference can mean an element without a new fault: a ring, a repeat, or forks out of order."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice

from mef_lsp.base import graphs
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.edits.change import RefusalError, where
from mef_lsp.edits.uses import uses_of
from mef_lsp.model.event_trees import events_before, events_from
from mef_lsp.model.kinds import EVENTS, Kind, namespace
from mef_lsp.model.model import Model, Placement
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.rings import RING_FAMILIES
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit

_ONLY_BASIC_EVENTS = ("hypothesis", "source", "target")
_MOST_GATES_BELOW = 500


def _in_columns(earlier: Iterable[Definition], later: Iterable[Definition]) -> bool:
    last = max(map(Definition.order, earlier), default=None)
    return last is None or all(last < each.order() for each in later)


def _gates_below(gate: Definition) -> list[Definition]:
    return [each for each in gate.unit.targets if each and each.kind is Kind.GATE]


class Fitness:
    """Judges the targets that one reference could be given, in one of its placements."""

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
            below = set(islice(graphs.reachable([target], _gates_below), _MOST_GATES_BELOW))
            if len(below) < _MOST_GATES_BELOW:
                return not below.isdisjoint(self._unit.definitions)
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
        family = RING_FAMILIES.get(kind, frozenset())

        def outwards(unit: Unit) -> Iterator[Unit]:
            yield from [unit.parent] if unit.parent else ()
            for each in unit.definitions:
                yield from self._model.users(each) if each.kind in family and each.uses else ()

        if kind not in self._above:
            units = graphs.reachable([self._unit], outwards)
            self._above[kind] = {each for unit in units for each in unit.definitions if each.kind in family}
        return self._above[kind]


def require_fit_uses(model: Model, hidden: Definition) -> None:
    """Refuses to make it public if a reference that would then see it would get a new fault by that."""
    for reference, scope, resolution in uses_of(model, hidden.name):
        if reference.name != hidden.name or reference.kinds.isdisjoint(namespace(hidden.kind)):
            continue
        places = [each for each in model.placements(reference.node.source) if each.scope is scope]
        if resolution.outcome is Outcome.UNDECLARED or (
            resolution.outcome is Outcome.PRIVATE
            and not all(Fitness(model, each).admits(hidden) for each in places)
        ):
            raise RefusalError(
                f"{quoted(hidden.name)} at {where(reference.span)} cannot mean {describe(hidden)}"
            )
