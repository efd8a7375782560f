"""The tags of event trees, and what lies before and after a point in one. No instruction is run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mef_lsp.base.graphs import reachable
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit

PATH_TAGS = frozenset({"initial-state", "define-branch", "fork", "path"})  # what a path passes through
END_TAGS = frozenset({"fork", "sequence", "branch"})  # what follows a path's instructions
COLLECT_TAGS = ("collect-formula", "collect-expression")
SET_TAGS = frozenset({"set-gate", "set-house-event", "set-basic-event", "set-parameter"})
CONSEQUENCE_TAGS = frozenset({"consequence", "consequence-group"})


def units_before(model: Model, units: Iterable[Unit]) -> Iterator[Unit]:
    """These units, and those that a path passes on its way to them."""

    def earlier(unit: Unit) -> list[Unit]:
        if unit.node.tag == "define-branch":
            return [user for branch in unit.definitions for user in model.users(branch)]
        return [unit.parent] if unit.parent and unit.parent.scope.is_event_tree else []

    return reachable(units, earlier)


def units_from(unit: Unit) -> Iterator[Unit]:
    """The unit, all that it holds, and the named branches that it leads to, the nearest first."""

    def later(step: Unit) -> list[Unit]:
        branches = [each.unit for each in step.targets if each and each.kind is Kind.BRANCH]
        return [*(step.children or {}).values(), *branches]

    return reachable([unit], later)


def forked_on(units: Iterable[Unit]) -> set[Definition]:
    """The functional events of the forks among the units."""
    return {event for unit in units if unit.node.tag == "fork" for event in unit.targets if event}


def events_before(model: Model, unit: Unit) -> set[Definition]:
    """The functional events that some path has forked on when it comes to a unit."""
    return forked_on(units_before(model, [unit.parent] if unit.parent else []))


def events_from(unit: Unit) -> set[Definition]:
    """The functional events that some path forks on from a unit on."""
    return forked_on(units_from(unit))
