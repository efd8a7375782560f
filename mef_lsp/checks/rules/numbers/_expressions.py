"""One pass over expressions, which evaluates each once for all the rules about its values."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING

from mef_lsp.analysis import operators, values
from mef_lsp.analysis.values import Evaluator, Fault, content_of, expression_of
from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic, Diagnostics, Related, Severity, at_subject
from mef_lsp.checks.engine.wording import describe
from mef_lsp.checks.rules.common import EXPRESSION_HOSTS, real_number
from mef_lsp.checks.rules.numbers import (
    argument_count,
    ccf_factor_sum,
    division_by_zero,
    invalid_argument,
    negative_value,
    probability_range,
    undefined_value,
    unit_mismatch,
)
from mef_lsp.checks.rules.numbers._histograms import with_other_reading
from mef_lsp.checks.rules.numbers.probability_range import PROBABILITY_HOLDERS
from mef_lsp.checks.rules.scram import sample_range, scram_limit
from mef_lsp.checks.rules.scram.sample_range import LIFE_DISTRIBUTIONS
from mef_lsp.checks.rules.setters import varies_by_path
from mef_lsp.model.symbols import Scope
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import Node

if TYPE_CHECKING:
    from mef_lsp.checks.rules.scram._sampler import Sampler

_REPORTS = {
    operators.DIVISION_BY_ZERO: (division_by_zero.RULE, "correct the divisor"),
    operators.DOMAIN: (invalid_argument.RULE, ""),
    operators.NEGATIVE: (negative_value.RULE, ""),
    operators.PROBABILITY: (probability_range.RULE, ""),
    operators.DISTRIBUTION: (invalid_argument.RULE, ""),
    values.ARGUMENT_COUNT: (argument_count.RULE, ""),
    values.OVERFLOW: (undefined_value.RULE, "check its arguments"),
}
_VALUE_RULES = {division_by_zero.RULE, invalid_argument.RULE, negative_value.RULE, probability_range.RULE}
_NOT_TAKEN = ", in an arm that is not taken"


class ExpressionCheck(UnitCheck):
    tags = EXPRESSION_HOSTS
    _sampler: Sampler | None = None

    def update(self, changes: Changes | None) -> None:
        self._evaluator = Evaluator(self.model, self.settings)
        if self.is_scram:
            from mef_lsp.checks.rules.scram._sampler import Sampler

            self._sampler = Sampler(self.model, self.settings.mission_time)
        super().update(changes)

    def inspect(self, unit: Unit) -> list[Diagnostic]:
        found: list[Diagnostic] = []
        for holder in unit.nodes():
            expression = expression_of(holder) if holder.tag in values.HOLDERS else None
            if expression is not None and not self._is_routine(expression, unit.scope):
                found += self._written(expression, unit.scope)
                faults = list(self._evaluated(holder, expression, unit.scope))
                if faults and not self.is_scram and self._is_never_run(holder, unit.scope):
                    faults = [
                        _as_doubt(each, _NOT_TAKEN) if _is_value_error(each) else each for each in faults
                    ]
                found += with_other_reading(faults, self._evaluator, holder, unit.scope)
        if unit.node.tag == "define-CCF-group" and all(
            each.rule is not probability_range.RULE for each in found
        ):
            found += ccf_factor_sum.check(unit, self._evaluator, self._sampler)
        return found

    def diagnostics(self) -> Diagnostics:
        """A `set-parameter` anywhere can mend a value, so that is asked afresh each time."""
        for unit, found in self.found.items():
            for each in found:
                is_open = (
                    not self.is_scram
                    and _is_value_error(each)
                    and varies_by_path(self.model, each.anchor.node, unit.scope)
                )
                yield _as_doubt(each, ", unless a set-parameter changes it first") if is_open else each

    def _is_never_run(self, instruction: Node, scope: Scope) -> bool:
        """Whether it stands in the arm of an `if` that its condition rules out."""
        for arm, choice in pairwise((instruction, *instruction.ancestors())):
            if choice.tag == "if" and arm in (parts := content_of(choice))[1:]:
                condition = self._evaluator.value(choice, scope)
                if condition.number is not None and condition.is_true != (arm is parts[1]):
                    return True
        return False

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
        target = self.model.target(node, scope) if node.tag == "parameter" else None
        if target is None:
            return node.tag == "system-mission-time"
        sample = self._sampler.parameter(target) if self._sampler else None
        return (self._evaluator.of(target).number or 0) >= 0 and (sample is None or sample.is_not_negative())

    def _written(self, expression: Node, scope: Scope) -> Diagnostics:
        """What is wrong with single elements, whatever the values around them."""
        for node in expression.walk():
            if node.is_broken:
                continue
            if node.tag == "float":
                yield from undefined_value.check(node, self.is_scram)
            elif node.tag == "parameter" and "unit" in node.attrs:
                yield from unit_mismatch.check(node, self.model.target(node, scope))
            elif node.tag == "extern-function":
                yield from argument_count.check_call(node, self.model.target(node, scope))
            elif self.is_scram:
                yield from scram_limit.check_operand(node)

    def _evaluated(self, holder: Node, expression: Node, scope: Scope) -> Diagnostics:
        sample, refusals = self._sampler.sample(expression, scope) if self._sampler else (None, [])
        refused, explained = {refusal.operator for refusal in refusals}, set()
        for fault in self._evaluator.faults(expression, scope) if expression.children else ():
            if fault.kind != values.ARGUMENT_COUNT or argument_count.is_left_by_the_grammar(fault):
                explained.add(fault.node)
                yield self._bad_argument(fault, fault.operator in refused, scope)
        for operator, argument, taken, demand in refusals:
            if argument not in explained:
                demand = f"this argument of <{operator.tag}> to be {demand}"
                yield sample_range.report(argument, demand, taken, *self._origin(argument, scope))
        if expression.tag in LIFE_DISTRIBUTIONS:
            return  # sound arguments give a probability
        if holder.tag == "collect-expression":
            yield from probability_range.check_factor(expression, self._evaluator.value(holder, scope))
        elif holder.tag in PROBABILITY_HOLDERS:
            value, origin = self._evaluator.value(holder, scope), self._origin(expression, scope)
            yield from probability_range.check(holder, expression, value, sample, self.settings, origin)

    def _bad_argument(self, fault: Fault, is_refused: bool, scope: Scope) -> Diagnostic:
        rule, advice = _REPORTS[fault.kind]
        severity: Severity | None = WARNING
        if fault.kind == values.ARGUMENT_COUNT or is_refused:
            severity, advice = None, "SCRAM refuses it" if fault.degenerate else advice
        elif not self.is_scram and fault.reached and not fault.degenerate and not _is_arguable(fault):
            severity = None
        problem = fault.message[0].lower() + fault.message[1:]
        problem += "" if fault.reached else _NOT_TAKEN
        origin = self._origin(fault.node, scope)
        return rule.report(at_subject(fault.node), problem, advice, *origin, severity=severity)

    def _origin(self, node: Node, scope: Scope) -> list[Related]:
        target = self.model.target(node, scope) if node.tag == "parameter" else None
        return [Related(target, f"the value comes from {describe(target)}")] if target else []


def _is_value_error(diagnostic: Diagnostic) -> bool:
    return diagnostic.rule in _VALUE_RULES and diagnostic.severity is None


def _as_doubt(error: Diagnostic, remark: str) -> Diagnostic:
    """An error would withhold the numbers of paths that never meet this value. Those that do have none anyway."""
    return error._replace(problem=error.problem + remark, severity=WARNING)


def _is_arguable(fault: Fault) -> bool:
    """Whether SCRAM loads it, or the standard can be read to allow it."""
    is_power = fault.operator.tag == "pow" and fault.kind == operators.DOMAIN
    return is_power or fault.kind == values.OVERFLOW or fault.operator.tag == "histogram"
