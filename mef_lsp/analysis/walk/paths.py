"""Single paths: their states, what they collect, and which flavours reach what."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mef_lsp.analysis.walk.actions import Action, Collect, Factor, Flavour, Undecided
from mef_lsp.analysis.walk.graph import Vertex
from mef_lsp.analysis.walk.interpreter import Interpreter
from mef_lsp.analysis.walk.places import Place
from mef_lsp.analysis.walk.starts import opening_actions
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node


class Step(NamedTuple):
    place: Place | None  # None for the initiating event, and where the path breaks off
    actions: tuple[Action, ...]


class Path(NamedTuple):
    initiator: Definition | None
    steps: list[Step]

    @property
    def states(self) -> list[tuple[str, str]]:
        """Those of linked trees too, in the order of the walk."""
        return [(place.event, place.state) for place, _ in self.steps if place and not place.definition]

    @property
    def actions(self) -> list[Action]:
        return [action for step in self.steps for action in step.actions]


class Setting(NamedTuple):
    """A flavour that is in force for a collected item."""

    flavour: Flavour
    is_certain: bool  # false under an undecided condition


def replay(interpreter: Interpreter, routes: Iterator[list[Vertex]]) -> Iterator[Path]:
    """Runs each route's instructions, taking over what it shares with the route before it."""
    earlier: list[Vertex] = []
    steps = [Step(None, opening_actions(interpreter.initiator))]
    memories = [interpreter.opening]
    for route in routes:
        same = 1
        while same < min(len(route), len(earlier)) and route[same] is earlier[same]:
            same += 1
        del steps[same:], memories[same:]
        for vertex in route[same:]:
            actions, memory = vertex.actions, memories[-1]
            if vertex.place is not None:
                actions, memory = interpreter.run(vertex.place, memory)[vertex.choice][:2]
            steps.append(Step(vertex.place, actions))
            memories.append(memory)
        earlier = route
        yield Path(interpreter.initiator, list(steps))


def node_of(item: Collect | Factor) -> Node:
    return item.formula if isinstance(item, Collect) else item.expression


def flattened(actions: Sequence[Action], *, is_certain: bool = True) -> Iterator[tuple[Action, bool]]:
    """With the contents of undecided conditions laid out in a row, and marked as not certain to run."""
    for action in actions:
        yield action, is_certain
        if isinstance(action, Undecided):
            yield from flattened(action.then + action.otherwise, is_certain=False)


def collected_in(paths: Sequence[Path]) -> list[Node]:
    """The formulae and factors of some paths, once each."""
    actions = (action for path in paths for action, _ in flattened(path.actions))
    return list(dict.fromkeys(node_of(action) for action in actions if isinstance(action, Collect | Factor)))


def flavoured(actions: Sequence[Action]) -> list[tuple[Collect | Factor, list[Setting]]]:
    """Each collected item with the flavours that reach it."""
    sets: list[Setting] = []
    items: list[tuple[Collect | Factor, int]] = []
    for action, is_certain in flattened(actions):
        if isinstance(action, Flavour):
            sets.append(Setting(action, is_certain))
        elif isinstance(action, Collect | Factor):
            items.append((action, len(sets)))
    reaching = {earlier: _reaching(sets, earlier) for earlier in {earlier for _, earlier in items}}
    return [(item, _noticed(item, reaching[earlier])) for item, earlier in items]


def in_force(actions: Sequence[Action]) -> list[Setting]:
    """The flavours that would reach an item collected next."""
    sets = [Setting(action, sure) for action, sure in flattened(actions) if isinstance(action, Flavour)]
    return _reaching(sets, len(sets))


def _reaching(sets: list[Setting], earlier: int) -> list[Setting]:
    """The flavours in force for an item collected after the first `earlier`. The last one on a target wins."""
    chains: dict[Definition, list[Setting]] = {}
    for index, setting in enumerate(sets):
        target, _, direction, builds_on_previous = setting.flavour
        if direction != ("backward" if index < earlier else "forward"):
            if setting.is_certain and not builds_on_previous:
                chains[target] = []
            chains.setdefault(target, []).append(setting)
    return [setting for chain in chains.values() for setting in chain]


def _noticed(item: Collect | Factor, settings: list[Setting]) -> list[Setting]:
    if isinstance(item, Collect) or not settings:
        return settings
    has_parameters = any(node.tag == "parameter" for node in item.expression.walk())
    return [each for each in settings if has_parameters and each.flavour.target.kind is Kind.PARAMETER]
