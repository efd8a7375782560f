"""A CCF group lists a member twice.

The size of the group decides how its factors are read, so each member must stand once.

    <define-CCF-group name="Pumps" model="beta-factor">
      <members><basic-event name="PumpA"/><basic-event name="PumpA"/></members>
      <distribution><float value="1e-3"/></distribution><factor><float value="0.1"/></factor>
    </define-CCF-group>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Rule, at_value, see_first
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import repeats
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def check(members: Node) -> Diagnostics:
    for name, member, first in repeats(members.children):
        problem = f"{quoted(name)} is already a member of this group"
        yield RULE.report(
            at_value(member), problem, "remove it, or name the event that you meant", see_first(first)
        )
