"""Single paths: their states, what they collect, and which flavours reach what."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mef_lsp.analysis.walk.actions import Action, Collect, Factor, Flavour, Gap, Undecided
from mef_lsp.analysis.walk.graph import Vertex
from mef_lsp.analysis.walk.interpreter import Interpreter, Memory
from mef_lsp.analysis.walk.places import Place
from mef_lsp.analysis.walk.starts import opening_actions
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition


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
    """A flavour as one collected item has it."""

    flavour: Flavour
    is_certain: bool  # false under an undecided condition


def replay(interpreter: Interpreter, routes: Iterator[list[Vertex]]) -> Iterator[Path]:
    """Runs each route's instructions, taking over what it shares with the route before it."""
    earlier: list[Vertex] = []
    steps = [Step(None, opening_actions(interpreter.initiator))]
    memories = [Memory()]
    for route in routes:
        same = 1
        while same < min(len(route), len(earlier)) and route[same] is earlier[same]:
            same += 1
        del steps[same:], memories[same:]
        for vertex in route[same:]:
            actions, memory = vertex.actions, memories[-1]
            if vertex.place is not None:
                actions, memory, _ = interpreter.run(vertex.place, memory)[vertex.choice]
            steps.append(Step(vertex.place, actions))
            memories.append(memory)
        earlier = route
        yield Path(interpreter.initiator, list(steps))


def flattened(actions: Sequence[Action], *, is_certain: bool = True) -> Iterator[tuple[Action, bool]]:
    """With the contents of undecided conditions laid out in a row, and marked as not certain to run."""
    for action in actions:
        yield action, is_certain
        if isinstance(action, Undecided):
            yield from flattened(action.then + action.otherwise, is_certain=False)


def gaps_in(actions: Sequence[Action]) -> list[Gap]:
    return [action for action, _ in flattened(actions) if isinstance(action, Gap)]


def flavoured(actions: Sequence[Action]) -> list[tuple[Collect | Factor, list[Setting]]]:
    """Each collected item with the flavours that reach it. Of those on one target, the one that ran last wins."""
    row = list(flattened(actions))
    sets = [(at, Setting(each, sure)) for at, (each, sure) in enumerate(row) if isinstance(each, Flavour)]
    found: list[tuple[Collect | Factor, list[Setting]]] = []
    for position, (item, _) in enumerate(row):
        if not isinstance(item, Collect | Factor):
            continue
        chains: dict[Definition, list[Setting]] = {}
        for at, setting in sets:
            target, _, direction, builds_on_previous = setting.flavour
            reaches = direction != ("backward" if at < position else "forward")
            if reaches and (isinstance(item, Collect) or target.kind is Kind.PARAMETER):
                if setting.is_certain and not builds_on_previous:
                    chains[target] = []
                chains.setdefault(target, []).append(setting)
        if isinstance(item, Factor) and all(node.tag != "parameter" for node in item.expression.walk()):
            chains.clear()
        found.append((item, [setting for chain in chains.values() for setting in chain]))
    return found
