"""The point value of MEF expressions. A random deviate gives its mean."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import expm1, fsum, isfinite, log, log1p, ulp
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.operators import BOOLEAN_OPERATORS, OPERATORS, SCRAM_OPERATORS, Operator
from mef_lsp.analysis.rounding import error_of, nearly_whole, settled
from mef_lsp.base.numbers import format_number
from mef_lsp.model.kinds import ANNOTATION_TAGS, Kind
from mef_lsp.model.literals import TRUTH_TAGS, truth_of
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import BROKEN_CONTENT, Node
from mef_lsp.workspace.settings import Settings

HOURS_PER_YEAR = 8760.0
DEFAULT_SETTINGS = Settings()
_NEARLY_ONE = 0.9999  # above this, subtracting from 1 loses digits that are shown

# Value.uses
MISSION_TIME = 1
EVENT_TEST = 2
DEVIATE = 4
HISTOGRAM = 8

# By profile.
HISTOGRAM_READINGS = {
    "standard": "Histograms are read as the standard does: a bin holds a value, weighted by its width.",
    "scram": "Histograms are read as SCRAM does: a bin holds the weight of its midpoint.",
}

# Fault.kind, beside those of analysis.operators
ARGUMENT_COUNT = "argument-count"
OVERFLOW = "overflow"

HOLDERS = frozenset(
    {
        "define-parameter",
        "define-basic-event",
        "set-parameter",
        "set-basic-event",
        "collect-expression",
        "distribution",
        "factor",
        "if",
    }
)


class Value(NamedTuple):
    """A number, or the reason why there is none."""

    number: float | None
    reason: str | None = None  # a phrase without a capital or a full stop; it may quote the model
    node: Node | None = None  # where the reason lies
    uses: int = 0
    is_boolean: bool = False
    complement: float | None = None  # 1 - number, where that is known better than by subtraction
    error: float = 0.0  # a bound on what rounding has done to the number

    @property
    def is_true(self) -> bool:
        return self.number is not None and nearly_whole(self.number, self.error) != 0


class Fault(NamedTuple):
    """A bad argument."""

    node: Node  # the argument, or the operator if none is to blame
    operator: Node
    kind: str
    message: str
    degenerate: bool = False  # a limiting case that still has a value; SCRAM refuses it
    reached: bool = True  # false in a branch of `ite` or `switch` that is not taken; SCRAM refuses it even so


# A parameter's definition, and how many of its overrides apply.
Layer = tuple[Definition, int]


def content_of(holder: Node) -> list[Node]:
    """The children, without label, attributes and foreign elements."""
    return [child for child in holder.children if child.tag not in ANNOTATION_TAGS and ":" not in child.tag]


def expression_of(holder: Node) -> Node | None:
    """The first expression inside a definition or an instruction."""
    return next(iter(content_of(holder)), None)


def format_value(value: Value) -> str:
    if value.number is None:
        return "unknown"
    return str(bool(value.number)).lower() if value.is_boolean else format_number(value.number)


class Evaluator:
    """Evaluates expressions of one revision of one model. It remembers parameters, so drop it after an edit.

    `overrides` takes a parameter to the expressions that flavours put in its place, oldest first: the last one
    counts, and where one names the parameter that it sets, it means the one before. `test` answers the two
    test-event elements.
    """

    def __init__(
        self,
        model: Model,
        settings: Settings = DEFAULT_SETTINGS,
        overrides: Mapping[Definition, Sequence[Node]] | None = None,
        test: Callable[[Node], bool | None] | None = None,
    ) -> None:
        self.model = model
        self.settings = settings
        self.mission_time = settings.mission_time
        self._operators = SCRAM_OPERATORS if settings.profile == "scram" else OPERATORS
        self.overrides = overrides or {}
        self.test = test
        self._parameters: dict[Layer, Value] = {}

    @property
    def parameters_read(self) -> set[Definition]:
        return {definition for definition, _ in self._parameters}

    def forget(self) -> None:
        """Makes it good for a later revision in which only parameters and events have changed."""
        self._parameters.clear()

    def of(self, definition: Definition) -> Value:
        """The value of a parameter or a basic event. A CCF member has its group's total probability."""
        if definition.kind is Kind.PARAMETER:
            return self._parameter((definition, len(self.overrides.get(definition, ()))))
        holder = definition.unit.node.child("distribution") if definition.is_ccf_member else definition.node
        return self.value(holder, definition.unit.scope) if holder else _missing(definition.node)

    def value(self, node: Node, scope: Scope | None = None) -> Value:
        """The value of an expression, or of the element that holds one. The scope defaults to its own."""
        expression = expression_of(node) if node.tag in HOLDERS else node
        if expression is None:
            return _missing(node)
        if node is not expression and (flaw := _flaw(node)):
            return flaw
        if expression.tag == "float":
            return _literal(expression)
        return self._evaluate(expression, scope or self._scope_of(node), None, [])[expression]

    def faults(self, node: Node, scope: Scope | None = None) -> list[Fault]:
        """The bad arguments written inside an expression or its holder. Those of its parameters are theirs."""
        expression = expression_of(node) if node.tag in HOLDERS else node
        if expression is None or expression.tag == "float":
            return []
        faults: list[Fault] = []
        values = self._evaluate(expression, scope or self._scope_of(node), None, faults)
        if not faults:
            return faults
        skipped: set[Node] = set()
        for choice in expression.walk():
            if choice.tag in ("ite", "switch") and choice not in skipped:
                for branch in _branches_not_taken(choice, values):
                    skipped.update(branch.walk())
        return [fault._replace(reached=fault.operator not in skipped) for fault in reversed(faults)]

    def _scope_of(self, node: Node) -> Scope:
        return next((placed.scope for placed in self.model.placements(node)), self.model.scope)

    def _parameter(self, wanted: Layer) -> Value:
        known = self._parameters
        stack = [wanted]
        entered: set[Layer] = set()
        while stack:
            layer = definition, depth = stack[-1]
            if layer in known and layer not in entered:
                stack.pop()
                continue
            expression = self.overrides[definition][depth - 1] if depth else expression_of(definition.node)
            scope = self.model.scope if depth else definition.unit.scope
            if expression is None:
                known[layer] = _missing(definition.node)
            elif not depth and (flaw := _flaw(definition.node)):
                known[layer] = flaw
            elif layer in entered:
                known[layer] = self._evaluate(expression, scope, layer, [])[expression]
                entered.remove(layer)
            else:
                entered.add(layer)
                # This stands until the value is found, so only a ring ever sees it.
                known[layer] = _unknown(definition.node, f"parameter '{definition.name}' depends on itself")
                references = (node for node in expression.walk() if node.tag == "parameter")
                needed = dict.fromkeys(self._layer(node, scope, layer) for node in references)
                stack.extend(other for other in needed if other and other not in known)
        return known[wanted]

    def _layer(self, reference: Node, scope: Scope, within: Layer | None) -> Layer | None:
        definition = self.model.target(reference, scope)
        if definition is None:
            return None
        if within is not None and within[0] is definition and within[1]:
            return definition, within[1] - 1
        return definition, len(self.overrides.get(definition, ()))

    def _evaluate(
        self, root: Node, scope: Scope, within: Layer | None, faults: list[Fault]
    ) -> dict[Node, Value]:
        values: dict[Node, Value] = {}
        for node in reversed(list(root.walk())):
            tag = node.tag
            if damage := damage_of(node):
                values[node] = _unknown(node, f"the expression {damage}")
            elif tag in OPERATORS:
                values[node] = _operation(node, self._operators[tag], values, faults)
            elif tag in ("ite", "switch"):
                values[node] = _choice(node, values)
            elif tag == "parameter":
                layer = self._layer(node, scope, within)
                if layer is None:
                    values[node] = _unknown(node, f"parameter '{node.get('name') or ''}' does not resolve")
                else:
                    values[node] = self._parameters.get(layer) or self._parameter(layer)
            else:
                values[node] = self._leaf(node)
        return values

    def _leaf(self, node: Node) -> Value:
        tag = node.tag
        if tag in ("float", "int") or tag in TRUTH_TAGS:
            return _literal(node)
        if tag in ("system-mission-time", "mission-time"):
            time = self.mission_time / (HOURS_PER_YEAR if node.get("unit") == "years" else 1)
            # It may be a phase's share, and 29% of 100 h is not 29 in floats.
            return Value(time, uses=MISSION_TIME, error=2 * ulp(time))
        if tag in ("test-initiating-event", "test-functional-event"):
            answer = self.test(node) if self.test else None
            if answer is None:
                what = "the initiating event" if tag == "test-initiating-event" else "the event-tree path"
                return Value(None, f"the test of '{node.get('name')}' depends on {what}", node, EVENT_TEST)
            return Value(float(answer), uses=EVENT_TEST, is_boolean=True)
        if tag == "extern-function":
            return _unknown(node, f"extern function '{node.get('name')}' is never called")
        return _unknown(node, f"<{tag}> is not an expression")


