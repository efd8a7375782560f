"""A definition depends on itself.

Gates, parameters, branches, rules, linked event trees, initiating-event groups or consequences refer to each other in
a ring, so none of them has a meaning. The message shows the ring, and stands on the reference that closes it. Remove
or redirect any one reference of the ring.

    <define-gate name="NoPower"><gate name="NoCooling"/></define-gate>
    <define-gate name="NoCooling"><gate name="NoPower"/></define-gate>
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain

from mef_lsp.base import graphs
from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Related, Rule, at_value
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.checks.rules.common import definition_order, resolved_references
from mef_lsp.model.kinds import Kind
from mef_lsp.model.rings import RING_FAMILIES
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Changes
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, ERROR)
# The check of event trees finds the rings of branches and of links, and reports them through `report`.
_ALONG_PATHS = {Kind.BRANCH, Kind.EVENT_TREE, Kind.SEQUENCE}
_FAMILIES = {
    kind: family - _ALONG_PATHS for kind, family in RING_FAMILIES.items() if kind not in _ALONG_PATHS
}
_MOST_RINGS_IN_A_KNOT = 10
_MOST_SHOWN = 12
_MOST_RELATED = 50
_MOST_SEARCHES = 20


def rings_in(
    knot: list[Definition], successors: Callable[[Definition], Collection[Definition]]
) -> Iterator[list[Definition]]:
    """Rings that share no reference, so that one wrong reference gives one report."""
    members = set(knot)
    edges = {each: [other for other in successors(each) if other in members] for each in knot}
    for _ in range(_MOST_RINGS_IN_A_KNOT):
        ring = graphs.shortest_ring(min(knot, key=definition_order), edges.__getitem__)
        yield ring
        for each, following in zip(ring, [*ring[1:], ring[0]], strict=True):
            edges[each] = [other for other in edges[each] if other is not following]
        knot = list(chain.from_iterable(graphs.knots(knot, edges.__getitem__)))
        if not knot:
            return


def report(ring: list[Definition], references: Iterable[tuple[Node, Definition | None]]) -> Diagnostic:
    """`references` are those of the ring's last member, among which one closes the ring."""
    first = ring[0]
    shown = ring if len(ring) <= _MOST_SHOWN else [*ring[: _MOST_SHOWN - 3], ring[-1]]
    names = [excerpt(each.public_name, 60) for each in (*shown, first)]
    if shown is not ring:
        names.insert(-2, f"({len(ring) - len(shown):,} more)")
    verb = "links back to" if first.kind is Kind.EVENT_TREE else "depends on"
    problem = f"{first.kind.noun} {quoted(first.name)} {verb} itself in a cycle: {' → '.join(names)}"
    advice = "remove this reference" if len(ring) == 1 else "remove one of these references"
    related = (Related(each, f"{describe(each)} is on the cycle") for each in ring[:_MOST_RELATED])
    closing = next(node for node, target in references if target is first)
    return RULE.report(at_value(closing), problem, advice, *related)


def _successors(definition: Definition) -> list[Definition]:
    family = _FAMILIES[definition.kind]
    return [target for target in definition.unit.targets if target is not None and target.kind in family]


class CycleCheck(Check):
    """Only a new reference can close a ring, so most edits cost no search at all."""

    _targets: dict[Definition, Collection[Definition | None]]
    _knot_of: dict[Definition, list[Definition]]  # `found` has a knot's diagnostics under its first member

    def update(self, changes: Changes | None) -> None:
        if changes is None:
            self._targets = {
                each: each.unit.targets for kind in _FAMILIES for each in self.model.all_of(kind)
            }
            self._knot_of = {}
        suspects = graphs.ring_closers(self._targets) if changes is None else self._suspects(changes)
        for knot in graphs.knots(suspects, _successors):
            if len(self._knot_of.get(knot[0], ())) != len(knot):
                for each in knot:
                    self._untie(each)
                self._knot_of.update(dict.fromkeys(knot, knot))
                rings = rings_in(knot, _successors)
                self.found[knot[0]] = [report(ring, resolved_references(ring[-1].unit)) for ring in rings]

    def _suspects(self, changes: Changes) -> list[Definition]:
        is_defined = self.model.is_defined
        units = chain(changes.removed, changes.touched)
        suspects: list[Definition] = []
        grown: list[tuple[Definition, set[Definition]]] = []
        for definition in {each for unit in units for each in unit.definitions if each.kind in _FAMILIES}:
            if definition in self._knot_of:
                suspects += filter(is_defined, self._untie(definition))
            before = self._targets.pop(definition, ())
            if is_defined(definition):
                targets = self._targets[definition] = definition.unit.targets
                if targets == before:
                    continue
                family, new = _FAMILIES[definition.kind], set(targets).difference(before)
                if ahead := {each for each in new if each is not None and each.kind in family}:
                    grown.append((definition, ahead))
        return suspects + [
            definition
            for definition, new in grown
            if len(grown) > _MOST_SEARCHES
            or graphs.leads_to(new, definition, _successors, self._predecessors)
        ]

    def _predecessors(self, definition: Definition) -> list[Definition]:
        family, users = _FAMILIES[definition.kind], self.model.users(definition)
        return [each for unit in users for each in unit.definitions if each.kind in family]

    def _untie(self, definition: Definition) -> list[Definition]:
        """Forget the knot that it is in, and return that knot's members."""
        knot = self._knot_of.get(definition, [])
        for each in knot:
            del self._knot_of[each]
            self.found.pop(each, None)
        return knot
