"""A path forks on functional events against the order of their columns.

The order of the `define-functional-event` elements is that of the columns, and paths run from left to right. Each
pair of events is reported once, with its other places as related information. The standard orders the columns but
sets no rule for forks, and the paths keep their meaning, so only SCRAM refuses this.

    <define-functional-event name="Trip"/><define-functional-event name="Cooling"/>
    <define-sequence name="End"/>
    <initial-state><fork functional-event="Cooling"><path state="failure">
      <fork functional-event="Trip"><path state="failure"><sequence name="End"/></path></fork>
    </path></fork></initial-state>
"""

from mef_lsp.base.words import counted
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Anchor, Diagnostic, Related, Rule
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import text_order
from mef_lsp.model.symbols import Definition

RULE = Rule(__name__, WARNING, scram=ERROR)
_MOST_RELATED = 50


def report(early: Definition, late: Definition, anchors: list[Anchor]) -> Diagnostic:
    first, *others = sorted(anchors, key=lambda anchor: text_order(anchor.node))
    also = f" and in {counted(len(others), 'more place')}" if others else ""
    problem = f"{quoted(early.name)} comes after {quoted(late.name)} here{also}, but its column is before it"
    related = [Related(early, "its column"), *(Related(each, "here too") for each in others[:_MOST_RELATED])]
    return RULE.report(first, problem, "swap the forks, or the definitions of the two events", *related)
