"""The mean is valid, but SCRAM expects samples that are not.

SCRAM gives every expression a range, and refuses a model unless the whole range is valid. Narrow the deviate, or
bound it with `min` or `max`. [Profiles](profiles.md#sample-ranges) gives the ranges.

    <define-basic-event name="PumpFails">
      <normal-deviate><float value="0.01"/><float value="0.005"/></normal-deviate>
    </define-basic-event>
"""

import math
from typing import NamedTuple

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Related, Rule, at_subject
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, None, scram=ERROR)
LIFE_DISTRIBUTIONS = frozenset({"exponential", "GLM", "Weibull", "periodic-test"})


class Sample(NamedTuple):
    value: float
    low: float
    high: float
    excludes_low: bool = False

    def __str__(self) -> str:
        return f"{'(' if self.excludes_low else '['}{self.low:.6g}, {self.high:.6g}]"

    # These are written so that NaN passes or fails as it does in SCRAM.

    def is_within(self, low: float, high: float) -> bool:
        return not any(number < low or number > high for number in (self.value, self.low, self.high))

    def is_not_negative(self) -> bool:
        return not self.value < 0 and self.low >= 0


def report(node: Node, demand: str, sample: Sample, *origin: Related) -> Diagnostic:
    if sample.low == sample.high or math.isnan(sample.low):
        taken, advice = f"it as {sample.value:.6g}", "correct the expression"
    else:
        taken, advice = f"its range as {sample}", "narrow that range, or bound it with <min> or <max>"
    return RULE.report(at_subject(node), f"SCRAM needs {demand}, but it takes {taken}", advice, *origin)
