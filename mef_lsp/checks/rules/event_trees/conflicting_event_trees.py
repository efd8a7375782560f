"""An initiating event is given two event trees.

An initiating event starts one tree, whether it names the tree itself or gets it from a group.

    <define-initiating-event name="PipeBreak" event-tree="Leak"/>
    <define-initiating-event-group name="Fires" event-tree="Fire">
      <initiating-event name="PipeBreak"/>
    </define-initiating-event-group>
    <define-event-tree name="Leak">
      <define-sequence name="End"/><initial-state><sequence name="End"/></initial-state>
    </define-event-tree>
    <define-event-tree name="Fire"><initial-state><sequence name="End"/></initial-state></define-event-tree>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Related, Rule, at_value
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.checks.rules.event_trees._flow import Flow

RULE = Rule(__name__, ERROR)


def check(flow: Flow) -> Diagnostics:
    for event, trees in flow.started.items():
        if len(trees) > 1:
            ways = [
                f"{quoted(tree.name)} by {'its own definition' if by is event else f'the group {quoted(by.name)}'}"
                for tree, by in trees.items()
            ]
            problem = (
                f"{quoted(event.name)} can start only one event tree, but is given {ways[0]} and {ways[1]}"
            )
            related = (Related(by, f"gives it {describe(tree)}") for tree, by in trees.items())
            yield RULE.report(at_value(event.node), problem, "remove one", *related)
