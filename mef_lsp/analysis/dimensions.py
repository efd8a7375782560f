"""The units of expressions, worked out from those that parameters declare, and where they do not fit together.

No value is ever converted. A number with no unit fits anything, and one such as 8760 is taken for a conversion.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from mef_lsp.analysis.rounding import COMPARISONS
from mef_lsp.analysis.values import HOURS_PER_YEAR, Evaluator, expression_of
from mef_lsp.base import graphs
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node

TIME, COUNT, RATE = 1, 0, -1
_MOST_TRAINS = 5  # a smaller number by which an hourly rate is multiplied is taken for a count, not for hours


class Dimension(NamedTuple):
    power: int  # of time
    scale: float  # what a value is multiplied by to be in hours to that power
    units: tuple[str, ...]  # the declared units that went into it
    # The product of the numbers with no unit that went into it, which may hide a time or a conversion.
    multiplier: float = 1.0

    @property
    def unit(self) -> str | None:
        """The one that MEF has for it, if any."""
        same = (
            name for name, each in UNITS.items() if each.power == self.power and each.has_scale(self.scale)
        )
        return next(same, None)

    @property
    def is_sure(self) -> bool:
        """Whether it is a declared unit itself. A rate times a bare 24 is no rate."""
        return self.multiplier == 1 and self.units == (self.unit,)

    @property
    def frequency_unit(self) -> str | None:
        return self.unit if self.power == RATE else None

    @property
    def may_hide_hours(self) -> bool:
        """Whether it is a rate per hour times a bare number that could be a time."""
        return self.frequency_unit in ("hours-1", "fit") and self.multiplier > _MOST_TRAINS

    def has_scale(self, scale: float) -> bool:
        return math.isclose(self.scale, scale)

    def may_have_scale(self, scale: float) -> bool:
        """Also if its multiplier could be the conversion, rounded, halved or doubled."""
        return self.has_scale(scale) or not abs(math.log(self.scale / scale / self.multiplier)) > math.log(
            2.1
        )


UNITS = {
    name: Dimension(power, scale, (name,))
    for name, power, scale in (
        ("hours", TIME, 1.0),
        ("years", TIME, HOURS_PER_YEAR),
        ("hours-1", RATE, 1.0),
        ("years-1", RATE, 1 / HOURS_PER_YEAR),
        ("fit", RATE, 1e-9),
        ("demands", COUNT, 1.0),
    )
}
_PROBABILITY = Dimension(COUNT, 1.0, ())  # unlike a bare number, it is never a time or a conversion
# Of what holds a clash. It fits anything and is no bare number, so that nothing around it is reported too.
_SPOILT = Dimension(1000, 1.0, (), math.nan)
# By power, the scales that make sense. The inverse of a fit is the mean life that such a rate gives.
_SCALES = {TIME: (1.0, HOURS_PER_YEAR, 1e9), COUNT: (1.0,), RATE: (1.0, 1 / HOURS_PER_YEAR, 1e-9)}
_OTHER_YEARS = (1.0, *(hours / HOURS_PER_YEAR for hours in (8766, 8784)))
# What each argument of a built-in is, by their number.
_ROLES: dict[tuple[str, int], tuple[int | None, ...]] = {
    ("exponential", 2): (RATE, TIME),
    ("GLM", 4): (None, RATE, RATE, TIME),
    ("Weibull", 4): (TIME, None, TIME, TIME),
    ("periodic-test", 4): (RATE, TIME, TIME, TIME),
    ("periodic-test", 5): (RATE, RATE, TIME, TIME, TIME),
    ("periodic-test", 11): (RATE, RATE, RATE, TIME, TIME, None, TIME, None, None, None, TIME),
}
# All their arguments have one unit, which is that of the result.
_ALIKE = {
    "add",
    "sub",
    "min",
    "max",
    "mean",
    "mod",
    "neg",
    "abs",
    "floor",
    "ceil",
    "uniform-deviate",
    "normal-deviate",
}
_PRODUCTS = ("mul", "div")

Operand = tuple[Node, Dimension]


class Clash(NamedTuple):
    node: Node  # an expression
    dimension: Dimension
    other: Operand | None  # what it does not fit; None for a product whose own factors do not fit each other
    # What to multiply by to mend it, for each expression that needs it. None helps between a rate and a time.
    conversions: Sequence[tuple[Node, float]] = ()


class Dimensions:
    """Good for one revision of a model."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._evaluator = Evaluator(model)
        self._parameters: dict[Definition, Dimension | None] = {}

    def under(self, overrides: Mapping[Definition, Sequence[Node]]) -> Dimensions:
        """A parameter that declares no unit takes that of what it is set to. `overrides` are as in Evaluator."""
        undeclared = [
            each for each in overrides if each.kind is Kind.PARAMETER and "unit" not in each.node.attrs
        ]
        if not undeclared:
            return self
        flavoured, taken = Dimensions(self._model), dict[Definition, Dimension | None]()
        flavoured._evaluator = Evaluator(self._model, overrides=overrides)
        for parameter in undeclared:
            found = self.of_parameter(parameter)
            for expression in overrides[parameter]:
                flavoured._parameters = {**taken, parameter: found}
                found = flavoured.of(expression, self._model.scope) or found
            taken[parameter] = found
        flavoured._parameters = taken
        return flavoured

    def of(self, expression: Node, scope: Scope) -> Dimension | None:
        """None if no declared unit goes into it."""
        return self._infer(expression, scope, [])

    def frequency_unit(self, expression: Node, scope: Scope) -> str | None:
        """`years-1`, `hours-1` or `fit`, if the expression has that unit."""
        found = self.of(expression, scope)
        return found.frequency_unit if found else None

    def of_parameter(self, parameter: Definition) -> Dimension | None:
        """What it declares, or else what its expression has."""
        known = self._parameters

        def needed(each: Definition) -> list[Definition]:
            targets = () if "unit" in each.node.attrs else each.unit.targets
            return [
                other for other in targets if other and other.kind is Kind.PARAMETER and other not in known
            ]

        for group in graphs.components([parameter], needed) if parameter not in known else ():
            known.update(dict.fromkeys(group))
            node = group[0].node
            if "unit" in node.attrs:
                known[group[0]] = UNITS.get(node.get("unit") or "")
            elif len(group) == 1 and (expression := expression_of(node)):
                known[group[0]] = self.of(expression, group[0].unit.scope)
        return known[parameter]

    def clashes(self, holder: Node, scope: Scope) -> list[Clash]:
        """Those written in a definition or instruction. The clashes inside its parameters are theirs."""
        found: list[Clash] = []
        expression = expression_of(holder)
        if expression and (actual := self._infer(expression, scope, found)):
            declared = UNITS.get(holder.get("unit") or "") if holder.tag == "define-parameter" else None
            if holder.tag == "set-parameter" and (parameter := self._model.target(holder, scope)):
                declared = self.of_parameter(parameter)
            if declared:
                found += _unlike([(holder, declared), (expression, actual)])
        return found

    def _infer(self, expression: Node, scope: Scope, clashes: list[Clash]) -> Dimension | None:
        known: dict[Node, Dimension] = {}

        def operands(nodes: Sequence[Node]) -> list[Operand]:
            return [(node, known[node]) for node in nodes if node in known]

        for node in reversed(list(expression.walk())):
            tag, children, found, faults = node.tag, node.children, None, list[Clash]()
            if node.is_broken:
                continue
            if not children:
                found = self._leaf(node, scope)
            elif tag in _PRODUCTS and any(each is _SPOILT for _, each in operands(children)):
                found = _SPOILT
            elif tag in _PRODUCTS and operands(children):
                found = self._product(node, known, scope)
                if found and (node is expression or (node.parent and node.parent.tag not in _PRODUCTS)):
                    faults += _mixed_product(node, found)
            elif roles := _ROLES.get((tag, len(children))):
                pairs = zip(children, roles, strict=True)
                faults += _misfits(
                    tag, [((each, known[each]), role) for each, role in pairs if role and each in known]
                )
                found = _PROBABILITY
            elif alike := operands(_alike_arguments(node)):
                is_spoilt = _is_past_judging(alike)
                faults += () if is_spoilt else _unlike(alike)
                found = None if tag in COMPARISONS else _SPOILT if is_spoilt else _surest(alike)[1]
            clashes += faults
            if found:
                known[node] = _SPOILT if faults else found
        return known.get(expression)

    def _leaf(self, node: Node, scope: Scope) -> Dimension | None:
        if node.tag in ("system-mission-time", "mission-time"):
            return UNITS["years" if node.get("unit") == "years" else "hours"]
        if node.tag != "parameter" or (parameter := self._model.target(node, scope)) is None:
            return None
        found, written = self.of_parameter(parameter), node.get("unit")
        if written is None or written == parameter.node.get("unit"):
            return found
        # A reference that contradicts its parameter has its own report.
        return found or UNITS.get(written) if "unit" not in parameter.node.attrs else None

    def _product(self, node: Node, known: dict[Node, Dimension], scope: Scope) -> Dimension | None:
        power, scale, multiplier, units, numbers = 0, 1.0, 1.0, dict[str, None](), []
        for position, child in enumerate(node.children):
            is_divisor = node.tag == "div" and position > 0
            if each := known.get(child):
                power += -each.power if is_divisor else each.power
                scale *= 1 / each.scale if is_divisor else each.scale
                units.update(dict.fromkeys(each.units))
            number = each.multiplier if each else abs(self._evaluator.value(child, scope).number or math.nan)
            numbers.append(1 / number if is_divisor else number)
            multiplier *= numbers[-1]
        if not 1e-100 < scale < 1e100 or multiplier < 1e-100 or multiplier > 1e100:
            scale, multiplier = min(max(scale, 1e-100), 1e100), math.nan
        for number in (*numbers, multiplier):
            for goal in _SCALES.get(power, ()):
                if _converts(number, scale / goal):
                    return Dimension(power, goal, tuple(units), multiplier / number)
        return Dimension(power, scale, tuple(units), multiplier)


