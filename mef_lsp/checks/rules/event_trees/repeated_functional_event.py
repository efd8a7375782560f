"""A path forks twice on the same functional event.

A functional event has one state on a path. Named branches are followed, and then the report stands on the `branch`
that leads to the second fork.

    <define-functional-event name="Trip"/>
    <define-sequence name="End"/>
    <initial-state><fork functional-event="Trip"><path state="failure">
      <fork functional-event="Trip"><path state="failure"><sequence name="End"/></path></fork>
    </path></fork></initial-state>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Anchor, Diagnostic, Related, Rule, at_value
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)


def report(anchor: Anchor, event: Definition, earlier: Node) -> Diagnostic:
    shown, is_fork = quoted(event.name), anchor.node.tag == "fork"
    problem = f"this path has already forked on {shown}" if is_fork else f"this branch forks on {shown} again"
    problem += ", and an event has one state on a path"
    related = Related(at_value(earlier, "functional-event"), "the earlier fork")
    return RULE.report(anchor, problem, "remove one of the forks", related)
