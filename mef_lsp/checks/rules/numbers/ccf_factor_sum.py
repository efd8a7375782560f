"""The factors of a `phi-factor` group do not sum to 1.

They share out the whole probability of a member. A difference of up to 0.0001 counts as rounding. The standard
advises this sum without requiring it, so only SCRAM refuses another.

    <define-CCF-group name="Pumps" model="phi-factor">
      <members><basic-event name="PumpA"/><basic-event name="PumpB"/></members>
      <distribution><float value="1e-3"/></distribution>
      <factors><factor><float value="0.9"/></factor><factor><float value="0.2"/></factor></factors>
    </define-CCF-group>
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mef_lsp.analysis.values import Evaluator, expression_of
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_tag
from mef_lsp.checks.rules.common import is_intact, is_one
from mef_lsp.checks.rules.scram.scram_limit import report_limit
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

if TYPE_CHECKING:
    from mef_lsp.checks.rules.scram._sampler import Sampler

RULE = Rule(__name__, WARNING, scram=ERROR)


def factors_of(group: Node) -> list[Node]:
    """Empty if a fault that is reported elsewhere leaves the list in doubt."""
    holder = group.child("factors") or group
    found = [child for child in holder.children if child.tag == "factor"]
    is_complete = len(found) == (1 if holder is group else len(holder.children))
    return found if is_complete and is_intact(group) and is_intact(holder) else []


def check(unit: Unit, evaluator: Evaluator, sampler: Sampler | None) -> Diagnostics:
    factors = factors_of(unit.node) if unit.node.get("model") == "phi-factor" else []
    expressions = [expression for factor in factors if (expression := expression_of(factor))]
    if not factors or len(expressions) < len(factors):
        return
    anchor = at_tag(unit.node.child("factors") or factors[0])
    numbers = [evaluator.value(each, unit.scope).number for each in expressions]
    if None not in numbers and not is_one(total := sum(filter(None, numbers))):
        yield RULE.report(anchor, f"phi factors must sum to 1, but these sum to {total:.6g}")
    elif sampler is not None:
        samples = [sample for each in expressions if (sample := sampler.sample(each, unit.scope)[0])]
        low, high = sum(each.low for each in samples), sum(each.high for each in samples)
        if len(samples) == len(factors) and not (is_one(low) and is_one(high)):
            problem = f"SCRAM needs every sample of the phi factors to sum to 1, not {low:.6g} to {high:.6g}"
            yield report_limit(anchor, problem, "write plain numbers")