def _converts(number: float, conversion: float) -> bool:
    """Strict, since a frequency's unit hangs on it: 1.14e-4 may well be a probability."""
    years = _OTHER_YEARS if conversion > 1 else [1 / each for each in _OTHER_YEARS]
    return not math.isclose(conversion, 1) and any(
        math.isclose(number, conversion * year, rel_tol=1e-4) for year in years
    )


def _alike_arguments(node: Node) -> Sequence[Node]:
    tag, children = node.tag, node.children
    if tag in _ALIKE or tag in COMPARISONS:
        return children
    if tag == "switch":
        return [each.children[-1] if each.tag == "case" and each.children else each for each in children]
    if tag == "histogram":
        return [each.children[1] for each in children if each.tag == "bin" and len(each.children) == 2]
    if tag == "lognormal-deviate":
        return children[:1] if len(children) == 3 else ()
    return children[1:] if tag in ("ite", "gamma-deviate") else ()


def _surest(operands: list[Operand]) -> Operand:
    return min(operands, key=lambda each: (not each[1].is_sure, each[1].multiplier != 1))


def _is_past_judging(operands: list[Operand]) -> bool:
    """Rates of two units may each have been multiplied by a bare time, which would make them alike."""
    found = [each for _, each in operands]
    may_hide_times = not any(each.is_sure for each in found) and not all(
        each.multiplier <= 1 for each in found
    )
    return any(each is _SPOILT for each in found) or (
        may_hide_times and len({each.scale for each in found}) > 1
    )


