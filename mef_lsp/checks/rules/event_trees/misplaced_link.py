"""An `event-tree` link runs outside a sequence.

A link continues a path that has ended, so it belongs in a `define-sequence`, or in a rule that only sequences run.

    <define-event-tree name="Leak">
      <define-sequence name="End"/><initial-state><event-tree name="Fire"/><sequence name="End"/></initial-state>
    </define-event-tree>
    <define-event-tree name="Fire"><initial-state><sequence name="End"/></initial-state></define-event-tree>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostics, Related, Rule, at_value
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.event_trees._flow import Flow
from mef_lsp.model.kinds import Kind

RULE = Rule(__name__, ERROR)


def check(flow: Flow) -> Diagnostics:
    rules = list(flow.model.all_of(Kind.RULE))
    jumps = ((rule, jump) for rule in rules for jump in flow.parts[rule].jumps[::-1])
    own = {rule: jump.node for rule, jump in jumps if jump.target.kind is Kind.EVENT_TREE}
    links = flow.first_below(own, rules) if own else {}
    for owner, part in flow.parts.items():
        for node, target in part.jumps if owner.kind in (Kind.EVENT_TREE, Kind.BRANCH) else ():
            if target.kind is Kind.EVENT_TREE:
                advice = "move this into the path's define-sequence"
                yield RULE.report(at_value(node), "only a sequence may link to an event tree", advice)
            elif target.kind is Kind.RULE and (link := links.get(target)):
                problem = (
                    f"rule {quoted(target.name)} links to the event tree {quoted(link.get('name') or '')}"
                )
                problem += ", which only a sequence may do"
                advice = "run the rule in the define-sequence of this path"
                yield RULE.report(at_value(node), problem, advice, Related(at_value(link), "the link"))
