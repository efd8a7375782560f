"""The terms of a gate, a sequence, a consequence or a group of them, in one phase or none."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from mef_lsp.analysis.probability import sums
from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.caveats import Caveats
from mef_lsp.analysis.probability.flavours import PLAIN, Flavours, Sensitivity
from mef_lsp.analysis.probability.formulae import Formulae
from mef_lsp.analysis.probability.items import Item, Items
from mef_lsp.analysis.probability.sequences import PathAdder, TooManySummands
from mef_lsp.analysis.probability.subtrees import stops_to
from mef_lsp.analysis.probability.sums import BARE_PATH, Adder, Sum
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.values import content_of
from mef_lsp.analysis.walk.actions import Action, Collect, Factor
from mef_lsp.analysis.walk.consequences import starting_from
from mef_lsp.analysis.walk.starts import Start, groups_in, opening_actions
from mef_lsp.analysis.walk.walks import Walks
from mef_lsp.base.steps import Steps
from mef_lsp.base.words import listed
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

MAX_CONSEQUENCE_DEPTH = 100


class Total(NamedTuple):
    """Sums that are to be added, each with the start that it comes from, if it comes from just one."""

    parts: list[tuple[Start | None, Sum]]
    objection: str | None = None  # why they cannot be added


class Totals:
    """Good for one revision of a model."""

    def __init__(
        self,
        walks: Walks,
        without_phase: Walks,
        formulae: Formulae,
        sensitivity: Sensitivity,
        adder: Adder,
        caveats: Caveats,
        reported: Reported,
        constraints: Sequence[tuple[Unit, Node | None]],
    ) -> None:
        self._walks = walks
        self._without_phase = without_phase
        self.formulae = formulae
        self._adder = adder
        self._caveats = caveats
        self._constraints = constraints
        self._items = Items(walks, formulae, sensitivity, caveats, reported, self._collected_consequence)
        self._groups: dict[tuple[Definition, Flavours], Total] = {}

    def of(self, target: Target) -> Steps[Total]:
        subject = target.subject
        marks = self._items.vouch_for([unit for unit, _ in self._constraints])
        constraints = []
        for _, formula in self._constraints:
            if formula is None:
                raise NoNumber("a substitution needs one hypothesis and one target")
            constraints.append((item := Collect(formula, {}), (yield from self._items.mask(item))))
        self._items.constraints[:] = constraints
        if subject.kind is Kind.GATE:
            total = Total([(None, (yield from self._gate(subject)))])
        elif subject.kind is Kind.SEQUENCE:
            total = Total([(target.start, (yield from self._paths(target.start, [subject], target.path))[0])])
        elif subject.kind in (Kind.INITIATING_EVENT, Kind.EVENT_TREE):
            total = yield from self._whole_walk(subject, target.among)
        else:
            total = yield from self._group(subject, PLAIN)
        parts = []
        for start, part in total.parts:
            in_phase = yield from self._in_phase(start.initiator if start else None, part)
            parts.append((start, in_phase._replace(marks=in_phase.marks | marks)))
        return total._replace(parts=parts)

    def collected(self, target: Target) -> Steps[list[tuple[Item, Sum]]]:
        """What a single path collects, in order."""
        yield from self.of(target)
        return (yield from self._paths(target.start, [target.subject], target.path))[1][::-1]

    def conjuncts(self, gate: Definition) -> Steps[list[tuple[Node | None, int]]]:
        ((_, total),), _ = yield from self.of(Target(gate))
        whole = total.summands[0].ways[0].literal
        variant = self.formulae.variant(self._items.phase_flavours(None))
        (body,) = content_of(gate.node)
        if body.tag != "and" or gate in variant.bodies:
            return [(None, whole)]
        found: list[tuple[Node | None, int]] = []
        for node in body.children:
            found.append((node, (yield from self.formulae.part(node, gate.unit.scope, variant))))
        for formula in filter(None, (formula for _, formula in self._constraints)):
            found.append((formula, (yield from self.formulae.collected(formula, variant))))
        return found

    def _gate(self, gate: Definition) -> Steps[Sum]:
        marks = self._items.vouch_for([gate.unit])
        variant = self.formulae.variant(self._items.phase_flavours(None))
        total = sums.formula((yield from self.formulae.gate(gate, variant)))._replace(marks=marks)
        return (yield from self._times(total, (item for item, _ in self._items.constraints), None))

    def _in_phase(self, initiator: Definition | None, total: Sum) -> Steps[Sum]:
        """With what the phase's own instructions collect."""
        phase = self._walks.interpreter(initiator).phase
        total = total._replace(marks=total.marks | self._caveats.of_uses(phase.uses))
        return (yield from self._times(total, phase.actions, initiator))

    def _times(self, total: Sum, actions: Iterable[Action], initiator: Definition | None) -> Steps[Sum]:
        for action in actions:
            mask = yield from self._items.mask(action)
            if isinstance(action, Collect | Factor) and total.summands:
                item = yield from self._items.value(action, mask, PLAIN, initiator)
                total = self._adder.preceded(total, {PLAIN: item}.__getitem__)
        return total

    def _paths(
        self,
        start: Start,
        sequences: Iterable[Definition],
        path: Sequence[Node] = (),
        later: Flavours = PLAIN,
    ) -> Steps[tuple[Sum, list[tuple[Item, Sum]]]]:
        marks = self._items.vouch_for(each.unit for each in self._starters(start))
        graph = yield from self._walks.graph_steps(start)
        if graph.cuts:
            raise NoNumber(f"a path that might lead here breaks off: {graph.cuts[0].reason}")
        routing = yield from self._without_phase.routing_steps(start)
        ends = []
        for sequence in sequences:
            passing = graph.at(sequence.node)
            # A sequence that links on for some paths stands for the others. One that always does stands for all.
            own = graph.ends.get(sequence, []) if sequence in routing.ends and not path else passing
            ends += own
            if len(own) < len(passing):
                caveat = f"Only the paths that end in {sequence.name} count, not those that it links on."
                marks |= self._caveats.marks([caveat])
        try:
            adder = PathAdder(self._items, self._adder, start.initiator, stops_to(graph, ends, path))
            total = yield from adder.total(later, folds=False)
        except TooManySummands:
            adder = PathAdder(self._items, self._adder, start.initiator, stops_to(graph, ends, path))
            total = yield from adder.total(later, folds=True)
        return total._replace(marks=total.marks | marks), adder.collected

    def _starters(self, start: Start) -> Iterator[Definition]:
        yield start.tree
        if start.initiator is not None:
            yield start.initiator
            yield from self._walks.groups_of(start.initiator)

    def _whole_walk(self, subject: Definition, among: frozenset[Definition]) -> Steps[Total]:
        starts = [Start(None, subject)]
        if subject.kind is Kind.INITIATING_EVENT:
            starts = [Start(subject, tree) for tree in self._walks.trees_of(subject)]
        if not starts:
            raise NoNumber(f"initiating event '{subject.name}' starts no event tree")
        graph = yield from self._walks.graph_steps(starts[0])
        sequences = sorted(among, key=Definition.order) or graph.ends
        return Total([(starts[0], (yield from self._paths(starts[0], sequences))[0])])

    def _group(self, subject: Definition, later: Flavours) -> Steps[Total]:
        """`later` are the backward flavours of a tree that it starts."""
        if (subject, later) not in self._groups:
            marks = self._items.vouch_for(each.unit for each in groups_in(subject))
            members, gaps = yield from self._walks.member_steps(subject)
            if gaps:
                raise NoNumber(gaps[0].reason)
            by_start: dict[Start, list[Definition]] = {}
            for start, sequence in members:
                by_start.setdefault(start, []).append(sequence)
            parts = {}
            for start, sequences in by_start.items():
                total, _ = yield from self._paths(start, sequences, later=later)
                parts[start] = total._replace(marks=total.marks | marks)
            self._groups[subject, later] = self._across_initiators(parts)
        return self._groups[subject, later]

    def _across_initiators(self, all_parts: dict[Start, Sum]) -> Total:
        parts = {start: total for start, total in all_parts.items() if total.summands}
        if len(parts) < 2:
            return Total(list((parts or all_parts).items()))
        without_factor = [start for start, total in parts.items() if not total.has_factor]
        if not without_factor:
            marks = self._caveats.marks([BARE_PATH] * any(each.has_bare_path for each in parts.values()))
            return Total(
                [(start, total._replace(marks=total.marks | marks)) for start, total in parts.items()]
            )
        conditional = [start for start in without_factor if not opening_actions(start.initiator)]
        if len(without_factor) == len(parts) and not conditional:
            return Total([(None, self._adder.fork(list(parts.values())))])
        with_factor = [start for start in parts if start not in without_factor]
        kinds = [
            (conditional, "conditional on"),
            ([start for start in without_factor if start not in conditional], "a probability for"),
            (with_factor, "weighted by a factor for"),
        ]
        listed = "; ".join(f"{words} {_initiators(starts)}" for starts, words in kinds if starts)
        advice = "give each initiating event a frequency"
        return Total(list(parts.items()), f"its parts can be neither added nor ORed ({listed}): {advice}")

    def _collected_consequence(self, subject: Definition, later: Flavours) -> Steps[Sum]:
        yield from self._refuse_rings(subject)
        parts, objection = yield from self._group(subject, later)
        if objection:
            raise NoNumber(f"it starts from {subject.kind.noun} '{subject.name}', and {objection}")
        totals = [total for _, total in parts if total.summands]
        return self._adder.closed(self._adder.fork(totals)) if totals else Sum([], has_bare_path=False)

    def _refuse_rings(self, subject: Definition) -> Steps[None]:
        seen: set[Definition] = set()
        level = {subject}
        for _ in range(MAX_CONSEQUENCE_DEPTH + 1):
            level = {each for later in level for each in starting_from(self._walks, later)} - seen
            if subject in level:
                raise NoNumber(f"{subject.kind.noun} '{subject.name}' leads to its own initiating event")
            if not level:
                return
            seen |= level
            yield
        raise NoNumber(f"consequences start each other's trees more than {MAX_CONSEQUENCE_DEPTH} deep")


def _initiators(starts: list[Start]) -> str:
    return listed([start.initiator.name for start in starts if start.initiator], 6, "and")
