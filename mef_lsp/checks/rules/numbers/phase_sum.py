"""The time fractions of an alignment do not sum to 1.

The phases must cover the whole mission time, once. A difference of up to 0.0001 counts as rounding.

    <define-alignment name="Year"><define-phase name="Running" time-fraction="0.9"/></define-alignment>
"""

from mef_lsp.analysis.values import content_of
from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_value
from mef_lsp.checks.rules.common import is_intact, is_one, real_number
from mef_lsp.checks.rules.numbers.phase_fraction import phases_of
from mef_lsp.model.units import Unit

RULE = Rule(__name__, ERROR)


class PhaseSumCheck(UnitCheck):
    tags = ("define-alignment",)

    def inspect(self, unit: Unit) -> Diagnostics:
        fractions = [real_number(phase, "time-fraction") or 0 for phase in phases_of(unit.node)]
        is_whole = is_intact(unit.node) and 0 < len(fractions) == len(content_of(unit.node))
        if is_whole and all(0 < each <= 1 for each in fractions) and not is_one(total := sum(fractions)):
            problem = f"the time fractions of the phases must sum to 1, but sum to {total:.6g}"
            advice = f"add a phase for the other {1 - total:.6g}, or " * (total < 1) + "correct them"
            yield RULE.report(at_value(unit.node), problem, advice)
