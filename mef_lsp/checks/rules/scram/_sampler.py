"""Runs a model's expressions through SCRAM's view of them (_sample_ranges.py)."""

from __future__ import annotations

import math
from typing import NamedTuple

from mef_lsp.analysis.operators import OPERATORS
from mef_lsp.analysis.values import expression_of
from mef_lsp.base import graphs
from mef_lsp.checks.rules.common import real_number
from mef_lsp.checks.rules.scram import _sample_ranges as sample_ranges
from mef_lsp.checks.rules.scram.sample_range import Sample
from mef_lsp.model.kinds import Kind
from mef_lsp.model.literals import truth_in
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node


class Refusal(NamedTuple):
    operator: Node
    argument: Node
    sample: Sample
    demand: str


def _parameters_of(definition: Definition) -> list[Definition]:
    return [each for each in definition.unit.targets if each is not None and each.kind is Kind.PARAMETER]


def _operands(node: Node) -> list[Node] | None:
    """With the pairs of a histogram or switch laid out in a row. None if one is not a pair."""
    pairs = [child for child in node.children if child.tag in ("bin", "case")]
    if any(len(pair.children) != 2 for pair in pairs):
        return None
    if node.tag in ("histogram", "switch"):
        expected = node.children[1:] if node.tag == "histogram" else node.children[:-1]
        if pairs != expected or len(node.children) < (2 if node.tag == "histogram" else 1):
            return None
    return [
        part
        for child in node.children
        for part in (child.children if child.tag in ("bin", "case") else [child])
    ]


class Sampler:
    """Good for one revision of a model. A sample is None where a fault, reported elsewhere, leaves it unknown."""

    def __init__(self, model: Model, mission_time: float) -> None:
        self._model, self._mission_time = model, mission_time
        self._parameters: dict[Definition, Sample | None] = {}

    def sample(self, expression: Node, scope: Scope) -> tuple[Sample | None, list[Refusal]]:
        samples: dict[Node, Sample | None] = {}
        refusals: list[Refusal] = []
        for node in reversed(list(expression.walk())):
            if node.is_broken:
                samples[node] = None
            elif node.tag in OPERATORS or node.tag in ("ite", "switch"):
                samples[node] = _operation(node, samples, refusals)
            else:
                samples[node] = self._leaf(node, scope)
        return samples[expression], refusals

    def _leaf(self, node: Node, scope: Scope) -> Sample | None:
        if node.tag == "parameter":
            target = self._model.target(node, scope)
            return self.parameter(target) if target else None
        if node.tag == "system-mission-time":
            return Sample(self._mission_time, 0.0, self._mission_time)
        if node.tag in ("test-initiating-event", "test-functional-event"):
            return Sample(0.0, 0.0, 1.0)
        if node.tag == "bool":
            return None if (truth := truth_in(node)) is None else sample_ranges.point(float(truth))
        number = real_number(node, "value") if node.tag in ("float", "int") else None
        return None if number is None or math.isinf(number) else sample_ranges.point(number)

    def parameter(self, wanted: Definition) -> Sample | None:
        known = self._parameters
        if wanted not in known:
            for group in graphs.components(
                [wanted], lambda each: [p for p in _parameters_of(each) if p not in known]
            ):
                known.update(dict.fromkeys(group))
                expression = expression_of(group[0].node)
                if len(group) == 1 and expression is not None:
                    known[group[0]] = self.sample(expression, group[0].unit.scope)[0]
        return known[wanted]


def _operation(node: Node, samples: dict[Node, Sample | None], refusals: list[Refusal]) -> Sample | None:
    tag, operands = node.tag, _operands(node)
    if operands is None:
        return None
    arguments = [samples[operand] for operand in operands]
    known = [argument for argument in arguments if argument is not None]
    if tag in ("ite", "switch"):
        if len(known) < len(arguments) or (tag == "ite" and len(known) != 3):
            return None
        return sample_ranges.choose(known[:-1:2], [*known[1::2], known[-1]])
    if len(operands) not in OPERATORS[tag] and not (operands and None in OPERATORS[tag]):
        return None
    unmet = dict(sample_ranges.unmet_demands(tag, arguments))
    refusals += [
        Refusal(node, operands[at], sample, demand)
        for at, demand in unmet.items()
        if (sample := arguments[at])
    ]
    return None if unmet or len(known) < len(arguments) else sample_ranges.apply(tag, known)