def _unknown(node: Node, reason: str) -> Value:
    return Value(None, reason, node)


def _missing(holder: Node) -> Value:
    name = holder.get("name")
    return _unknown(holder, f"'{name}' has no value" if name else f"<{holder.tag}> has no expression")


def _flaw(holder: Node) -> Value | None:
    """Why the holder's first expression cannot be trusted to be its value."""
    if damage := damage_of(holder, BROKEN_CONTENT):
        return _unknown(holder, f"<{holder.tag}> {damage}")
    if holder.tag != "if" and len(content_of(holder)) > 1:
        return _unknown(holder, f"<{holder.tag}> holds more than one expression")
    return None


def _literal(node: Node) -> Value:
    text = node.get("value") or ""
    if damage := damage_of(node):
        return _unknown(node, f"the expression {damage}")
    if node.tag in TRUTH_TAGS:
        truth = truth_of(node)
        if truth is None:
            return _unknown(node, f"'{text[:40]}' is neither true nor false")
        return Value(float(truth), is_boolean=True)
    try:
        # Python reads more than XML Schema does.
        number = float(text) if text.isascii() and "_" not in text else None
    except ValueError:
        number = None
    if number is None or not isfinite(number):
        return _unknown(node, f"'{text[:40]}' is not a {'number' if number is None else 'finite number'}")
    if node.tag == "int" and not text.lstrip("+-").isdigit():
        return _unknown(node, f"'{text[:40]}' is not a whole number")
    if _NEARLY_ONE < number <= 1 and len(text) > 5:
        from decimal import Decimal

        return Value(number, complement=max(0.0, float(1 - Decimal(text))))
    return Value(number + 0.0)


