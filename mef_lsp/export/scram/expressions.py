"""Rewrites an expression so that SCRAM reads it, and gets the same value."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import isclose

from mef_lsp.analysis.operators import OPERATORS
from mef_lsp.analysis.rounding import settled
from mef_lsp.analysis.values import HOURS_PER_YEAR, Evaluator, Value, content_of
from mef_lsp.export import histograms
from mef_lsp.export.scram.notes import Notes
from mef_lsp.export.scram.terms import MISSION_TIME, Operation, Term, number
from mef_lsp.model.literals import TRUTH_TAGS, truth_of
from mef_lsp.model.symbols import Scope
from mef_lsp.syntax.tree import Node

_NEED_TWO = frozenset({"add", "sub", "mul", "div", "min", "max", "mean"})
_WITH_EDGES = frozenset({"eq", "df", "lt", "gt", "leq", "geq", "floor", "ceil", "mod", "not", "and", "or"})
_AT_AN_EDGE = (
    "An expression that lies on an edge, where SCRAM's rounding would decide it, is written as its value."
)


def _truth(value: bool | None) -> Operation:
    return Operation("bool", (), (("value", "true" if value else "false"),))


class ExpressionWriter:
    """For one definition or instruction. `parameter` gives the version that a reference means."""

    def __init__(
        self, evaluator: Evaluator, scope: Scope, parameter: Callable[[Node], Term], notes: Notes
    ) -> None:
        self._evaluator, self._scope, self._parameter, self._notes = evaluator, scope, parameter, notes

    def term(self, node: Node) -> Term:
        tag = node.tag
        if tag == "parameter":
            return self._parameter(node)
        if tag in ("float", "int"):
            text = (node.get("value") or "").removeprefix("+")
            return Operation("float" if len(text) > 9 else tag, (), (("value", text),))
        if tag in TRUTH_TAGS:
            return _truth(truth_of(node))
        if tag in ("system-mission-time", "mission-time"):
            is_in_years = node.get("unit") == "years"
            return Operation("div", (MISSION_TIME, number(HOURS_PER_YEAR))) if is_in_years else MISSION_TIME
        if tag.startswith("test-"):
            if self._evaluator.test:
                return _truth(self._evaluator.test(node))
            return Operation(
                tag,
                (),
                tuple((name, node.get(name) or "") for name in ("name", "state") if name in node.attrs),
            )
        if self._is_at_an_edge(node) and (value := self._value(node)).number is not None:
            self._notes.add(_AT_AN_EDGE)
            self._notes.worked_out(value)
            return number(value.number)
        return self._operation(node, tuple(map(self.term, content_of(node))))

    def _operation(self, node: Node, arguments: tuple[Term, ...]) -> Term:
        tag = node.tag
        if tag == "histogram" and self._evaluator.settings.profile != "scram":
            self._notes.add(histograms.NOTE)
            bins = [part for each in arguments[1:] if isinstance(each, Operation) for part in each.arguments]
            return histograms.histogram_mean("standard", [arguments[0], *bins], _applied)
        if len(arguments) == 1 and tag in _NEED_TWO:
            return arguments[0]
        if len(arguments) == 1 and tag in ("and", "or"):
            return Operation(tag, arguments * 2)
        return Operation(
            tag, arguments, (("name", node.get("name") or ""),) if tag == "extern-function" else ()
        )

    def _value(self, node: Node) -> Value:
        return self._evaluator.value(node, self._scope)

    def _is_at_an_edge(self, node: Node) -> bool:
        tag = node.tag
        if tag in ("ite", "switch"):
            cases = [node] if tag == "ite" else node.children[:-1]
            conditions = [self._value(each.children[0]) for each in cases]
            return any(each.is_true != bool(each.number) for each in conditions)
        if tag not in _WITH_EDGES and tag != "periodic-test":
            return False
        values = list(map(self._value, node.children))
        numbers = [each.number for each in values if each.number is not None]
        if len(numbers) < len(values):
            return False
        if tag == "periodic-test":
            return _jumps(numbers)
        return list(settled(tag, numbers, [each.error for each in values])) != numbers


def _applied(tag: str, arguments: Sequence[Term]) -> Term:
    return Operation(tag, tuple(arguments))


def _jumps(numbers: list[float]) -> bool:
    """Whether a periodic test starts or ends just at the time that is asked for."""
    compute = OPERATORS["periodic-test"][len(numbers)].compute
    before, after = (compute(*numbers[:-1], numbers[-1] * factor) for factor in (1 - 1e-10, 1 + 1e-10))
    return not isclose(before, after, rel_tol=1e-6)
