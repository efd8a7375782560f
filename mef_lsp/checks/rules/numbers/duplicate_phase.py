"""An alignment has two phases of one name.

Results are given by phase, so rename one, or merge the two.

    <define-alignment name="Year">
      <define-phase name="Running" time-fraction="0.5"/>
      <define-phase name="Running" time-fraction="0.5"/>
    </define-alignment>
"""

from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_value, see_first
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import repeats
from mef_lsp.checks.rules.numbers.phase_fraction import phases_of
from mef_lsp.model.units import Unit

RULE = Rule(__name__, ERROR)


class PhaseNameCheck(UnitCheck):
    tags = ("define-alignment",)

    def inspect(self, unit: Unit) -> Diagnostics:
        for name, phase, first in repeats(phases_of(unit.node)):
            problem = f"this alignment already has a phase {quoted(name)}"
            yield RULE.report(at_value(phase), problem, "rename one, or merge them", see_first(first))
