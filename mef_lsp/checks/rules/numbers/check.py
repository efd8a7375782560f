"""Expressions: their arguments, their units, and the values of those that are probabilities."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from mef_lsp.analysis import operators, values
from mef_lsp.analysis.values import Evaluator, Fault, content_of, expression_of
from mef_lsp.base.numbers import format_number
from mef_lsp.base.words import counted
from mef_lsp.checks.engine.check import Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Related, Severity, at_tag, at_value
from mef_lsp.checks.engine.tagged import TaggedCheck
from mef_lsp.checks.rules.common import (
    ERROR,
    EXPRESSION_HOSTS,
    WARNING,
    at_subject,
    is_intact,
    real_number,
    scram_limit,
    whole_number,
)
from mef_lsp.checks.rules.names.reference_messages import describe, quoted
from mef_lsp.checks.rules.numbers import number_rules as rules
from mef_lsp.checks.rules.numbers.ccf_groups import factor_sum
from mef_lsp.checks.rules.scram.sample_ranges import (
    FOLDED,
    LIFE_DISTRIBUTIONS,
    NOT_NEGATIVE,
    PROBABILITY,
    Sample,
)
from mef_lsp.checks.rules.scram.sampler import Refusal, Sampler
from mef_lsp.model.symbols import Scope
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import Node

_PROBABILITY_HOLDERS = frozenset({"define-basic-event", "set-basic-event", "distribution", "factor"})
_RULE_OF_FAULT = {
    operators.DIVISION_BY_ZERO: (rules.DIVISION_BY_ZERO, "correct the divisor"),
    operators.DOMAIN: (rules.INVALID_ARGUMENT, ""),
    operators.NEGATIVE: (rules.NEGATIVE_VALUE, ""),
    operators.PROBABILITY: (rules.PROBABILITY_RANGE, ""),
    operators.DISTRIBUTION: (rules.INVALID_ARGUMENT, ""),
    values.ARGUMENT_COUNT: (rules.ARGUMENT_COUNT, ""),
    values.OVERFLOW: (rules.UNDEFINED_VALUE, "check its arguments"),
}


class NumberCheck:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._model = context.model
        self._units = TaggedCheck(context, EXPRESSION_HOSTS, self._check)

    def update(self, changes: Changes | None) -> None:
        self._evaluator = Evaluator(self._model, self._context.settings.mission_time)
        self._sampler = Sampler(self._context) if self._context.is_scram else None
        self._units.update(changes)

    def diagnostics(self) -> Iterable[Diagnostic]:
        return self._units.diagnostics()

    def _check(self, context: Context, unit: Unit) -> Iterator[Diagnostic]:
        is_sound = True
        for holder in unit.nodes():
            if holder.tag in values.HOLDERS and (expression := expression_of(holder)) is not None:
                if self._is_routine(expression, unit.scope):
                    continue
                for diagnostic in self._expression(holder, expression, unit.scope):
                    is_sound = is_sound and diagnostic.rule is not rules.PROBABILITY_RANGE
                    yield diagnostic
        if is_sound and unit.node.tag == "define-CCF-group":
            yield from factor_sum(unit, self._evaluator, self._sampler)

    def _is_routine(self, expression: Node, scope: Scope) -> bool:
        """The two forms that most basic events have, when they are sound, need no evaluation."""
        if expression.tag == "float":
            return 0 <= (real_number(expression, "value") or 0) <= 1
        return expression.tag == "exponential" and all(
            self._is_rate_or_time(each, scope) for each in expression.children
        )

    def _is_rate_or_time(self, node: Node, scope: Scope) -> bool:
        if node.children or "unit" in node.attrs:
            return False
        if node.tag == "float":
            return 0 <= (real_number(node, "value") or 0) < math.inf
        target = self._model.target(node, scope) if node.tag == "parameter" else None
        if target is None:
            return node.tag == "system-mission-time"
        sample = self._sampler.parameter(target) if self._sampler else None
        return (self._evaluator.of(target).number or 0) >= 0 and (
            sample is None or NOT_NEGATIVE.holds(sample)
        )

    def _expression(self, holder: Node, expression: Node, scope: Scope) -> Iterator[Diagnostic]:
        for node in expression.walk():
            if not node.is_broken:
                yield from self._written(node, scope)
        sample, refusals = self._sampler.sample(expression, scope) if self._sampler else (None, [])
        refused = {refusal.operator for refusal in refusals}
        explained = set()
        for fault in self._evaluator.faults(expression, scope) if expression.children else ():
            # The grammar counts the arguments of the other operators.
            if fault.kind != values.ARGUMENT_COUNT or (
                fault.operator.tag == "periodic-test" and is_intact(fault.node)
            ):
                explained.add(fault.node)
                yield self._bad_argument(fault, fault.operator in refused, scope)
        yield from (
            self._refused(refusal, scope) for refusal in refusals if refusal.argument not in explained
        )
        if expression.tag in LIFE_DISTRIBUTIONS:
            return  # sound arguments give a probability
        if holder.tag in _PROBABILITY_HOLDERS:
            yield from self._probability(holder, expression, sample, scope)
        elif (
            holder.tag == "collect-expression"
            and (number := self._evaluator.value(holder, scope).number or 0) < 0
        ):
            message = f"the collected factor is {number:.6g}, which makes the sequence's probability negative"
            yield Diagnostic(rules.PROBABILITY_RANGE, at_subject(expression), message, severity=WARNING)

    def _written(self, node: Node, scope: Scope) -> Iterator[Diagnostic]:
        """What is wrong with one element, whatever the values around it."""
        tag = node.tag
        if tag == "float":
            if not math.isfinite(number := real_number(node, "value") or 0):
                message = f"{quoted(node.get('value') or '')} is not a finite number; write one, such as 1e-3"
                is_probability = node.parent is not None and node.parent.tag in _PROBABILITY_HOLDERS
                is_error = math.isinf(number) and (is_probability or self._context.is_scram)
                yield Diagnostic(
                    rules.UNDEFINED_VALUE, at_subject(node), message, severity=ERROR if is_error else None
                )
        elif tag == "int":
            if not -(2**31) <= (whole_number(node, "value") or 0) < 2**31:
                yield scram_limit(at_subject(node), "SCRAM's <int> has only 32 bits; write <float>")
        elif tag == "parameter":
            if "unit" in node.attrs:
                yield from self._unit(node, scope)
        elif tag == "system-mission-time":
            if node.get("unit") not in (None, "hours"):
                yield scram_limit(
                    at_value(node, "unit"), "SCRAM's mission time is in hours only; convert it with <div>"
                )
        elif tag == "extern-function":
            yield from self._call(node, scope)
        elif (tag in FOLDED or tag == "mean") and len(node.children) == 1 and is_intact(node):
            yield scram_limit(
                at_tag(node), f"SCRAM's <{tag}> needs 2 or more arguments; write the argument alone"
            )

    def _unit(self, node: Node, scope: Scope) -> Iterator[Diagnostic]:
        from mef_lsp import grammar

        target, expected = self._model.target(node, scope), node.get("unit") or ""
        if target is None or target.node.is_broken or (actual := target.node.get("unit")) == expected:
            return
        units = next(iter(grammar.types_of("define-parameter"))).attributes["unit"].datatype
        if not units.accepts(expected) or (actual is not None and not units.accepts(actual)):
            return
        place, related = at_value(node, "unit"), Related(target, describe(target))
        if actual is None:
            message = f"{quoted(target.name)} has no unit, and SCRAM needs both to agree; give it one, or remove this"
            yield scram_limit(place, message, related)
        else:
            message = f"{quoted(target.name)} is in {actual}, not {expected}, and is not converted; correct one unit"
            yield Diagnostic(rules.UNIT_MISMATCH, place, message, (related,), data={"replacements": [actual]})

    def _call(self, node: Node, scope: Scope) -> Iterator[Diagnostic]:
        target = self._model.target(node, scope)
        if target is not None and is_intact(node) and is_intact(target.node):
            wanted, given = len(content_of(target.node)) - 1, len(node.children)
            if 0 <= wanted != given:
                message = f"{quoted(target.name)} is declared with {counted(wanted, 'argument')}, but is given {given}"
                yield Diagnostic(
                    rules.ARGUMENT_COUNT, at_value(node), message, (Related(target, describe(target)),)
                )

    def _bad_argument(self, fault: Fault, is_refused: bool, scope: Scope) -> Diagnostic:
        rule, advice = _RULE_OF_FAULT[fault.kind]
        message = fault.message[0].lower() + fault.message[1:]
        severity: Severity | None = WARNING
        if fault.kind == values.ARGUMENT_COUNT or is_refused:
            severity = None
            advice = "SCRAM refuses it" if fault.degenerate else advice
        elif self._sampler is None and fault.reached and not fault.degenerate and not _is_arguable(fault):
            severity = None
        if not fault.reached:
            message += ", in an arm that is not taken"
        message = f"{message}; {advice}" if advice else message
        return Diagnostic(rule, at_subject(fault.node), message, self._origin(fault.node, scope), severity)

    def _refused(self, refusal: Refusal, scope: Scope) -> Diagnostic:
        operator, argument, sample, demand = refusal
        message = f"SCRAM needs this argument of <{operator.tag}> to be {demand}, but {_takes(sample)}"
        return Diagnostic(rules.SAMPLE_RANGE, at_subject(argument), message, self._origin(argument, scope))

    def _probability(
        self, holder: Node, expression: Node, sample: Sample | None, scope: Scope
    ) -> Iterator[Diagnostic]:
        value = self._evaluator.value(holder, scope)
        is_refused = sample is not None and not PROBABILITY.holds(sample)
        is_outside = value.number is not None and not 0 <= value.number <= 1
        if not is_outside and not is_refused:
            return
        name = holder.get("name")
        subject = f"the probability of {quoted(name)}" if name else f"the {holder.tag} of a CCF group"
        place, related = at_subject(expression), self._origin(expression, scope)
        if value.number is not None and is_outside:
            shown = format_number(value.number)
            message = f"{subject} must lie in [0, 1], but is {shown}"
            if value.uses & values.MISSION_TIME:
                message += f" at a mission time of {self._context.settings.mission_time:g} hours"
            # Tools read the bins of a histogram in two ways.
            severity = WARNING if value.uses & values.HISTOGRAM and not is_refused else None
            yield Diagnostic(rules.PROBABILITY_RANGE, place, message, related, severity)
        elif sample is not None:
            message = f"SCRAM needs {subject} to stay within [0, 1], but {_takes(sample)}"
            yield Diagnostic(rules.SAMPLE_RANGE, place, message, related)

    def _origin(self, node: Node, scope: Scope) -> tuple[Related, ...]:
        target = self._model.target(node, scope) if node.tag == "parameter" else None
        return (Related(target, f"the value comes from {describe(target)}"),) if target else ()


def _is_arguable(fault: Fault) -> bool:
    """Whether SCRAM loads it, or the standard can be read to allow it."""
    tag = fault.operator.tag
    return (
        fault.kind == values.OVERFLOW
        or tag == "histogram"
        or (tag == "pow" and fault.kind == operators.DOMAIN)
    )


def _takes(sample: Sample) -> str:
    if sample.low == sample.high or math.isnan(sample.low):
        return f"it takes it as {sample.value:.6g}; correct the expression"
    return f"it takes its range as {sample}; narrow that range, or bound it with <min> or <max>"
