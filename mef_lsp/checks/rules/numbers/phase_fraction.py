"""A phase's time fraction lies outside (0, 1].

It is the share of the mission time that the phase lasts, not a percentage or a number of hours.

    <define-alignment name="Year"><define-phase name="Running" time-fraction="100"/></define-alignment>
"""

from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_value
from mef_lsp.checks.rules.common import real_number
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def phases_of(alignment: Node) -> list[Node]:
    return [each for each in alignment.children if each.tag == "define-phase" and not each.is_broken]


class FractionCheck(UnitCheck):
    tags = ("define-alignment",)

    def inspect(self, unit: Unit) -> Diagnostics:
        for phase in phases_of(unit.node):
            if (fraction := real_number(phase, "time-fraction")) is not None and not 0 < fraction <= 1:
                problem = f"a time fraction must lie in (0, 1], but this is {fraction:.12g}"
                advice = (
                    "write its share of the mission time" if fraction else "remove a phase that never occurs"
                )
                yield RULE.report(at_value(phase, "time-fraction"), problem, advice)
