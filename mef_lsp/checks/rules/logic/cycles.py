"""Definitions that depend on themselves."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain

from mef_lsp.base import graphs
from mef_lsp.checks.engine.check import Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Related, Rule, at_value
from mef_lsp.checks.rules.common import ERROR, example, resolved_references
from mef_lsp.checks.rules.names.reference_messages import describe, quoted
from mef_lsp.model.kinds import ONLY, Kind, Kinds
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Changes
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import Node

REFERENCE_CYCLE = Rule(
    "reference-cycle",
    ERROR,
    ERROR,
    "A definition depends on itself.",
    "Gates, parameters, branches, rules, linked event trees, initiating-event groups or consequences refer to "
    "each other in a ring, so none of them has a meaning. The message shows the ring, and stands on the "
    "reference that closes it. Remove or redirect any one reference of the ring.",
    example("""
    <define-fault-tree name="Cooling">
      <define-gate name="NoPower"><gate name="NoCooling"/></define-gate>
      <define-gate name="NoCooling"><gate name="NoPower"/></define-gate>
    </define-fault-tree>
    """),
)

_CONSEQUENCES = frozenset({Kind.INITIATING_EVENT, Kind.CONSEQUENCE, Kind.CONSEQUENCE_GROUP})
# The kinds among which a ring can form. Branches and links are the business of event_trees.py and transfers.py.
_FAMILIES: dict[Kind, Kinds] = {
    **{kind: ONLY[kind] for kind in (Kind.GATE, Kind.PARAMETER, Kind.RULE, Kind.INITIATING_EVENT_GROUP)},
    **dict.fromkeys(_CONSEQUENCES, _CONSEQUENCES),
}
_MOST_RINGS_IN_A_KNOT = 10
_MOST_SHOWN = 12
_MOST_RELATED = 50
_MOST_SEARCHES = 20

Successors = Callable[[Definition], Collection[Definition]]


def text_order(definition: Definition) -> tuple[str, int, str]:
    return definition.node.document.key, definition.node.start, definition.path


def rings_in(knot: list[Definition], successors: Successors) -> Iterator[list[Definition]]:
    """Rings that share no reference. One wrong reference lies on all the rings it makes, so it gives one."""
    members = set(knot)
    edges = {each: [other for other in successors(each) if other in members] for each in knot}
    for _ in range(_MOST_RINGS_IN_A_KNOT):
        ring = graphs.shortest_ring(min(knot, key=text_order), edges.__getitem__)
        yield ring
        for each, following in zip(ring, [*ring[1:], ring[0]], strict=True):
            edges[each] = [other for other in edges[each] if other is not following]
        knot = list(chain.from_iterable(graphs.knots(knot, edges.__getitem__)))
        if not knot:
            return


def ring_diagnostic(ring: list[Definition], closing: Node) -> Diagnostic:
    """`closing` is the reference from the last of the ring to the first."""
    first = ring[0]
    shown = ring if len(ring) <= _MOST_SHOWN else [*ring[: _MOST_SHOWN - 3], ring[-1]]
    names = [excerpt(each.public_name, 60) for each in (*shown, first)]
    if shown is not ring:
        names.insert(-2, f"({len(ring) - len(shown):,} more)")
    verb = "links back to" if first.kind is Kind.EVENT_TREE else "depends on"
    advice = "remove this reference" if len(ring) == 1 else "remove one of these references"
    message = (
        f"{first.kind.noun} {quoted(first.name)} {verb} itself in a cycle: {' → '.join(names)}; {advice}"
    )
    related = tuple(Related(each, f"{describe(each)} is on the cycle") for each in ring[:_MOST_RELATED])
    return Diagnostic(REFERENCE_CYCLE, at_value(closing), message, related)


def _successors(definition: Definition) -> list[Definition]:
    family = _FAMILIES[definition.kind]
    return [target for target in definition.unit.targets if target is not None and target.kind in family]


class _Knot:
    __slots__ = ("diagnostics", "members")

    def __init__(self, members: list[Definition]) -> None:
        self.members = members
        self.diagnostics = [
            ring_diagnostic(
                ring, next(node for node, to in resolved_references(ring[-1].unit) if to is ring[0])
            )
            for ring in rings_in(members, _successors)
        ]


class CycleCheck:
    """Only a new reference can close a ring, so most edits cost no search at all."""

    def __init__(self, context: Context) -> None:
        self._model = context.model
        self._targets: dict[Definition, Collection[Definition | None]] = {}
        self._knot_of: dict[Definition, _Knot] = {}
        self._knots: dict[_Knot, None] = {}

    def update(self, changes: Changes | None) -> None:
        if changes is None:
            self._targets = {
                each: each.unit.targets for kind in _FAMILIES for each in self._model.all_of(kind)
            }
            suspects = graphs.ring_closers(self._targets)
        else:
            suspects = self._suspects(changes)
        for members in graphs.knots(suspects, _successors):
            known = self._knot_of.get(members[0])
            if known is None or len(known.members) != len(members):
                for each in members:
                    self._untie(each)
                knot = _Knot(members)
                self._knots[knot] = None
                self._knot_of.update(dict.fromkeys(members, knot))

    def diagnostics(self) -> Iterable[Diagnostic]:
        return chain.from_iterable(knot.diagnostics for knot in self._knots)

    def _suspects(self, changes: Changes) -> list[Definition]:
        is_defined = self._model.is_defined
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
        family = _FAMILIES[definition.kind]
        return [
            each for unit in self._model.users(definition) for each in unit.definitions if each.kind in family
        ]

    def _untie(self, definition: Definition) -> list[Definition]:
        """Forget the knot that it is in, and return that knot's members."""
        knot = self._knot_of.get(definition)
        if knot is None:
            return []
        del self._knots[knot]
        for each in knot.members:
            del self._knot_of[each]
        return knot.members


RULES = (REFERENCE_CYCLE,)
