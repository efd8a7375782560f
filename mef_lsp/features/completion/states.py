"""Functional events and their states."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from itertools import islice

from mef_lsp.model.event_trees import forked_on, units_before, units_from
from mef_lsp.model.kinds import ONLY, Kind
from mef_lsp.model.model import Model, Placement
from mef_lsp.model.sites import events_of_state, paths_of
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

SUCCESS, FAILURE, BYPASS = USUAL_STATES = ("success", "failure", "bypass")
_MOST_UNITS_BELOW = 2000


def _states(paths: Iterable[Node], typed_in: Node | None) -> Counter[str]:
    return Counter(state for path in paths if path is not typed_in and (state := path.get("state")))


def states_of(model: Model, events: Iterable[Definition], typed_in: Node | None = None) -> list[str]:
    """In the order of the text. The path being typed does not count."""
    return list(_states((path for event in events for path in paths_of(model, event)), typed_in))


def model_states(model: Model, typed_in: Node | None = None) -> list[str]:
    """The commonest first."""
    paths = [unit.node for unit in model.general_units(["path"])]
    return [state for state, _ in _states(paths, typed_in).most_common()]


def usual_states(known: Collection[str]) -> list[str]:
    """Success, failure and bypass, in the letter case of the known states, which have the likeliest first."""
    spelt = {state.lower(): state for state in reversed(list(known))}
    words = [state for state in known if len(state) > 1 and state[:2].isalpha()]
    model = next((state for state in words if state.lower() in USUAL_STATES), words[0] if words else "")
    cased = str.upper if model.isupper() else str.capitalize if model[:1].isupper() else str.lower
    return [spelt.get(state, cased(state)) for state in USUAL_STATES]


def path_states(model: Model, placed: Placement) -> list[tuple[str, str]]:
    """The states that a path can take, each with where it comes from."""
    path = placed.node
    events = events_of_state(model, placed)
    own, others = states_of(model, events, path), model_states(model, path)
    offered = dict.fromkeys(own, f"a state of {events[0].name}" if events else "")
    for state in others:
        offered.setdefault(state, "used in this model")
    for state in usual_states(own + others):
        offered.setdefault(state, "")
    siblings = path.parent.children if path.parent else []
    taken = {state.casefold() for state in _states(siblings, path)}
    return [(state, origin) for state, origin in offered.items() if state.casefold() not in taken]


def open_events(model: Model, scope: Scope, holder: Node, fork: Node | None = None) -> list[Definition]:
    """The functional events that a fork in `holder` can ask about, in column order.

    They come after every column that a path to it has passed, and no path of `fork` asks about them.
    """
    columns = list({each.name: each for each in scope.definitions(ONLY[Kind.FUNCTIONAL_EVENT])}.values())
    passed = forked_on(units_before(model, _units(model, scope, holder)))
    names = {each.name for each in passed}
    first = max((index + 1 for index, each in enumerate(columns) if each.name in names), default=0)
    below = (
        each for unit in _units(model, scope, fork) for each in islice(units_from(unit), 1, _MOST_UNITS_BELOW)
    )
    later = {each.name for each in forked_on(below)}
    return [each for each in columns[first:] if each.name not in later]


def _units(model: Model, scope: Scope, node: Node | None) -> list[Unit]:
    return [placed.unit for placed in model.placements(node.source) if placed.scope is scope] if node else []
