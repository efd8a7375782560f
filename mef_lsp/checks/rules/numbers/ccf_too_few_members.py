"""A CCF group has only one member.

A common cause needs two or more events. Add the others, or define the one as a plain basic event.

    <define-CCF-group name="Pumps" model="beta-factor">
      <members><basic-event name="PumpA"/></members>
      <distribution><float value="1e-3"/></distribution><factor><float value="0.1"/></factor>
    </define-CCF-group>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_tag
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, WARNING, scram=ERROR)


def check(members: Node) -> Diagnostics:
    if len(members.children) == 1:
        advice = "add the others, or define a plain basic event"
        yield RULE.report(at_tag(members), "a common cause needs at least 2 members", advice)
