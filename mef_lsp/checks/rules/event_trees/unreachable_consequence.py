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
from mef_lsp.checks.engine.diagnostic import WARNING, Anchor, Diagnostics, Rule, at_value, see
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.checks.rules.common import resolved_references
from mef_lsp.checks.rules.event_trees._flow import Flow
from mef_lsp.model.kinds import STARTERS, Kind
from mef_lsp.model.symbols import Definition

RULE = Rule(__name__, WARNING)
_EVENT, _SEQUENCE = Kind.INITIATING_EVENT, Kind.SEQUENCE


class Consequences:
    """The sequence that each consequence names, by its initiating event."""

    def __init__(self) -> None:
        self._events: dict[Definition, Definition] = {}
        self.by_event: dict[Definition, dict[Definition, Definition]] = {}

    def forget(self, consequence: Definition) -> None:
        if event := self._events.pop(consequence, None):
            del self.by_event[event][consequence]
            if not self.by_event[event]:
                del self.by_event[event]

    def read(self, consequence: Definition) -> None:
        named = {each.kind: each for each in consequence.unit.targets if each}
        if (event := named.get(_EVENT)) and (sequence := named.get(_SEQUENCE)):
            self._events[consequence] = event
            self.by_event.setdefault(event, {})[consequence] = sequence


def check(flow: Flow, consequences: Consequences) -> Diagnostics:
    @cache
    def ends_of(tree: Definition) -> set[Definition] | None:
        found = set(graphs.reachable([tree], flow.next))
        return found if all(flow.parts[each].is_whole for each in found) else None

    starters = (each for kind in STARTERS for each in flow.model.all_of(kind))
    is_in_doubt = any(each.node.is_broken or None in each.unit.targets for each in starters)
    for event, sequences in consequences.by_event.items():
        trees = list(flow.started.get(event, ()))
        if not trees and not is_in_doubt:
            problem = f"{quoted(event.name)} starts no event tree, so it never reaches this sequence"
            for consequence, sequence in sequences.items():
                yield RULE.report(_at(consequence, sequence), problem, "give it one", see(event))
        # Most often the tree's own paths end in them all.
        elif len(trees) == 1 and set(sequences.values()).difference(flow.parts[trees[0]].targets):
            for consequence, sequence in sequences.items():
                if (ends := ends_of(trees[0])) is not None and sequence not in ends:
                    problem = f"no path from {quoted(event.name)} through {describe(trees[0])}"
                    problem += f" ends in {quoted(sequence.name)}, so this consequence never occurs"
                    advice = "correct the sequence or the initiating event"
                    yield RULE.report(_at(consequence, sequence), problem, advice, see(event))


def _at(consequence: Definition, sequence: Definition) -> Anchor:
    return at_value({to: node for node, to in resolved_references(consequence.unit)}[sequence])
