"""A substitution lists a source twice.

The source is a set, so the repeat has no effect. Often a line was copied and its name not changed.

    <define-substitution name="Tests">
      <hypothesis><basic-event name="TestA"/></hypothesis>
      <source><basic-event name="TestA"/><basic-event name="TestA"/></source>
      <target><constant value="true"/></target>
    </define-substitution>
"""

from functools import partial

from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_value, see_first
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.logic._substitution import SubstitutionParts
from mef_lsp.checks.rules.logic.repeated_argument import remove_repeat
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, WARNING, scram=ERROR)


class SourceCheck(UnitCheck):
    tags = ("define-substitution",)

    def inspect(self, unit: Unit) -> Diagnostics:
        substitution, seen = SubstitutionParts(unit), dict[object, Node]()
        for node in substitution.sources:
            if not node.is_broken and (first := seen.setdefault(substitution.events[node], node)) is not node:
                problem, fix = (
                    f"{quoted(node.get('name') or '')} is already a source",
                    partial(remove_repeat, node),
                )
                yield RULE.report(
                    at_value(node), problem, "remove it, or correct the name", see_first(first), fix=fix
                )
