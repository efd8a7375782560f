"""Translates gates and formulae, under flavours, into one circuit."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.circuit import FALSE, TRUE, Circuit
from mef_lsp.analysis.probability.events import Events
from mef_lsp.analysis.probability.flavours import PLAIN, TESTS, Flavours, Sensitivity
from mef_lsp.analysis.values import Evaluator, content_of
from mef_lsp.base.steps import Steps
from mef_lsp.model.kinds import Kind
from mef_lsp.model.literals import truth_of
from mef_lsp.model.model import Model
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import BROKEN_CONTENT, Node

REFERENCES = frozenset({"gate", "basic-event", "house-event", "event"})
ARGUMENT_COUNTS = {"not": 1, "imply": 2}
CONNECTIVES = frozenset({"and", "or", "not", "xor", "iff", "nand", "nor", "atleast", "cardinality", "imply"})

# A definition, and how many of its replacements apply.
Layer = tuple[Definition, int]


class Tests(NamedTuple):
    """The answers to test-event expressions. Equal keys mean equal answers."""

    key: Hashable
    answer: Callable[[Node], bool | None]


class Setting:
    """The model under some flavours, with what has been translated in it."""

    def __init__(self, model: Model, mission_time: float, flavours: Flavours, tests: Tests | None) -> None:
        self.bodies = {target: [each.body for each in chain] for target, chain in flavours}
        self.evaluator = Evaluator(model, mission_time, self.bodies, tests.answer if tests else None)
        self.literals: dict[Layer, int] = {}

    def layer(self, definition: Definition, within: Layer | None = None) -> Layer:
        if within is not None and within[0] is definition and within[1]:
            return definition, within[1] - 1
        return definition, len(self.bodies.get(definition, ()))


class Formulae:
    """Good for one revision of a model."""

    def __init__(self, model: Model, mission_time: float, expands_ccf: bool) -> None:
        self.model = model
        self.circuit = Circuit()
        self.events = Events(self.circuit)
        self._mission_time = mission_time
        self._expands_ccf = expands_ccf
        self._settings: dict[tuple[Flavours, Hashable], Setting] = {}
        self._plain = self.setting(PLAIN, None)

    def setting(self, flavours: Flavours, tests: Tests | None) -> Setting:
        key = flavours, tests and tests.key
        if key not in self._settings:
            self._settings[key] = Setting(self.model, self._mission_time, flavours, tests)
        return self._settings[key]

    def gate(self, definition: Definition) -> Steps[int]:
        yield from self._translate([(definition, 0)], self._plain, lambda _: True)
        return self._plain.literals[definition, 0]

    def collected(
        self, formula: Node, flavours: Flavours, tests: Tests | None, sensitivity: Sensitivity
    ) -> Steps[int]:
        """A formula at model level. Whatever does not notice the flavours is taken from the plain model."""
        setting = self.setting(flavours, tests)
        changed = sensitivity.mask(flavours) | (TESTS if tests else 0)
        nodes, layers = self._read(formula, self.model.scope, setting, None)

        def notices(definition: Definition) -> bool:
            mask = sensitivity.of_definition(definition)
            return bool(mask & changed)

        yield from self._translate(list(layers.values()), setting, notices)
        return self._combine(nodes, layers, setting, "a collected formula")

    def _translate(
        self, wanted: list[Layer], setting: Setting, notices: Callable[[Definition], bool]
    ) -> Steps[None]:
        literals = setting.literals
        entered: dict[Layer, tuple[list[Node], dict[Node, Layer]]] = {}
        stack = [(layer, False) for layer in reversed(wanted)]
        while stack:
            layer, is_ready = stack.pop()
            definition, depth = layer
            if is_ready:
                literals[layer] = self._combine(*entered.pop(layer), setting, _describe(layer))
            elif layer in literals:
                continue
            elif setting is not self._plain and not notices(definition):
                literals[layer] = yield from self.gate(definition)
            elif definition.kind is Kind.BASIC_EVENT:
                literals[layer] = yield from self._basic_event(definition, setting)
            elif layer in entered:
                raise NoNumber(f"gate '{definition.public_name}' depends on itself")
            elif (body := setting.bodies[definition][depth - 1] if depth else _body(definition)) is None:
                literals[layer] = FALSE
            else:
                scope = self.model.scope if depth else definition.unit.scope
                _, layers = entered[layer] = self._read(body, scope, setting, layer)
                stack.append((layer, True))
                stack += [(each, False) for each in reversed(layers.values()) if each not in literals]
            yield

    def _basic_event(self, event: Definition, setting: Setting) -> Steps[int]:
        evaluator, bodies = setting.evaluator, setting.bodies.get(event)
        in_group = event.is_ccf_member and self._expands_ccf
        if in_group and not bodies:
            return (yield from self.events.member(event, evaluator))
        value = evaluator.value(bodies[-1], self.model.scope) if bodies else evaluator.of(event)
        return self.events.independent(event, value, leaves_group=in_group)

    def _read(
        self, formula: Node, scope: Scope, setting: Setting, within: Layer | None
    ) -> tuple[list[Node], dict[Node, Layer]]:
        """The formula's elements, and what its references mean."""
        nodes = list(formula.walk())
        layers = {}
        for node in nodes:
            if damage := damage_of(node):
                raise NoNumber(f"{_describe(within)} {damage}")
            if node.tag in REFERENCES:
                outcome, target = self.model.resolve_node(node, scope)[:2]
                if target is None:
                    name = node.get("name") or ""
                    if outcome is Outcome.UNDECLARED:
                        raise NoNumber(f"basic event '{name}' is not defined, so it has no value")
                    fault = "is ambiguous" if outcome is Outcome.AMBIGUOUS else "does not resolve"
                    raise NoNumber(f"the reference to '{name}' in {_describe(within)} {fault}")
                layers[node] = setting.layer(target, within)
        return nodes, layers

    def _combine(self, nodes: list[Node], layers: dict[Node, Layer], setting: Setting, owner: str) -> int:
        literals: dict[Node, int] = {}
        for node in reversed(nodes):
            literal: int | None
            if node.tag in CONNECTIVES:
                literal = _connect(self.circuit, node, [literals[child] for child in node.children])
            elif node.children:
                literal = None
            elif node in layers:
                literal = setting.literals[layers[node]]
            else:
                truth = truth_of(node)
                literal = None if truth is None else TRUE if truth else FALSE
            if literal is None:
                raise NoNumber(f"<{node.tag}> in {owner} is not a valid formula")
            literals[node] = literal
        return literals[nodes[0]]


