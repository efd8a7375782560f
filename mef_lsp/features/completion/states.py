"""Functional events and their states."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from mef_lsp.model.kinds import ONLY, Kind
from mef_lsp.model.model import Model, Placement
from mef_lsp.model.sites import events_of_state, paths_of
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node

SUCCESS, FAILURE, BYPASS = USUAL_STATES = ("success", "failure", "bypass")
_MOST_NODES_BELOW = 2000


def _states(paths: Iterable[Node], typed_in: Node | None) -> Counter[str]:
    return Counter(state for path in paths if path is not typed_in and (state := path.get("state")))


def states_of(model: Model, events: Iterable[Definition], typed_in: Node | None = None) -> list[str]:
    """In the order of the text. The path being typed does not count."""
    return list(_states((path for event in events for path in paths_of(model, event)), typed_in))


def model_states(model: Model, typed_in: Node | None = None) -> list[str]:
    """The commonest first."""
    paths = [unit.node for unit in model.general_units() if unit.node.tag == "path"]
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
    passed = _asked_before(model, scope, holder)
    first = max((index + 1 for index, each in enumerate(columns) if each.name in passed), default=0)
    below = islice(_nodes_after(model, scope, fork), 1, _MOST_NODES_BELOW) if fork else ()
    later = {node.get("functional-event") for node in below if node.tag == "fork"}
    return [each for each in columns[first:] if each.name not in later]


def _nodes_after(model: Model, scope: Scope, fork: Node) -> Iterator[Node]:
    """The fork, what it holds, and the named branches that it leads to."""
    bodies = [fork]
    for body in bodies:
        for node in body.walk():
            yield node
            branch = model.target(node, scope) if node.tag == "branch" else None
            if branch and branch.node not in bodies and branch.node not in fork.ancestors():
                bodies.append(branch.node)


def _asked_before(model: Model, scope: Scope, holder: Node) -> set[str | None]:
    asked: set[str | None] = set()
    seen: set[Node] = set()
    pending: list[Node | None] = [holder]
    while pending:
        node = pending.pop()
        if node is None or node in seen:
            continue
        seen.add(node)
        pending.append(node.parent)
        if node.tag == "fork":
            asked.add(node.get("functional-event"))
        elif node.tag == "define-branch" and (
            branch := model.find(node.get("name") or "", Kind.BRANCH, scope).target
        ):
            pending += [unit.node for unit in model.users(branch)]
    return asked
