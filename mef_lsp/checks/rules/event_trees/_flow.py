"""Where paths go across trees and rules: links, what is collected on the way, and what starts them."""

from collections.abc import Mapping

from mef_lsp.base import graphs
from mef_lsp.checks.engine.diagnostic import Diagnostics, Related, at_tag
from mef_lsp.checks.engine.wording import describe
from mef_lsp.checks.rules.common import definition_order
from mef_lsp.checks.rules.event_trees._outline import Jump, TreePart
from mef_lsp.checks.rules.logic import reference_cycle
from mef_lsp.checks.rules.scram.scram_limit import report_limit
from mef_lsp.model.event_trees import COLLECT_TAGS
from mef_lsp.model.kinds import STARTERS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node


def _targets(definition: Definition, *kinds: Kind) -> list[Definition]:
    return [each for each in definition.unit.targets if each is not None and each.kind in kinds]


def _members(starter: Definition) -> list[Definition]:
    return _targets(starter, *STARTERS) if starter.kind is Kind.INITIATING_EVENT_GROUP else []


class Flow:
    """The graph of a model's trees, branches, sequences and rules, in which each leads to those that it names."""

    def __init__(self, model: Model, parts: Mapping[Definition, TreePart]) -> None:
        self.model = model
        self.parts = parts  # of every branch, sequence and rule, and each tree's initial state under the tree
        # For each initiating event its trees, each with the event or group that names it.
        self.started: dict[Definition, dict[Definition, Definition]] = {}
        groups = sorted(model.all_of(Kind.INITIATING_EVENT_GROUP), key=definition_order)
        for event in model.all_of(Kind.INITIATING_EVENT):
            if trees := _targets(event, Kind.EVENT_TREE):
                self.started[event] = dict.fromkeys(trees, event)
        for starter in groups:
            for tree in _targets(starter, Kind.EVENT_TREE):
                for each in graphs.reachable([starter], _members):
                    if each.kind is Kind.INITIATING_EVENT:
                        self.started.setdefault(each, {}).setdefault(tree, starter)

    def next(self, owner: Definition) -> list[Definition]:
        return [target for target in self.parts[owner].targets if target in self.parts]

    def first_below(self, own: Mapping[Definition, Node], starts: list[Definition]) -> dict[Definition, Node]:
        """For each part, its own node, or else one from a part that it leads to."""
        found: dict[Definition, Node] = {}
        for group in graphs.components(starts, self.next):
            ordered = sorted(group, key=definition_order) if len(group) > 1 else group
            nodes = [own[each] for each in ordered if each in own]
            nodes = nodes or [found[later] for each in ordered for later in self.next(each) if later in found]
            if nodes:
                found.update({each: own.get(each, nodes[0]) for each in group})
        return found

    def link_rings(self) -> Diagnostics:
        def within_tree(owner: Definition) -> list[Definition]:
            return [each for each in self.next(owner) if each.kind is not Kind.EVENT_TREE]

        trees = sorted(self.model.all_of(Kind.EVENT_TREE), key=definition_order)
        links: dict[Definition, dict[Definition, Jump]] = {tree: {} for tree in trees}
        for tree in trees:
            for owner in graphs.reachable([tree], within_tree):
                for jump in self.parts[owner].jumps:
                    if jump.target.kind is Kind.EVENT_TREE:
                        links[tree].setdefault(jump.target, jump)
        for knot in graphs.knots(trees, links.__getitem__):
            for ring in reference_cycle.rings_in(knot, links.__getitem__):
                yield reference_cycle.report(ring, links[ring[-1]].values())

    def mixed_collections(self) -> Diagnostics:
        """SCRAM refuses a tree that collects both formulae and expressions."""
        owners = [owner for owner in self.parts if owner.kind in (Kind.EVENT_TREE, Kind.BRANCH)]
        own = [
            {d: p.collects[tag] for d, p in self.parts.items() if tag in p.collects} for tag in COLLECT_TAGS
        ]
        formulae, factors = (self.first_below(each, owners) if all(own) else {} for each in own)
        reported: set[object] = set()
        mixed = [owner for owner in owners if owner in formulae and owner in factors]
        for owner in sorted(mixed, key=lambda each: (each.kind is Kind.BRANCH, definition_order(each))):
            if reported.isdisjoint((owner.inner or owner.scope, factors[owner])):
                reported.update((owner.inner or owner.scope, factors[owner]))
                problem = (
                    f"{describe(owner)} collects both formulae and expressions, which SCRAM does not allow"
                )
                advice = "give this value to a basic event, and collect that as a formula"
                related = Related(at_tag(formulae[owner]), "a collected formula")
                yield report_limit(at_tag(factors[owner]), problem, advice, related)
