"""A hypothesis names a gate or a house event.

A hypothesis is tested against cut sets, which hold only basic events.

    <define-substitution name="Tests">
      <hypothesis><house-event name="Winter"/></hypothesis>
      <target><constant value="false"/></target>
    </define-substitution>
    <model-data><define-house-event name="Winter"/></model-data>
"""

from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_value, see
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.logic._substitution import SubstitutionParts
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit

RULE = Rule(__name__, ERROR)


class HypothesisCheck(UnitCheck):
    tags = ("define-substitution",)

    def inspect(self, unit: Unit) -> Diagnostics:
        substitution = SubstitutionParts(unit)
        for node in substitution.premises:
            event = substitution.events[node]
            if isinstance(event, Definition) and event.kind in (Kind.GATE, Kind.HOUSE_EVENT):
                problem = f"{quoted(event.name)} is {event.kind.with_article}"
                problem += ", but a hypothesis may name only basic events"
                yield RULE.report(at_value(node), problem, "", see(event))