def _unlike(operands: list[Operand]) -> Iterator[Clash]:
    """Of values that must have one unit."""
    other = _surest(operands)
    goal = other[1]
    for node, each in operands:
        if each.power != goal.power and each.is_sure and goal.is_sure:
            yield Clash(node, each, other)
            return
    if odd := [
        (node, each)
        for node, each in operands
        if each.power == goal.power and not each.may_have_scale(goal.scale)
    ]:
        yield Clash(*odd[0], other, [(node, each.scale / goal.scale) for node, each in odd])


def _misfits(tag: str, arguments: list[tuple[Operand, int]]) -> Iterator[Clash]:
    """Of a built-in, whose rates and times must all count in one unit of time."""
    if tag == "exponential" and [each.power for (_, each), _ in arguments] == [TIME, RATE]:
        arguments = [(operand, -role) for operand, role in arguments]  # it only multiplies them
    for (node, each), role in arguments if len(arguments) > 1 else ():
        if each.power != role and each.is_sure:
            yield Clash(node, each, next(other for other, _ in arguments if other[0] is not node))
            return
    operands = [operand for operand, role in arguments if operand[1].power == role]

    def fits(dimension: Dimension, hours: float) -> bool:
        return dimension.may_have_scale(hours**dimension.power)

    if not any(all(fits(each, hours) for _, each in operands) for hours in _SCALES[TIME]):
        odd = [(node, each) for node, each in operands if not fits(each, 1)]
        hours = odd[0][1].scale ** odd[0][1].power
        other = next((operand for operand in operands if not fits(operand[1], hours)), None)
        yield Clash(*odd[0], other, [(node, each.scale) for node, each in odd])


def _mixed_product(node: Node, product: Dimension) -> Iterator[Clash]:
    goals = _SCALES.get(product.power, ())
    if goals and not any(map(product.may_have_scale, goals)):
        goal = min(goals[:2], key=lambda each: abs(math.log(product.scale / each)))
        yield Clash(node, product, None, [(node, product.scale / goal)])
