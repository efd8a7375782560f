"""Translates gates and formulae, under flavours, into one circuit."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.circuit import FALSE, TRUE, Circuit
from mef_lsp.analysis.probability.connectives import Formula, FormulaReader, Malformed
from mef_lsp.analysis.probability.events import Events, Valuation
from mef_lsp.analysis.probability.flavours import PLAIN, TESTS, Flavours, Sensitivity
from mef_lsp.analysis.values import Evaluator
from mef_lsp.analysis.walk.actions import States
from mef_lsp.analysis.walk.interpreter import answer
from mef_lsp.base.steps import Steps
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.settings import Settings

# A definition, and how many of its replacements apply.
Layer = tuple[Definition, int]


class Tests(NamedTuple):
    """What the test-event expressions are answered from."""

    initiator: Definition | None
    states: frozenset[tuple[str, str]]

    @classmethod
    def of(cls, initiator: Definition | None, states: States) -> Tests:
        return cls(initiator, frozenset(states.items()))


class Variant:
    """The model under some flavours, with what has been translated in it."""

    def __init__(
        self, model: Model, settings: Settings, flavours: Flavours, tests: Tests | None, mask: int
    ) -> None:
        self.flavours, self.tests, self.mask = flavours, tests, mask
        self.bodies = {target: [each.body for each in chain] for target, chain in flavours}
        test = partial(answer, initiator=tests.initiator, states=dict(tests.states)) if tests else None
        self.evaluator = Evaluator(model, settings, self.bodies, test)
        self.literals: dict[Hashable, int] = {}  # by Layer, or by the Node of a collected formula
        self.narrower: dict[int, Variant] = {mask: self}

    def layer(self, definition: Definition, within: Layer | None = None) -> Layer:
        if within is not None and within[0] is definition and within[1]:
            return definition, within[1] - 1
        return definition, len(self.bodies.get(definition, ()))


Use = tuple[Layer, Variant]  # an event as a formula sees it


class Formulae:
    """Good for one revision of a model, and one mission time.

    A gate is translated once for each combination of the flavours that it can notice, so trees share their systems.
    """

    def __init__(
        self,
        reader: FormulaReader,
        settings: Settings,
        sensitivity: Sensitivity,
        circuit: Circuit,
        events: Events,
        *,
        keeps_house_events: bool,
    ) -> None:
        self._reader = reader
        self._settings = settings
        self._sensitivity = sensitivity
        self._circuit = circuit
        self._events = events
        self._keeps_house_events = keeps_house_events
        self._variants: dict[tuple[Flavours, Tests | None], Variant] = {}

    def variant(self, flavours: Flavours, tests: Tests | None = None) -> Variant:
        variant = self._variants.get((flavours, tests))
        if variant is None:
            mask = self._sensitivity.mask(flavours) | (TESTS if tests else 0)
            variant = Variant(self._reader.model, self._settings, flavours, tests, mask)
            self._variants[flavours, tests] = variant
        return variant

    def gate(self, gate: Definition, variant: Variant) -> Steps[int]:
        if variant.mask:
            yield from self._sensitivity.survey([gate])
        (literal,) = yield from self._translate(self._inputs([gate], variant, None))
        return literal

    def part(self, node: Node, scope: Scope, variant: Variant) -> Steps[int]:
        """An argument of a gate that has been translated."""
        formula = self._reader.in_scope(node, scope)
        literals = yield from self._translate(self._inputs(formula.events, variant, None))
        return formula.build(self._circuit, literals)

    def collected(self, node: Node, variant: Variant) -> Steps[int]:
        """A formula at model level."""
        if node not in variant.literals:
            formula = self._read(node, None)
            literals = yield from self._translate(self._inputs(formula.events, variant, None))
            variant.literals[node] = formula.build(self._circuit, literals)
        return variant.literals[node]

    def plain_use(self, gate: Definition) -> Use:
        return (gate, 0), self.variant(PLAIN)

    def collected_uses(self) -> list[Use]:
        """The events that the formulae collected so far name."""
        return [
            use
            for variant in list(self._variants.values())
            for node in variant.literals
            if isinstance(node, Node)
            for use in self._inputs(self._read(node, None).events, variant, None)
        ]

    def inputs_of(self, gate: Use) -> list[Use]:
        layer, variant = gate
        return self._inputs(self._formula_of(layer, variant).events, variant, layer)

    def _formula_of(self, layer: Layer, variant: Variant) -> Formula:
        definition, depth = layer
        return self._read(variant.bodies[definition][depth - 1] if depth else definition, layer)

    def _inputs(self, events: Sequence[Definition], variant: Variant, within: Layer | None) -> list[Use]:
        """Each event with just the flavours that it can notice."""
        if not variant.mask:
            return [((event, 0), variant) for event in events]
        inputs = []
        for event in events:
            mask = self._sensitivity.of_definition(event) & variant.mask
            if mask not in variant.narrower:
                flavours = self._sensitivity.restrict(variant.flavours, mask)
                variant.narrower[mask] = self.variant(flavours, variant.tests if mask & TESTS else None)
            inputs.append((variant.layer(event, within), variant.narrower[mask]))
        return inputs

    def _translate(self, wanted: list[Use]) -> Steps[list[int]]:
        entered: dict[Use, tuple[Formula, list[Use]]] = {}
        stack = [(each, False) for each in reversed(wanted)]
        while stack:
            task, is_ready = stack.pop()
            layer, variant = task
            definition = layer[0]
            if is_ready:
                formula, inputs = entered.pop(task)
                literal = formula.build(self._circuit, [known.literals[each] for each, known in inputs])
                if (
                    self._keeps_house_events
                    and definition.kind is Kind.HOUSE_EVENT
                    and literal in (TRUE, FALSE)
                ):
                    literal = self._events.house_event(definition, literal == TRUE)
                variant.literals[layer] = literal
                yield
            elif layer in variant.literals:
                continue
            elif definition.kind is Kind.BASIC_EVENT:
                variant.literals[layer] = yield from self._basic_event(definition, variant)
            elif task in entered:
                raise NoNumber(f"gate '{definition.public_name}' depends on itself")
            else:
                formula = self._formula_of(layer, variant)
                _, inputs = entered[task] = formula, self._inputs(formula.events, variant, layer)
                stack.append((task, True))
                stack += [(each, False) for each in reversed(inputs) if each[0] not in each[1].literals]
        return [variant.literals[layer] for layer, variant in wanted]

    def _basic_event(self, event: Definition, variant: Variant) -> Steps[int]:
        yield from self._sensitivity.survey([event])
        is_flavourable = bool(self._sensitivity.of_definition(event))
        valuation = Valuation(variant.evaluator, (variant.flavours, variant.tests), is_flavourable)
        return (yield from self._events.basic_event(event, valuation))

    def _read(self, source: Node | Definition, layer: Layer | None) -> Formula:
        try:
            return self._reader.read(source)
        except Malformed as fault:
            raise NoNumber(fault.reason(_describe(layer))) from None


def _describe(layer: Layer | None) -> str:
    if layer is None:
        return "a collected formula"
    definition, depth = layer
    return f"{'a flavour of ' if depth else ''}{definition.kind.noun} '{definition.public_name}'"