def _describe(layer: Layer | None) -> str:
    if layer is None:
        return "a collected formula"
    definition, depth = layer
    return f"{'a flavour of ' if depth else ''}{definition.kind.noun} '{definition.public_name}'"


def _body(definition: Definition) -> Node | None:
    """The formula of a gate or house event. None for a house event without a value."""
    content = content_of(definition.node)
    if damage := damage_of(definition.node, BROKEN_CONTENT):
        raise NoNumber(f"{_describe((definition, 0))} {damage}")
    if len(content) > 1 or (not content and definition.kind is Kind.GATE):
        raise NoNumber(f"{_describe((definition, 0))} has {'more than one' if content else 'no'} formula")
    return content[0] if content else None


def _bound(node: Node, attribute: str) -> int | None:
    text = (node.get(attribute) or "").removeprefix("+")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 100 else None


def _connect(circuit: Circuit, node: Node, arguments: list[int]) -> int | None:
    tag = node.tag
    if not arguments or len(arguments) != ARGUMENT_COUNTS.get(tag, len(arguments)):
        return None
    if tag in ("and", "nand", "not"):
        return circuit.all_of(arguments) ^ (tag != "and")
    if tag in ("or", "nor"):
        return circuit.any_of(arguments) ^ (tag != "or")
    if tag == "imply":
        return circuit.any_of([arguments[0] ^ 1, arguments[1]])
    if tag == "xor":
        return circuit.parity(arguments)
    if tag == "iff":
        # The standard makes it associative, so it holds when an even number of the arguments are false.
        return circuit.parity(argument ^ 1 for argument in arguments) ^ 1
    least, most = _bound(node, "min"), _bound(node, "max") if tag == "cardinality" else len(arguments)
    if least is None or most is None:
        return None
    return circuit.all_of([circuit.at_least(least, arguments), circuit.at_least(most + 1, arguments) ^ 1])