def _operands(node: Node) -> list[Node] | None:
    """The arguments, with a histogram's bins laid out in a row. None if the bins are malformed."""
    if node.tag != "histogram":
        return node.children
    bins = node.children[1:]
    if not bins or any(entry.tag != "bin" or damage_of(entry) or len(entry.children) != 2 for entry in bins):
        return None
    return [node.children[0], *(part for entry in bins for part in entry.children)]


def _operation(
    node: Node, forms: Mapping[int | None, Operator], values: dict[Node, Value], faults: list[Fault]
) -> Value:
    tag = node.tag
    operands = _operands(node)
    if operands is None:
        return _unknown(node, "the histogram lacks its lower bound or a whole bin")
    operator = forms.get(len(operands)) or (forms.get(None) if operands else None)
    if operator is None:
        counts = " or ".join(", ".join(str(count or 0) for count in forms).rsplit(", ", 1))
        wanted = (
            "at least 1 argument" if None in forms else f"{counts} argument{'' if counts == '1' else 's'}"
        )
        faults.append(Fault(node, node, ARGUMENT_COUNT, f"<{tag}> takes {wanted}, not {len(operands)}"))
        return _unknown(node, faults[-1].message)

    arguments = [values[operand] for operand in operands]
    uses = DEVIATE | HISTOGRAM if tag == "histogram" else DEVIATE if tag.endswith("-deviate") else 0
    for argument in arguments:
        uses |= argument.uses
    numbers: Sequence[float | None] = [argument.number for argument in arguments]
    known, errors = [each for each in numbers if each is not None], [argument.error for argument in arguments]
    if len(known) == len(numbers):
        numbers = settled(tag, known, errors)
    complaints = operator.complaints(tag, numbers)
    faults.extend(Fault(operands[found.position], node, *found[1:]) for found in reversed(complaints))
    for complaint in complaints:
        if not complaint.degenerate:
            reason = complaint.message[0].lower() + complaint.message[1:]
            return Value(None, reason, operands[complaint.position], uses)
    if None in numbers:
        if (tag == "and" and 0 in numbers) or (tag == "or" and any(numbers)):
            return Value(float(tag == "or"), uses=uses, is_boolean=True)
        return arguments[numbers.index(None)]._replace(uses=uses)
    try:
        number = float(operator.compute(*numbers)) + 0.0
    except (ArithmeticError, ValueError):
        number = float("inf")
    if not isfinite(number):
        faults.append(Fault(node, node, OVERFLOW, f"The result of <{tag}> is too large to compute"))
        return Value(None, f"the result of <{tag}> is too large to compute", node, uses)
    complement = operator.complement(*numbers) if operator.complement else None
    error = error_of(tag, known, errors, number)
    if tag == "sub" and len(numbers) == 2 and numbers[0] == 1:
        exact = arguments[1].complement
        number, complement = number if exact is None else exact, numbers[1]
    elif tag in ("add", "sub") and round(number) in (0, 1):
        number = nearly_whole(number, error)  # 1 - 0.9 - 0.1 is no negative probability
    elif tag in ("mul", "div") and 1 < number <= 1 + error:
        number = 1.0  # nor is (0.1 + 0.2) / 0.3 one above 1
    elif tag in ("exp", "pow", "mul") and _NEARLY_ONE < number <= 1:
        complement = _gap_to_one(tag, known, [argument.complement for argument in arguments])
    return Value(
        number,
        uses=uses,
        is_boolean=tag in BOOLEAN_OPERATORS,
        complement=complement,
        error=error,
    )


