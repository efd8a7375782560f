"""The structure of event trees: the places that a path passes, and which follows which."""

from __future__ import annotations

from functools import cached_property

from mef_lsp.analysis.values import content_of
from mef_lsp.analysis.walk.actions import Gap
from mef_lsp.analysis.walk.instructions import Instruction, InstructionReader, damage_gaps, follow
from mef_lsp.model.event_trees import END_TAGS
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node

_VALUE_HOLDERS = frozenset({"define-parameter", "define-basic-event", "define-CCF-group"})


class Place:
    """An initial state, a path, a named branch or a sequence."""

    __slots__ = ("definition", "event", "instructions", "next", "node", "scope", "state")

    def __init__(self, node: Node, scope: Scope, definition: Definition | None = None) -> None:
        self.node = node
        self.scope = scope
        self.definition = definition  # the event tree, branch or sequence; None for a path
        self.event = ""  # a path's functional event, as its fork names it
        self.state = ""
        # These two are filled in by Places.read.
        self.instructions: Instruction | None = None
        self.next: list[Place | Gap] = []

    def __repr__(self) -> str:
        return f"Place({self.node!r})"

    @property
    def sequence(self) -> Definition | None:
        return self.definition if self.definition and self.definition.kind is Kind.SEQUENCE else None

    @property
    def functional_event(self) -> Definition | None:
        namesakes = reversed(self.scope.members.get(self.event, ()))
        return next((each for each in namesakes if each.kind is Kind.FUNCTIONAL_EVENT), None)


class Places:
    """Reads a place when a walk first comes to it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._reader = InstructionReader(model)
        self._named: dict[Definition, Place | Gap] = {}

    @cached_property
    def testing_values(self) -> list[Node]:
        """The definitions whose values test a functional event."""
        units = self.model.general_units(_VALUE_HOLDERS)
        return [
            unit.node
            for unit in units
            if any(each and each.kind is Kind.FUNCTIONAL_EVENT for each in unit.targets)
        ]

    def of(self, definition: Definition) -> Place | Gap:
        """Where an event tree, branch or sequence begins."""
        if definition not in self._named:
            self._named[definition] = _entrance(definition)
        return self._named[definition]

    def of_phase(self, alignment: Definition, phase: Node) -> Place:
        """The instructions that run before every walk in a phase."""
        place = Place(phase, self.model.scope, alignment)
        place.instructions = self._reader.block(phase, content_of(phase))
        return place

    def read(self, place: Place) -> Instruction:
        if place.instructions is None:
            content = content_of(place.node)
            ending = len(content)
            if place.sequence is None:
                ending = next((index for index, node in enumerate(content) if node.tag in END_TAGS), ending)
                place.next = self._after(place, content[ending:])
            place.instructions = self._reader.block(place.node, content[:ending], gaps=self._unnamed(place))
        return place.instructions

    def _unnamed(self, place: Place) -> list[Gap]:
        """Tests further on would miss a path whose event or state is not what its author meant."""
        if place.definition is not None:
            return []
        if not place.node.get("state"):
            return [Gap("<path> has no state", place.node)]
        if (
            place.functional_event is None
            and self.model.find(place.event, Kind.FUNCTIONAL_EVENT, place.scope).target is None
        ):
            return [Gap(f"functional event '{place.event}' does not resolve", place.node)]
        return []

    def _after(self, place: Place, rest: list[Node]) -> list[Place | Gap]:
        if not rest:
            return [Gap(f"<{place.node.tag}> ends in no fork, sequence or branch", place.node)]
        ending = rest[0]
        if len(rest) > 1:
            reason = f"<{rest[1].tag}> stands after the <{ending.tag}> that ends its branch"
            return [*self._after(place, [ending]), Gap(reason, rest[1])]
        if ending.tag != "fork":
            target = follow(self.model, ending, place.scope)
            return [target if isinstance(target, Gap) else self.of(target)]
        found: list[Place | Gap] = []
        for node in content_of(ending):
            if node.tag == "path":
                path = Place(node, place.scope)
                path.event, path.state = ending.get("functional-event") or "?", node.get("state") or "?"
                found.append(path)
            else:
                found.append(Gap(f"<{node.tag}> in a fork is not a path", node))
        found += damage_gaps(ending)
        return found or [Gap("<fork> has no path", ending)]


def _entrance(definition: Definition) -> Place | Gap:
    if definition.inner is None:
        return Place(definition.node, definition.scope, definition)
    states = [node for node in definition.node.children if node.tag == "initial-state"]
    if len(states) != 1:
        many = "more than one" if states else "no"
        return Gap(f"event tree '{definition.name}' has {many} initial state", definition.node)
    return Place(states[0], definition.inner, definition)
