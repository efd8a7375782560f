"""Runs the instructions of one place."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from mef_lsp.analysis.values import Evaluator
from mef_lsp.analysis.walk.actions import Action, Collect, Factor, Flavour, Gap, Link, States, Undecided
from mef_lsp.analysis.walk.instructions import Instruction
from mef_lsp.analysis.walk.places import Place, Places
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.settings import Settings

MAX_ASSUMPTIONS = 64

Overrides = Mapping[Definition, tuple[Node, ...]]  # as Evaluator takes them
# What is left to run, as a linked list: an instruction, the rule call around it, and the rest.
_Agenda = tuple[Instruction, Node | None, "_Agenda"] | None


class Memory(NamedTuple):
    """All that a condition can know of the path behind it."""

    states: States = MappingProxyType({})
    overrides: Overrides = MappingProxyType({})


class Exit(NamedTuple):
    """A way out of a place. Only a sequence can have several."""

    actions: tuple[Action, ...]
    memory: Memory
    next: list[Place | Gap]  # empty where the path ends
    uses: int = 0  # as in Value, for the conditions on the way


def answer(test: Node, initiator: Definition | None, states: States) -> bool | None:
    """The value of a <test-initiating-event> or <test-functional-event>."""
    name = test.get("name")
    if test.tag == "test-initiating-event":
        return None if name is None else initiator is not None and initiator.name == name
    state = test.get("state")
    return None if name is None or state is None else states.get(name) == state


class Interpreter:
    def __init__(
        self, places: Places, settings: Settings, initiator: Definition | None, phase: Place | None
    ) -> None:
        self.places = places
        self.initiator = initiator
        self._settings = settings
        self.phase = self.run(phase, Memory())[0] if phase else Exit((), Memory(), [])
        overrides: Overrides = {}
        for action in self.phase.actions:
            if isinstance(action, Flavour) and action.target.kind is Kind.PARAMETER:
                overrides = _overridden(overrides, action)
        self.opening = Memory({}, overrides)  # what every path starts with

    def evaluator(self, memory: Memory) -> Evaluator:
        def test(node: Node) -> bool | None:
            return answer(node, self.initiator, memory.states)

        return Evaluator(self.places.model, self._settings, memory.overrides, test)

    def run(self, place: Place, memory: Memory, *, only_steering: bool = False) -> list[Exit]:
        """`only_steering` leaves out the instructions that cannot change where a path goes."""
        instructions = self.places.read(place)
        if place.definition is None:
            memory = Memory({**memory.states, place.event: place.state}, memory.overrides)
        if only_steering and not (instructions.links or instructions.sets):
            return [Exit((), memory, place.next)]
        run = _Run(self, place, memory.states, only_steering)
        return run.exits(instructions, memory.overrides)


class _Run:
    def __init__(self, interpreter: Interpreter, place: Place, states: States, only_steering: bool) -> None:
        self._interpreter = interpreter
        self._place = place
        self._states = states
        self._only_steering = only_steering
        self._may_link = place.sequence is not None
        self._exits: list[Exit] = []
        self._assumptions = 0
        self._uses = 0

    def exits(self, instructions: Instruction, overrides: Overrides) -> list[Exit]:
        self._finish((instructions, None, None), [], overrides, has_linked=False)
        return [each._replace(uses=self._uses) for each in self._exits] if self._uses else self._exits

    def _finish(
        self, agenda: _Agenda, actions: list[Action], overrides: Overrides, *, has_linked: bool
    ) -> None:
        """Run to the end of the place. A link takes what was collected up to it, as in SCRAM."""
        while agenda is not None:
            agenda, overrides, stop = self._advance(agenda, actions, overrides)
            if isinstance(stop, Link | Gap):
                onward = stop if isinstance(stop, Gap) else self._interpreter.places.of(stop.tree)
                crossing = () if isinstance(stop, Gap) else (stop,)
                self._exits.append(Exit((*actions, *crossing), Memory({}, overrides), [onward]))
                has_linked = True
            elif stop is not None:
                assert agenda is not None
                choice, call, rest = agenda
                self._assumptions += 1
                if self._assumptions > MAX_ASSUMPTIONS:
                    gap = Gap(
                        f"more than {MAX_ASSUMPTIONS} undecided conditions govern the links", choice.node
                    )
                    self._exits.append(Exit(tuple(actions), Memory(), [gap]))
                    return
                for assumed, part in zip((True, False), choice.parts, strict=True):
                    taken = [*actions, stop._replace(assumed=assumed)]
                    self._finish((part, call, rest), taken, overrides, has_linked=has_linked)
                return
        if not has_linked:
            self._exits.append(Exit(tuple(actions), Memory(self._states, overrides), self._place.next))

    def _advance(
        self, agenda: _Agenda, actions: list[Action], overrides: Overrides
    ) -> tuple[_Agenda, Overrides, Link | Gap | Undecided | None]:
        """Run up to a link, or to an undecided `if` around one, which then stays on the agenda."""
        while agenda is not None:
            instruction, call, agenda = agenda
            node, body, action = instruction.node, instruction.body, instruction.action
            if self._only_steering and not (instruction.links or instruction.sets):
                continue
            if isinstance(action, Flavour):
                actions.append(action)
                if instruction.sets and action.direction != "backward":
                    overrides = _overridden(overrides, action)
            elif action is not None:
                if instruction.links and self._may_link:
                    return agenda, overrides, action
                misplaced = Gap("a link to an event tree stands outside a sequence", node)
                actions.append(misplaced if isinstance(action, Link) else action)
            elif body is None:
                call = call or (node if node.tag == "rule" else None)
                for part in reversed(instruction.parts):
                    agenda = part, call, agenda
            elif node.tag == "collect-formula":
                actions.append(Collect(body, self._states))
            elif node.tag == "collect-expression":
                actions.append(Factor(body, call or node, self._states))
            elif isinstance(decision := self._decide(body, overrides), bool):
                agenda = instruction.parts[not decision], call, agenda
            elif instruction.links and self._may_link:
                return (instruction, call, agenda), overrides, decision
            else:
                overrides = self._both_ways(instruction, call, decision, actions, overrides)
        return None, overrides, None

    def _decide(self, condition: Node, overrides: Overrides) -> bool | Undecided:
        evaluator = self._interpreter.evaluator(Memory(self._states, overrides))
        value = evaluator.value(condition, evaluator.model.scope)
        self._uses |= value.uses
        if value.number is not None:
            return value.is_true
        if value.node is not None and value.node.tag == "if":
            return Undecided(condition, "it reads a parameter that is set under an undecided condition")
        return Undecided(condition, value.reason or "")

    def _both_ways(
        self,
        choice: Instruction,
        call: Node | None,
        doubt: Undecided,
        actions: list[Action],
        before: Overrides,
    ) -> Overrides:
        after = dict(before)
        outcomes: tuple[list[Action], list[Action]] = [], []
        for part, outcome in zip(choice.parts, outcomes, strict=True):
            _, changed, _ = self._advance((part, call, None), outcome, before)
            for parameter, chain in changed.items():
                if chain is not before.get(parameter):
                    after[parameter] = (choice.node,)  # no expression, so it has no value
        if any(outcomes):
            actions.append(doubt._replace(then=tuple(outcomes[0]), otherwise=tuple(outcomes[1])))
        return after


def _overridden(overrides: Overrides, flavour: Flavour) -> Overrides:
    earlier = overrides.get(flavour.target, ()) if flavour.builds_on_previous else ()
    return {**overrides, flavour.target: (*earlier, flavour.body)}
