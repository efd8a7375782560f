"""A formula's text, read once into a form that can be built into a circuit under many flavours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.probability.circuit import FALSE, TRUE, Circuit
from mef_lsp.analysis.values import content_of
from mef_lsp.model.kinds import Kind
from mef_lsp.model.literals import truth_of
from mef_lsp.model.model import Model
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import BROKEN_CONTENT, Node

REFERENCES = frozenset({"gate", "basic-event", "house-event", "event"})
CONNECTIVES = frozenset({"and", "or", "not", "xor", "iff", "nand", "nor", "atleast", "cardinality", "imply"})
_ARGUMENT_COUNTS = {"not": 1, "imply": 2}


class Malformed(Exception):
    """The words before and after the name of the formula's owner, or a reason that needs none."""

    def reason(self, owner: str) -> str:
        return owner.join(self.args)


class _Operation(NamedTuple):
    tag: str
    arguments: Sequence[int]  # indexes into the events, then TRUE and FALSE, then the earlier operations
    least: int = 0
    most: int = 0


class Formula(NamedTuple):
    events: Sequence[Definition]  # one for each reference
    operations: Sequence[_Operation]  # the last one gives the result

    def build(self, circuit: Circuit, events: Sequence[int]) -> int:
        literals = [*events, TRUE, FALSE]
        for operation in self.operations:
            literals.append(_connect(circuit, operation, [literals[each] for each in operation.arguments]))
        return literals[-1]


class FormulaReader:
    """Good for one revision of a model."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._formulae: dict[Node | Definition, Formula] = {}
        self._events: dict[tuple[str, str | None, str | None, Scope], Definition] = {}

    def read(self, source: Node | Definition) -> Formula:
        """A formula at model level, or that of a gate or house event."""
        if source not in self._formulae:
            self._formulae[source] = (
                self._body(source)
                if isinstance(source, Definition)
                else self.in_scope(source, self.model.scope)
            )
        return self._formulae[source]

    def _body(self, definition: Definition) -> Formula:
        if damage := damage_of(definition.node, BROKEN_CONTENT):
            raise Malformed("", f" {damage}")
        content = content_of(definition.node)
        if len(content) > 1 or (not content and definition.kind is Kind.GATE):
            raise Malformed("", f" has {'more than one' if content else 'no'} formula")
        # A house event without a value is false.
        return self.in_scope(content[0], definition.unit.scope) if content else Formula((), ())

    def in_scope(self, root: Node, scope: Scope) -> Formula:
        nodes = list(root.walk())
        events: list[Definition] = []
        indexes: dict[Node, int] = {}
        for node in nodes:
            if damage := damage_of(node):
                raise Malformed("", f" {damage}")
            if node.tag in REFERENCES:
                indexes[node] = len(events)
                events.append(self._event(node, scope))
        operations = []
        for node in reversed(nodes):
            if node.tag in CONNECTIVES:
                operations.append(_operation(node, [indexes[child] for child in node.children]))
                indexes[node] = len(events) + 1 + len(operations)
            elif node.children or (node not in indexes and truth_of(node) is None):
                raise _invalid(node)
            elif node not in indexes:
                indexes[node] = len(events) + (not truth_of(node))
        return Formula(events, operations or [_Operation("and", [indexes[root]])])

    def _event(self, reference: Node, scope: Scope) -> Definition:
        spelling = reference.tag, reference.attrs.get("name"), reference.attrs.get("type"), scope
        if spelling in self._events:
            return self._events[spelling]
        outcome, target = self.model.resolve_node(reference, scope)[:2]
        if target is not None:
            self._events[spelling] = target
            return target
        name = reference.get("name") or ""
        if outcome is Outcome.UNDECLARED:
            raise Malformed(f"basic event '{name}' is not defined, so it has no value")
        fault = "is ambiguous" if outcome is Outcome.AMBIGUOUS else "does not resolve"
        raise Malformed(f"the reference to '{name}' in ", f" {fault}")


def _invalid(node: Node) -> Malformed:
    return Malformed(f"<{node.tag}> in ", " is not a valid formula")


def _operation(node: Node, arguments: list[int]) -> _Operation:
    tag = node.tag
    if not arguments or len(arguments) != _ARGUMENT_COUNTS.get(tag, len(arguments)):
        raise _invalid(node)
    least = _bound(node, "min") if tag in ("atleast", "cardinality") else 0
    return _Operation(tag, arguments, least, _bound(node, "max") if tag == "cardinality" else len(arguments))


def _bound(node: Node, attribute: str) -> int:
    text = (node.get(attribute) or "").removeprefix("+")
    if not (text.isascii() and text.isdigit() and len(text) < 100):
        raise _invalid(node)
    return int(text)


def _connect(circuit: Circuit, operation: _Operation, arguments: list[int]) -> int:
    tag, _, least, most = operation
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
    return circuit.all_of([circuit.at_least(least, arguments), circuit.at_least(most + 1, arguments) ^ 1])
