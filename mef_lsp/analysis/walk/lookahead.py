"""Decides when two paths that reach one place may share the rest of their walk.

They may if their keys are equal. A key holds each condition that lies ahead, with the parts that the path has
already settled worked out: `F1 failed or … or F40 failed` leaves two cases, not 2^40.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.rounding import shortest
from mef_lsp.analysis.values import Evaluator
from mef_lsp.analysis.walk.actions import Flavour, Link
from mef_lsp.analysis.walk.instructions import Instruction
from mef_lsp.analysis.walk.interpreter import Interpreter, Memory, answer
from mef_lsp.analysis.walk.places import Place, Places
from mef_lsp.base.steps import Steps
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node

_TEST = "test-functional-event"
_EVERYTHING = -1


class _Reads(NamedTuple):
    """What an expression may depend on, through any definition or flavour of its parameters."""

    tests: tuple[Node, ...]
    parameters: tuple[Definition, ...]  # only those that something sets
    events: tuple[str, ...]
    events_mask: int
    parameters_mask: int


class _Ahead(NamedTuple):
    """Masks of what may come from a place on. States end at a link, and flavours do not."""

    near: int = 0  # conditions before any link
    far: int = 0  # conditions after one
    events: int = 0  # forked on before any link
    parameters: int = 0  # set


class _Settled(NamedTuple):
    number: float | None


def survey(places: Places, root: Place) -> Steps[dict[Place, list[Place]]]:
    """Every place that may be reached, after those that it leads to, each with the trees that it links."""
    done: dict[Place, list[Place]] = {}
    seen: set[Place] = set()
    stack: list[tuple[Place, list[Place] | None]] = [(root, None)]
    while stack:
        place, linked = stack.pop()
        if linked is not None:
            done[place] = linked
        elif place not in seen:
            seen.add(place)
            block = places.read(place)
            actions = (each.action for each in _within([block])) if block.links else ()
            trees = (places.of(action.tree) for action in actions if isinstance(action, Link))
            linked = [each for each in trees if isinstance(each, Place)]
            stack.append((place, linked))
            stack += [(each, None) for each in (*place.next, *linked) if isinstance(each, Place)]
            yield
    return done


class Lookahead:
    """With `only_steering`, it heeds just the conditions that decide where a path goes."""

    def __init__(
        self, interpreter: Interpreter, places: dict[Place, list[Place]], *, only_steering: bool
    ) -> None:
        self._interpreter = interpreter
        self._model = interpreter.places.model
        self.work = 0
        self._bits: dict[str | Definition, int] = {}
        self._reads: dict[Node, _Reads] = {}
        self._residues: dict[Hashable, Hashable] = {}
        self._constants: dict[float, Node] = {}
        self._replacements: dict[Definition, list[Node]] = {}
        self._ahead: dict[Place, _Ahead] = {}
        self._listed: list[Node] = []  # the conditions and tests, by their bit in a mask
        self._places = places
        blocks = [interpreter.places.read(place) for place in self._places]
        if only_steering and not any(block.links for block in blocks):
            return
        instructions = list(_within(blocks))
        for each in instructions:
            if isinstance(each.action, Flavour):
                self._replacements.setdefault(each.action.target, []).append(each.action.body)
        for parameter, chain in interpreter.opening.overrides.items():
            self._replacements.setdefault(parameter, []).extend(chain)
        readers = self._steering(instructions) if only_steering else self._all_readers(instructions)
        if readers:
            self._propagate(readers)

    @property
    def has_conditions(self) -> bool:
        return bool(self._listed)

    def simplified(self, memory: Memory) -> Memory:
        """Replaces the chain of flavours of a counter (a parameter that reads only itself) with its value."""
        overrides = dict(memory.overrides)
        for parameter, chain in memory.overrides.items() if self._ahead else ():
            if chain[-1].parent is None:
                continue
            own = self._reads_of(parameter.node, parameter.unit.scope)
            reads = [own, *map(self._reads_of, chain)]
            if not any(each.tests or set(each.parameters) - {parameter} for each in reads):
                self.work += 10 * len(chain)
                value = self._interpreter.evaluator(memory).of(parameter)
                if value.number is not None and value.complement is None and not value.uses:
                    number = shortest(value.number, value.error)
                    constant = Node(parameter.node.document, None, "float", {"value": repr(number)}, 0, 0)
                    overrides[parameter] = (self._constants.setdefault(number, constant),)
        return Memory(memory.states, overrides)

    def key(self, place: Place, memory: Memory) -> Hashable:
        ahead = self._ahead.get(place)
        if ahead is None:
            return None
        key: list[Hashable] = []
        beyond = Memory({}, memory.overrides), ahead._replace(events=_EVERYTHING)
        for mask, (known, coming) in ((ahead.near, (memory, ahead)), (ahead.far, beyond)):
            evaluator = self._interpreter.evaluator(known)
            while mask:
                index = mask.bit_length() - 1
                mask ^= 1 << index
                key.append(self._residue(self._listed[index], known, coming, evaluator))
        return tuple(key)

    # What reads the past

    def _steering(self, instructions: list[Instruction]) -> dict[Instruction, list[Node]]:
        """The conditions around links, and around the flavours that those read."""
        readers: dict[Instruction, list[Node]] = {}
        parameters: set[Definition] = set()
        choices = [(each, each.body) for each in instructions if each.body and each.is_choice]
        while found := [pair for pair in choices if pair[0].links or not parameters.isdisjoint(pair[0].sets)]:
            for choice, condition in found:
                readers[choice] = [condition]
                parameters.update(self._reads_of(condition).parameters)
            choices = [pair for pair in choices if pair[0] not in readers]
        return readers

    def _all_readers(self, instructions: list[Instruction]) -> dict[Instruction, list[Node]]:
        """Every condition, and every test on which the value of something collected may depend."""
        holders = [
            *self._interpreter.places.testing_values,
            *(body for bodies in self._replacements.values() for body in bodies),
        ]
        distant = [node for holder in holders for node in holder.walk() if node.tag == _TEST]
        readers: dict[Instruction, list[Node]] = {}
        for each in instructions:
            if each.body is None:
                continue
            if each.is_choice:
                readers[each] = [each.body]
            elif each.node.tag == "collect-expression":
                readers[each] = list(self._reads_of(each.body).tests)
            else:
                readers[each] = distant
        return {each: nodes for each, nodes in readers.items() if nodes}

    def _propagate(self, readers: dict[Instruction, list[Node]]) -> None:
        self._listed = list(dict.fromkeys(node for nodes in readers.values() for node in nodes))
        bits = {node: 1 << index for index, node in enumerate(self._listed)}
        masks: dict[Instruction, int] = {}

        def mask_of(instruction: Instruction) -> int:
            if instruction not in masks:
                mask = sum(bits[node] for node in set(readers.get(instruction, ())))
                for part in instruction.parts:
                    mask |= mask_of(part)
                masks[instruction] = mask
            return masks[instruction]

        ahead = self._ahead
        for place, linked in self._places.items():
            block = self._interpreter.places.read(place)
            near, far = mask_of(block), 0
            events = self._bit(place.event) if place.event else 0
            parameters = sum(map(self._bit, block.sets))
            if any(isinstance(each, Place) and each not in ahead for each in (*place.next, *linked)):
                # It closes a ring, so anything may follow.
                near = far = (1 << len(bits)) - 1
                events = parameters = _EVERYTHING
            for later in (ahead[each] for each in place.next if isinstance(each, Place) and each in ahead):
                near, far = near | later.near, far | later.far
                events, parameters = events | later.events, parameters | later.parameters
            for later in (ahead[each] for each in linked if each in ahead):
                far, parameters = far | later.near | later.far, parameters | later.parameters
            ahead[place] = _Ahead(near, far, events, parameters)

    def _bit(self, subject: str | Definition) -> int:
        return self._bits.setdefault(subject, 1 << len(self._bits))

    def _reads_of(self, expression: Node, its_scope: Scope | None = None) -> _Reads:
        if expression not in self._reads:
            model = self._model
            tests: list[Node] = []
            parameters: dict[Definition, None] = {}
            pending = [(expression, its_scope or model.scope)]
            while pending:
                root, scope = pending.pop()
                for node in root.walk():
                    self.work += 1
                    if node.tag == _TEST:
                        tests.append(node)
                    elif node.tag == "parameter" and (found := model.target(node, scope)):
                        if found not in parameters:
                            pending.append((found.node, found.unit.scope))
                            pending += [(body, model.scope) for body in self._replacements.get(found, ())]
                        parameters[found] = None
            events = tuple({test.get("name") or "" for test in tests})
            flavoured = tuple(each for each in parameters if each in self._replacements)
            masks = sum(map(self._bit, events)), sum(map(self._bit, flavoured))
            self._reads[expression] = _Reads(tuple(tests), flavoured, events, *masks)
        return self._reads[expression]

    # What is left of a condition

    def _residue(self, node: Node, memory: Memory, ahead: _Ahead, evaluator: Evaluator) -> Hashable:
        self.work += 1
        reads = self._reads.get(node) or self._reads_of(node)
        events, parameters = reads.events_mask & ahead.events, reads.parameters_mask & ahead.parameters
        chains = tuple(map(memory.overrides.get, reads.parameters))
        case = node, events, parameters, chains, *map(memory.states.get, reads.events)
        if case in self._residues:
            return self._residues[case]
        residue: Hashable
        if damage_of(node):
            residue = _Settled(None)
        elif not (events or parameters or node.tag in ("case", "bin")):
            self.work += len(node.children)
            residue = _Settled(evaluator.value(node, self._model.scope).number)
        elif node.tag in (_TEST, "parameter"):
            residue = chains, *(answer(test, None, memory.states) for test in reads.tests)
        else:
            residue = _folded(
                node.tag, [self._residue(each, memory, ahead, evaluator) for each in node.children]
            )
        self._residues[case] = residue
        return residue


def _folded(tag: str, parts: list[Hashable]) -> Hashable:
    numbers = [part.number for part in parts if isinstance(part, _Settled)]
    rest = tuple((index, part) for index, part in enumerate(parts) if not isinstance(part, _Settled))
    if (tag == "and" and 0 in numbers) or (tag == "or" and any(numbers)):
        return _Settled(float(tag == "or"))
    if tag in ("and", "or"):
        return None in numbers, rest
    if tag == "add" and all(each is not None and each % 1 == 0 and abs(each) < 1e9 for each in numbers):
        return sum(filter(None, numbers)), rest
    return "each", *parts


def _within(blocks: list[Instruction]) -> Iterator[Instruction]:
    """Each instruction once, though many places may call its rule."""
    seen: set[Instruction] = set()
    stack = list(blocks)
    while stack:
        instruction = stack.pop()
        if instruction not in seen:
            seen.add(instruction)
            stack += instruction.parts
            yield instruction
