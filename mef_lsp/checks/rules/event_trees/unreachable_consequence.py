"""A consequence names a sequence that its initiating event cannot reach.

No path of the event's tree, or of the trees that it links, ends in that sequence, so the consequence never occurs.

    <define-initiating-event name="Pipe" event-tree="Leak"/>
    <define-consequence name="Release"><initiating-event name="Pipe"/><sequence name="Melt"/></define-consequence>
    <define-event-tree name="Leak">
      <define-sequence name="End"/><define-sequence name="Melt"/><initial-state><sequence name="End"/></initial-state>
    </define-event-tree>
"""

from functools import cache

from mef_lsp.base import graphs
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostics, Rule, at_value, see
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.checks.rules.common import resolved_references
from mef_lsp.checks.rules.event_trees._flow import STARTERS, Flow
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition

RULE = Rule(__name__, WARNING)


def check(flow: Flow) -> Diagnostics:
    @cache
    def ends_of(tree: Definition) -> set[Definition] | None:
        found = set(graphs.reachable([tree], flow.next))
        return found if all(flow.parts[each].is_whole for each in found) else None

    starters = (each for kind in STARTERS for each in flow.model.all_of(kind))
    is_in_doubt = any(each.node.is_broken or None in each.unit.targets for each in starters)
    for consequence in flow.model.all_of(Kind.CONSEQUENCE):
        named = {to.kind: (node, to) for node, to in resolved_references(consequence.unit) if to}
        if Kind.INITIATING_EVENT not in named or Kind.SEQUENCE not in named:
            continue
        (_, event), (node, sequence) = named[Kind.INITIATING_EVENT], named[Kind.SEQUENCE]
        trees = list(flow.started.get(event, ()))
        if not trees and not is_in_doubt:
            problem = f"{quoted(event.name)} starts no event tree, so it never reaches this sequence"
            yield RULE.report(at_value(node), problem, "give it one", see(event))
        elif len(trees) == 1 and (ends := ends_of(trees[0])) is not None and sequence not in ends:
            problem = f"no path from {quoted(event.name)} through {describe(trees[0])}"
            problem += f" ends in {quoted(sequence.name)}, so this consequence never occurs"
            yield RULE.report(
                at_value(node), problem, "correct the sequence or the initiating event", see(event)
            )
