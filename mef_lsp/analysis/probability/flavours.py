"""What the `set-*` instructions of a path put in place of definitions, and which definitions can notice."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from mef_lsp.base.steps import Steps
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

TESTS = 1  # the bit of a mask that stands for the test-event expressions
EVERYTHING = -1
_TESTED = (Kind.INITIATING_EVENT, Kind.FUNCTIONAL_EVENT)


class Replacement(NamedTuple):
    body: Node
    builds_on_previous: bool  # it names the definition that it replaces


# Oldest first. The last one counts, and the others are there only if it builds on them.
Chain = tuple[Replacement, ...]
Flavours = frozenset[tuple[Definition, Chain]]
PLAIN: Flavours = frozenset()


def followed_by(earlier: Flavours, later: Flavours) -> Flavours:
    if not earlier or not later:
        return earlier or later
    chains = dict(earlier)
    for target, chain in later:
        chains[target] = chains.get(target, ()) + chain if chain[0].builds_on_previous else chain
    return frozenset(chains.items())


class Sensitivity:
    """Which of some targets a formula or expression depends on, as a mask with one bit for each.

    Paths that differ only in flavours that nothing notices can then share their work.
    """

    def __init__(self, model: Model, targets: Iterable[Definition]) -> None:
        self._model = model
        self.bits = {target: 2 << index for index, target in enumerate(dict.fromkeys(targets))}
        self._units: dict[Unit, int] = {}
        self._through_replacements = 0

    @classmethod
    def of_model(cls, model: Model) -> Steps[Sensitivity]:
        """For all that the model sets anywhere."""
        setters: dict[Node, Definition] = {}
        for unit in [unit for unit in model.units() if unit.names and unit.node.tag != "define-gate"]:
            for node in unit.nodes():
                if node.tag.startswith("set-") and (target := model.target(node, model.scope)):
                    setters[node] = target
            yield
        sensitivity = cls(model, setters.values())
        # To be on the safe side, what a replacement depends on counts for whatever notices any flavour.
        for body in (body for setter in setters for body in setter.children):
            mask = yield from sensitivity.of_node(body, model.scope)
            sensitivity._through_replacements |= mask
        return sensitivity

    def of_node(self, root: Node, scope: Scope) -> Steps[int]:
        mask = 0
        for node in root.walk():
            if node.tag.startswith("test-"):
                mask |= TESTS
            elif (target := self._model.target(node, scope)) is not None:
                yield from self._survey(target.unit)
                mask |= self.of_definition(target)
        return mask | self._through_replacements if mask & ~TESTS else mask

    def of_definition(self, definition: Definition) -> int:
        return self.bits.get(definition, 0) | self._units.get(definition.unit, EVERYTHING)

    def mask(self, flavours: Flavours) -> int:
        return sum(self.bits[target] for target, _ in flavours)

    def restrict(self, flavours: Flavours, mask: int) -> Flavours:
        return (
            frozenset([entry for entry in flavours if self.bits[entry[0]] & mask]) if flavours else flavours
        )

    def _survey(self, start: Unit) -> Steps[None]:
        masks = self._units
        stack = [(start, False)]
        while stack:
            unit, is_ready = stack.pop()
            if is_ready:
                mask = 0
                for target in unit.targets:
                    mask |= TESTS if target is None or target.kind in _TESTED else self.of_definition(target)
                masks[unit] = mask
                yield
            elif unit not in masks:
                masks[unit] = EVERYTHING  # what a ring sees
                stack.append((unit, True))
                stack += [
                    (target.unit, False) for target in unit.targets if target and target.kind not in _TESTED
                ]
