"""Turns each walk into stops that collect only what SCRAM can: formulae alone, or factors alone."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from typing import NamedTuple

from mef_lsp.analysis.dimensions import Dimensions
from mef_lsp.analysis.infix import formula_text
from mef_lsp.analysis.probability.flavours import PLAIN, Flavours
from mef_lsp.analysis.values import Evaluator, Value, content_of, format_value
from mef_lsp.analysis.walk import Collect, Start, Walks
from mef_lsp.base.steps import Steps
from mef_lsp.checks.engine.wording import describe
from mef_lsp.edits.change import RefusalError, where
from mef_lsp.export.scram.factors import Factors, Slot
from mef_lsp.export.scram.notes import Fallbacks, Notes
from mef_lsp.export.scram.terms import TRUE, Term, Version, all_of, any_of, helper, number, reach_of
from mef_lsp.export.scram.unfolding import Item, Stop, Unfolded, Unfolder
from mef_lsp.export.scram.versions import Versions
from mef_lsp.model.event_trees import CONSEQUENCE_TAGS
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

_FREQUENCY = "Left out: the frequency of {}. Multiply its sequences by it."


class Walked(NamedTuple):
    stops: list[Stop]  # each before those that follow it; none if no wanted sequence is reached
    tag: str  # of the instruction that collects their terms

    def reaches(self) -> list[int]:
        """For each sequence, the `Version.reach` of all that its paths collect."""
        before: dict[Stop, int] = {}
        found: dict[Definition | None, int] = {}
        for stop in self.stops:
            reach = before.get(stop, 0)
            for term in stop.terms:
                reach |= reach_of(term)
            for each in stop.onward:
                before[each] = before.get(each, 0) | reach
            if not stop.onward:
                found[stop.vertex.sequence] = found.get(stop.vertex.sequence, 0) | reach
        return list(found.values())


class Walker:
    """`constraints` are collected at the end of each path, unless SCRAM can be left to do that."""

    def __init__(
        self,
        walks: Walks,
        versions: Versions,
        constraints: Sequence[Node],
        fallbacks: Fallbacks,
        notes: Notes,
    ) -> None:
        self._walks, self._model, self._versions = walks, walks.model, versions
        self._fallbacks, self._notes = fallbacks, notes
        self._has_constraints = bool(constraints)
        self._constraints = constraints if fallbacks.writes_out_constraints else ()
        self._dimensions = Dimensions(walks.model)
        self._walked: dict[Hashable, Walked] = {}
        self._votes: dict[Term, Version] = {}
        self._consequences: dict[tuple[Definition, Flavours], Term] = {}

    def walk(self, start: Start, ends: frozenset[Definition] | None) -> Steps[Walked]:
        """Initiating events that walk alike get the same object."""
        self._versions.context = start.tree.name
        unfolded = yield from self._unfold(start, ends, PLAIN)
        self._note_frequency(start, unfolded)
        opening = (yield from self._walks.graph_steps(start)).root.actions
        key = (
            self._walks.common(start),
            ends,
            *(each.formula for each in opening if isinstance(each, Collect)),
        )
        if key not in self._walked:
            self._walked[key] = yield from self._collecting(start, unfolded)
        return self._walked[key]

    def _unfold(self, start: Start, ends: Collection[Definition] | None, later: Flavours) -> Steps[Unfolded]:
        graph = yield from self._walks.graph_steps(start)
        unfolded = yield from Unfolder(self._versions.sensitivity, start, self._constraints, later).unfold(
            graph, ends
        )
        self._notes.fixes_time |= unfolded.uses_time
        return unfolded

    def _note_frequency(self, start: Start, unfolded: Unfolded) -> None:
        if unfolded.frequency and start.initiator:
            node, scope = unfolded.frequency.node, self._model.scope
            value = format_value(Evaluator(self._model, self._walks.settings).value(node, scope))
            shown = " ".join(filter(None, [value, self._dimensions.frequency_unit(node, scope)]))
            self._notes.frequencies[start.initiator] = shown
            self._notes.add(
                _FREQUENCY, f"initiating event {start.initiator.name} ({formula_text(node)} = {shown})"
            )

    def _fill(self, stops: list[Stop]) -> Steps[dict[Slot, Value]]:
        """Gives the values of the factors."""
        values: dict[Slot, Value] = {}
        for stop in stops:
            for index, item in enumerate(stop.items):
                if item.site:
                    term, values[stop, index] = yield from self._factor(item)
                elif item.node.tag in CONSEQUENCE_TAGS:
                    term = yield from self._consequence(item)
                else:
                    term = yield from self._versions.formula(item.node, item.flavours, item.tests)
                stop.terms.append(term)
        return values

    def _factor(self, item: Item) -> Steps[tuple[Term, Value]]:
        term, value = yield from self._versions.factor(item.node, item.flavours, item.tests)
        if value.number is not None and value.number < 0:
            raise RefusalError(f"the factor at {where(item.node.span)} is negative")
        if self._fallbacks.fixes_factors and value.number is not None:
            self._notes.add(
                "SCRAM refuses the expression of a collected factor, so factors have their point values."
            )
            self._notes.worked_out(value)
            term = number(value.number)
        return term, value

    def _collecting(self, start: Start, unfolded: Unfolded) -> Steps[Walked]:
        stops = unfolded.stops
        if any(item.site is None for stop in stops for item in stop.items):
            _lift_factors(stops)
        values = yield from self._fill(stops)
        is_sum = False
        if values:
            factors, scope = Factors(start.tree, unfolded, values, self._notes), self._model.scope
            unit_of = self._dimensions.frequency_unit
            factors.require_one_unit(
                {(stop, index): unit_of(stop.items[index].node, scope) for stop, index in values}
            )
            is_sum = factors.can_stay() and not self._has_constraints
            if not is_sum:
                factors.make_events()
        for stop in stops:
            stop.terms = list(map(self._without_votes, stop.terms))
        if _has_bare_path(stops):  # which SCRAM would drop
            stops[0].terms.append(number(1) if is_sum else TRUE)
        return Walked(stops, "collect-expression" if is_sum else "collect-formula")

    def _without_votes(self, term: Term) -> Term:
        """SCRAM aborts on an <atleast> that stands in a collected formula, so each gets a gate."""
        if isinstance(term, Version):
            return term
        if term.tag != "atleast":
            return term._replace(arguments=tuple(map(self._without_votes, term.arguments)))
        if term not in self._votes:
            self._votes[term] = helper(Kind.GATE, f"{self._versions.context}-vote", term, "")
        return self._votes[term]

    def _consequence(self, item: Item) -> Steps[Term]:
        """As a gate. It counts in since the tree that it starts may share events with it."""
        subject = self._model.target(item.node, self._model.scope)
        assert subject is not None
        if (subject, item.flavours) not in self._consequences:
            members, gaps = self._walks.members(subject)
            if gaps:
                raise RefusalError(f"{describe(subject)} starts an event tree, but {gaps[0].reason}")
            ends: dict[Start, set[Definition]] = {}
            for start, sequence in members:
                ends.setdefault(start, set()).add(sequence)
            parts = []
            for start, sequences in ends.items():
                parts.append(
                    (
                        yield from self._paths(
                            subject, start, sequences, item.flavours, is_alone=len(ends) == 1
                        )
                    )
                )
            gate = helper(
                Kind.GATE, f"{subject.name}-occurs", any_of(parts), subject.label or describe(subject)
            )
            self._consequences[subject, item.flavours] = gate
        return self._consequences[subject, item.flavours]

    def _paths(
        self, subject: Definition, start: Start, ends: set[Definition], later: Flavours, *, is_alone: bool
    ) -> Steps[Term]:
        unfolded = yield from self._unfold(start, ends, later)
        has_factors = yield from self._fill(unfolded.stops)
        is_collecting = start.initiator and content_of(start.initiator.node) and not unfolded.frequency
        links_on = any(
            end not in self._walks.routing(start).ends and self._walks.routing(start).at(end.node)
            for end in ends
        )
        if has_factors or links_on or not (is_alone or is_collecting):
            raise RefusalError(
                f"{describe(subject)} starts an event tree, and SCRAM could take it only as a gate; but its sequences "
                "have factors, link on, or belong to initiating events that collect no event"
            )
        self._note_frequency(start, unfolded)
        terms: dict[Stop, Term] = {}
        for stop in reversed(unfolded.stops):
            rest = [any_of(terms[each] for each in stop.onward)] if stop.onward else []
            terms[stop] = all_of(each for each in (*stop.terms, *rest) if each != TRUE)
            if stop.onward and stop.vertex.place and (shared := stop.vertex.place.definition):
                terms[stop] = helper(Kind.GATE, f"{subject.name}-from-{shared.name}", terms[stop], "")
        return any_of(terms[each] for each in unfolded.stops[:1])


def _has_bare_path(stops: list[Stop]) -> bool:
    bare: set[Stop] = set()
    for stop in reversed(stops):
        if not stop.terms and (not stop.onward or not bare.isdisjoint(stop.onward)):
            bare.add(stop)
    return bool(stops) and stops[0] in bare


def _lift_factors(stops: list[Stop]) -> None:
    """Out of named branches and onto the paths that lead there, where they can make those exclude each other."""
    lifted: dict[Stop, list[Item]] = {}
    for stop in reversed(stops):
        stop.items += [item for each in stop.onward for item in lifted.get(each, ())]
        place = stop.vertex.place
        if place and place.definition and place.definition.kind is Kind.BRANCH:
            lifted[stop] = [item for item in stop.items if item.site]
            stop.items = [item for item in stop.items if not item.site]
