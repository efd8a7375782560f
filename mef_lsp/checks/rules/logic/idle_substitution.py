"""A substitution, or its source, has no effect.

The target true adds nothing to a cut set, so with no source nothing changes. The target false discards the cut set,
so a source makes no difference.

    <define-substitution name="Tests">
      <hypothesis><basic-event name="TestA"/></hypothesis>
      <target><constant value="true"/></target>
    </define-substitution>
"""

from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_tag, at_value
from mef_lsp.checks.rules.logic._substitution import SubstitutionParts
from mef_lsp.model.units import Unit

RULE = Rule(__name__, WARNING, scram=ERROR)


class IdleCheck(UnitCheck):
    tags = ("define-substitution",)

    def inspect(self, unit: Unit) -> Diagnostics:
        substitution = SubstitutionParts(unit)
        if substitution.formula and substitution.changes_nothing:
            problem = "with no source and the target true, this substitution changes nothing"
            yield RULE.report(at_value(unit.node), problem, "to drop cut sets, write false")
        elif substitution.formula and substitution.has_idle_source and (source := unit.node.child("source")):
            problem = "the target false discards the whole cut set, so the source has no effect"
            yield RULE.report(at_tag(source), problem, "remove it")
