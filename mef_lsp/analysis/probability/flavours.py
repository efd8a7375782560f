"""What the `set-*` instructions of a path put in place of definitions, and which definitions can notice."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.walk.actions import Flavour
from mef_lsp.base.graphs import components
from mef_lsp.base.steps import Steps
from mef_lsp.model.kinds import EVENTS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

TESTS = 1  # the bit of a mask that stands for the test-event expressions
EVERYTHING = -1
_TESTED = (Kind.INITIATING_EVENT, Kind.FUNCTIONAL_EVENT)
_INSTRUCTION_HOLDERS = frozenset({"define-rule", "define-sequence", "define-alignment", "block", "if"})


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
    """Which of the model's flavours a formula or expression can notice, as a mask with a bit for each target.

    Paths and trees that differ only in flavours that nothing notices can then share their work.
    """

    def __init__(self, model: Model, bodies: dict[Definition, list[Node]]) -> None:
        self._model = model
        self._bodies = bodies  # all that each target is set to, anywhere
        self._bits = {target: 2 << index for index, target in enumerate(bodies)}
        self._masks: dict[Definition, int] = {}
        self._of_texts: dict[Hashable, int] = {}  # a plant collects each of its systems many times
        self._flavours: dict[Hashable, Flavours] = {}
        self._restricted: dict[tuple[Flavours, int], Flavours] = {}

    @classmethod
    def of_model(cls, model: Model) -> Steps[Sensitivity]:
        bodies: dict[Definition, list[Node]] = {}
        for unit in model.general_units():
            if unit.node.tag in _INSTRUCTION_HOLDERS or unit.node.tag.startswith("set-"):
                for node in unit.nodes() if unit.names else ():
                    if node.tag.startswith("set-") and (target := model.target(node, model.scope)):
                        bodies.setdefault(target, []).extend(node.children)
                yield
        return cls(model, bodies)

    def flavours_of(self, action: Flavour) -> Flavours:
        """Instructions that read alike give equal flavours."""
        if action.body not in self._flavours:
            nodes = action.body.walk()
            text = tuple(
                (node.tag, *node.attrs.items(), len(node.children), damage_of(node)) for node in nodes
            )
            flavours = frozenset({(action.target, (Replacement(action.body, action.builds_on_previous),))})
            self._flavours[action.body] = self._flavours.setdefault((action.target, text), flavours)
        return self._flavours[action.body]

    def of_node(self, root: Node) -> Steps[int]:
        """For a formula or expression at model level."""
        text = tuple([(node.tag, node.attrs.get("name"), node.attrs.get("type")) for node in root.walk()])
        if text not in self._of_texts:
            named = list(self._named_in(root))
            yield from self.survey(each for each in named if each)
            self._of_texts[text] = self._joined(named)
        return self._of_texts[text]

    def of_definition(self, definition: Definition) -> int:
        """It must have been surveyed, as the whole or a part of something."""
        return self._masks[definition]

    def mask(self, flavours: Flavours) -> int:
        return sum(self._bits[target] for target, _ in flavours)

    def restrict(self, flavours: Flavours, mask: int) -> Flavours:
        if not flavours:
            return flavours
        kept = self._restricted.get((flavours, mask))
        if kept is None:
            kept = frozenset([entry for entry in flavours if self._bits[entry[0]] & mask])
            self._restricted[flavours, mask] = kept
        return kept

    def survey(self, starts: Iterable[Definition]) -> Steps[None]:
        """Finds the masks of some definitions, and of all that they or their replacements use."""
        masks = self._masks
        inputs: dict[Definition, list[Definition | None]] = {}

        def unknown_inputs(definition: Definition) -> list[Definition]:
            inputs[definition] = self._inputs(definition)
            return [each for each in inputs[definition] if each and each not in masks]

        for ring in components([each for each in starts if each not in masks], unknown_inputs):
            mask = 0
            for definition in ring:
                mask |= self._bits.get(definition, 0) | self._joined(inputs[definition])
            masks.update(dict.fromkeys(ring, mask))
            yield

    def _joined(self, inputs: Iterable[Definition | None]) -> int:
        mask = 0
        for each in inputs:
            mask |= self._masks.get(each, 0) if each else TESTS
        return mask

    def _inputs(self, definition: Definition) -> list[Definition | None]:
        """None stands for a test. A CCF member's unit is its group, from which it takes only parameters."""
        kinds = EVENTS if definition.kind is Kind.GATE else (Kind.PARAMETER,)
        targets = definition.unit.targets
        own = [
            each if each and each.kind in kinds else None
            for each in targets
            if not each or each.kind in kinds or each.kind in _TESTED
        ]
        return own + [each for body in self._bodies.get(definition, ()) for each in self._named_in(body)]

    def _named_in(self, root: Node) -> Iterator[Definition | None]:
        for node in root.walk():
            if node.tag.startswith("test-"):
                yield None
            elif "name" in node.attrs and (target := self._model.target(node, self._model.scope)):
                yield target
