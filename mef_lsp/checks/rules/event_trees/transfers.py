"""Where paths go across trees and rules: links, what is collected on the way, and what starts and ends them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from mef_lsp.base import graphs
from mef_lsp.checks.engine.check import Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Related, at_tag, at_value
from mef_lsp.checks.rules.common import resolved_references, scram_limit
from mef_lsp.checks.rules.event_trees import tree_rules as rules
from mef_lsp.checks.rules.event_trees.tree_outline import COLLECT_TAGS, Part
from mef_lsp.checks.rules.logic.cycles import ring_diagnostic, rings_in, text_order
from mef_lsp.checks.rules.names.reference_messages import describe, quoted
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

_STARTERS = (Kind.INITIATING_EVENT, Kind.INITIATING_EVENT_GROUP)


def _targets(definition: Definition, *kinds: Kind) -> list[Definition]:
    return [each for each in definition.unit.targets if each is not None and each.kind in kinds]


class Transfers:
    """`parts` has every branch, sequence and rule, and each tree's initial state under the tree."""

    def __init__(self, context: Context, parts: Mapping[Definition, Part]) -> None:
        self._context = context
        self._model = context.model
        self._parts = parts
        self._trees = sorted(self._model.all_of(Kind.EVENT_TREE), key=text_order)

    def faults(self) -> Iterator[Diagnostic]:
        if any(jump.node.tag == "event-tree" for part in self._parts.values() for jump in part.jumps):
            yield from self._misplaced_links()
            yield from self._link_rings()
        if (
            self._context.is_scram
            and len({tag for part in self._parts.values() for tag in part.collects}) > 1
        ):
            yield from self._mixed_collections()
        started = self._started_trees()
        yield from self._conflicting_trees(started)
        yield from self._unreachable_consequences(started)

    def _next(self, owner: Definition) -> list[Definition]:
        return [target for target in self._parts[owner].targets if target in self._parts]

    def _first_below(
        self, own: Mapping[Definition, Node], starts: list[Definition]
    ) -> dict[Definition, Node]:
        """For each part, its own node, or else one from a part that it leads to."""
        found: dict[Definition, Node] = {}
        for group in graphs.components(starts, self._next):
            ordered = sorted(group, key=text_order) if len(group) > 1 else group
            nodes = [own[each] for each in ordered if each in own]
            nodes = nodes or [
                found[other] for each in ordered for other in self._next(each) if other in found
            ]
            if nodes:
                found.update({each: own.get(each, nodes[0]) for each in group})
        return found

    def _misplaced_links(self) -> Iterator[Diagnostic]:
        all_rules = list(self._model.all_of(Kind.RULE))
        jumps = ((rule, jump) for rule in all_rules for jump in self._parts[rule].jumps[::-1])
        own = {rule: jump.node for rule, jump in jumps if jump.target.kind is Kind.EVENT_TREE}
        links = self._first_below(own, all_rules) if own else {}
        for owner, part in self._parts.items():
            for node, target in part.jumps if owner.kind in (Kind.EVENT_TREE, Kind.BRANCH) else ():
                if target.kind is Kind.EVENT_TREE:
                    message = (
                        "only a sequence may link to an event tree; move this into the path's define-sequence"
                    )
                    yield Diagnostic(rules.MISPLACED_LINK, at_value(node), message)
                elif target.kind is Kind.RULE and (link := links.get(target)):
                    message = (
                        f"rule {quoted(target.name)} links to the event tree {quoted(link.get('name') or '')}, "
                        "which only a sequence may do; run the rule in the define-sequence of this path"
                    )
                    yield Diagnostic(
                        rules.MISPLACED_LINK, at_value(node), message, (Related(at_value(link), "the link"),)
                    )

    def _link_rings(self) -> Iterator[Diagnostic]:
        def within_tree(owner: Definition) -> list[Definition]:
            return [each for each in self._next(owner) if each.kind is not Kind.EVENT_TREE]

        links: dict[Definition, dict[Definition, Node]] = {tree: {} for tree in self._trees}
        for tree in self._trees:
            for owner in graphs.reachable([tree], within_tree):
                for node, target in self._parts[owner].jumps:
                    if target.kind is Kind.EVENT_TREE:
                        links[tree].setdefault(target, node)
        for knot in graphs.knots(self._trees, links.__getitem__):
            for ring in rings_in(knot, links.__getitem__):
                yield ring_diagnostic(ring, links[ring[-1]][ring[0]])

    def _mixed_collections(self) -> Iterator[Diagnostic]:
        owners = [owner for owner in self._parts if owner.kind in (Kind.EVENT_TREE, Kind.BRANCH)]
        formulae, factors = (
            self._first_below(
                {owner: part.collects[tag] for owner, part in self._parts.items() if tag in part.collects},
                owners,
            )
            for tag in COLLECT_TAGS
        )
        reported: set[object] = set()
        mixed = [owner for owner in owners if owner in formulae and owner in factors]
        for owner in sorted(mixed, key=lambda each: (each.kind is Kind.BRANCH, text_order(each))):
            formula, factor = formulae[owner], factors[owner]
            if reported.isdisjoint((owner.inner or owner.scope, factor)):
                reported.update((owner.inner or owner.scope, factor))
                message = (
                    f"{describe(owner)} collects both formulae and expressions, which SCRAM does not allow; "
                    "give this value to a basic event, and collect that as a formula"
                )
                yield scram_limit(at_tag(factor), message, Related(at_tag(formula), "a collected formula"))

    def _started_trees(self) -> dict[Definition, dict[Definition, Definition]]:
        """For each initiating event, its trees, each with the event or group that names it."""
        started: dict[Definition, dict[Definition, Definition]] = {}
        starters = [each for kind in _STARTERS for each in sorted(self._model.all_of(kind), key=text_order)]
        for starter in starters:
            for tree in _targets(starter, Kind.EVENT_TREE):
                is_group = starter.kind is Kind.INITIATING_EVENT_GROUP
                for each in graphs.reachable([starter], _members) if is_group else [starter]:
                    if each.kind is Kind.INITIATING_EVENT:
                        started.setdefault(each, {}).setdefault(tree, starter)
        return started

    def _conflicting_trees(
        self, started: dict[Definition, dict[Definition, Definition]]
    ) -> Iterator[Diagnostic]:
        for event, trees in started.items():
            if len(trees) > 1:
                ways = [
                    f"{quoted(tree.name)} by {'its own definition' if by is event else f'the group {quoted(by.name)}'}"
                    for tree, by in trees.items()
                ]
                message = f"{quoted(event.name)} can start only one event tree, but is given {ways[0]} and {ways[1]}"
                related = tuple(Related(by, f"gives it {describe(tree)}") for tree, by in trees.items())
                yield Diagnostic(
                    rules.CONFLICTING_EVENT_TREES, at_value(event.node), f"{message}; remove one", related
                )

    def _unreachable_consequences(
        self, started: dict[Definition, dict[Definition, Definition]]
    ) -> Iterator[Diagnostic]:
        reached: dict[Definition, set[Definition] | None] = {}
        for consequence in self._model.all_of(Kind.CONSEQUENCE):
            named = {
                target.kind: (node, target)
                for node, target in resolved_references(consequence.unit)
                if target
            }
            if Kind.INITIATING_EVENT not in named or Kind.SEQUENCE not in named:
                continue
            (_, event), (node, sequence) = named[Kind.INITIATING_EVENT], named[Kind.SEQUENCE]
            trees = list(started.get(event, ()))
            if not trees and not self._has_doubtful_starter():
                message = f"{quoted(event.name)} starts no event tree, so it never reaches this sequence; give it one"
            elif len(trees) == 1:
                if trees[0] not in reached:
                    found = set(graphs.reachable(trees, self._next))
                    reached[trees[0]] = found if all(self._parts[each].is_whole for each in found) else None
                if (ends := reached[trees[0]]) is None or sequence in ends:
                    continue
                message = (
                    f"no path from {quoted(event.name)} through {describe(trees[0])} ends in {quoted(sequence.name)}, "
                    "so this consequence never occurs; correct the sequence or the initiating event"
                )
            else:
                continue
            yield Diagnostic(
                rules.UNREACHABLE_CONSEQUENCE, at_value(node), message, (Related(event, describe(event)),)
            )

    def _has_doubtful_starter(self) -> bool:
        starters = (each for kind in _STARTERS for each in self._model.all_of(kind))
        return any(each.node.is_broken or None in each.unit.targets for each in starters)


def _members(starter: Definition) -> list[Definition]:
    return _targets(starter, *_STARTERS) if starter.kind is Kind.INITIATING_EVENT_GROUP else []