def _gap_to_one(tag: str, numbers: Sequence[float], complements: Sequence[float | None]) -> float | None:
    """Keeps the digits of 1 - exp(-x), 1 - (1 - p)^n and 1 - (1 - p)(1 - q), when they are written out."""
    if tag == "exp":
        exponent = numbers[0]
    else:
        bases, power = (numbers[:1], numbers[1]) if tag == "pow" else (numbers, 1.0)
        if not all(0 < base <= 1 for base in bases):
            return None
        exponent = power * fsum(
            log1p(-gap) if gap is not None and gap < 0.5 else log(base)
            for base, gap in zip(bases, complements, strict=False)
        )
    return 0.0 - expm1(exponent) if exponent <= 0 else None


def _cases(node: Node) -> list[tuple[Node | None, Node]] | None:
    """The conditions and results of `ite` or `switch`, the default last. None if it is malformed."""
    children = node.children
    if node.tag == "ite":
        return [(children[0], children[1]), (None, children[2])] if len(children) == 3 else None
    cases = children[:-1]
    if not children or any(
        case.tag != "case" or damage_of(case) or len(case.children) != 2 for case in cases
    ):
        return None
    return [*((case.children[0], case.children[1]) for case in cases), (None, children[-1])]


def _choice(node: Node, values: dict[Node, Value]) -> Value:
    uses = 0
    for condition, result in _cases(node) or ():
        decision = Value(1.0) if condition is None else values[condition]
        uses |= decision.uses
        if decision.number is None or decision.is_true:
            chosen = decision if decision.number is None else values[result]
            return chosen._replace(uses=uses | chosen.uses)
    return _unknown(node, f"<{node.tag}> is incomplete")


def _branches_not_taken(node: Node, values: dict[Node, Value]) -> list[Node]:
    skipped: list[Node] = []
    decided = False
    for condition, result in _cases(node) or ():
        if decided:
            skipped.extend(part for part in (condition, result) if part is not None)
        elif condition is not None and values[condition].number == 0:
            skipped.append(result)
        elif condition is not None and values[condition].number is not None:
            decided = True
    return skipped
