"""Factors, so that SCRAM adds up the paths as we do.

SCRAM adds the paths of a tree that collects only factors, and ORs those of one that collects only formulae. In any
other tree each factor becomes a basic event. That is right if the paths that we add exclude each other.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from itertools import combinations
from math import fsum
from typing import NamedTuple

from mef_lsp.analysis.probability.flavours import TESTS
from mef_lsp.analysis.values import Value
from mef_lsp.base.numbers import format_number
from mef_lsp.edits.change import RefusalError, where
from mef_lsp.export.scram.notes import Notes
from mef_lsp.export.scram.terms import FALSE, Operation, Term, Version, all_of, helper, negation, number
from mef_lsp.export.scram.unfolding import Stop, Unfolded
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition

_ROUNDING = 1e-12
_AS_EVENTS = "SCRAM cannot mix factors and formulae, so in {} each factor is written as a basic event."

Slot = tuple[Stop, int]  # a stop, and the index of one of its items


class _Ahead(NamedTuple):
    """Sets of sequences, as bits."""

    reached: int
    surely_added: int  # a factor on the way to them makes the forks before it add their paths
    maybe_added: int


class Factors:
    """`values` has those of the factors, whose expressions stand in the stops' `terms`."""

    def __init__(
        self, tree: Definition, unfolded: Unfolded, values: Mapping[Slot, Value], notes: Notes
    ) -> None:
        self._tree, self._stops, self._values, self._notes = tree, unfolded.stops, values, notes
        self._changing = unfolded.flavoured | TESTS
        self._sequences = list(dict.fromkeys(each.vertex.sequence for each in self._stops if not each.onward))
        self._shared: dict[Slot, Hashable] = {}  # what a sequence itself collects, the same on every path
        self._doubtful: set[Slot] = set()  # and what may be that
        self._sort_out_sequences()
        self._ahead: dict[Stop, _Ahead] = {}
        for stop in reversed(self._stops):
            self._ahead[stop] = self._look_ahead(stop)

    def _slots(self, stop: Stop) -> list[Slot]:
        return [(stop, index) for index, item in enumerate(stop.items) if item.site]

    def _identities(self, stop: Stop) -> dict[Hashable, Slot]:
        own = [(slot, stop.items[slot[1]]) for slot in self._slots(stop)]
        written = [(item.site, item.node) for _, item in own]
        return {
            (stop.vertex.sequence, *written[index], written[:index].count(written[index])): slot
            for index, (slot, item) in enumerate(own)
            if not item.has_waited
        }

    def _sort_out_sequences(self) -> None:
        ends: dict[Definition | None, list[dict[Hashable, Slot]]] = {}
        for stop in self._stops:
            if not stop.onward:
                ends.setdefault(stop.vertex.sequence, []).append(self._identities(stop))
        for first, *others in ends.values():
            for identity, (stop, index) in first.items():
                slots = [each[identity] for each in (first, *others) if identity in each]
                if len(slots) > len(others) and not stop.items[index].mask & self._changing:
                    self._shared.update(dict.fromkeys(slots, identity))
                elif len(slots) > len(others) and len({self._values[each].number for each in slots}) == 1:
                    self._doubtful.update(slots)

    def _look_ahead(self, stop: Stop) -> _Ahead:
        reached = 0 if stop.onward else 1 << self._sequences.index(stop.vertex.sequence)
        surely = maybe = 0
        for each in map(self._ahead.__getitem__, stop.onward):
            reached, surely, maybe = (
                reached | each.reached,
                surely | each.surely_added,
                maybe | each.maybe_added,
            )
        counting = [slot for slot in self._slots(stop) if slot not in self._shared]
        # One that has waited stands above the fork in the model, so we may OR what it is on.
        is_sure = any(slot not in self._doubtful and not stop.items[slot[1]].has_waited for slot in counting)
        is_to_come = any(each.site for each in stop.waiting)
        return _Ahead(reached, reached if is_sure else surely, reached if counting or is_to_come else maybe)

    def require_one_unit(self, units: Mapping[Slot, str | None]) -> None:
        reached: dict[str, int] = {}
        for (stop, _), unit in units.items():
            if unit:
                reached[unit] = reached.get(unit, 0) | self._ahead[stop].reached
        for one, other in combinations(reached, 2):
            if both := reached[one] & reached[other]:
                raise RefusalError(
                    f"the paths to {self._named(both)} collect frequencies in {one} and in {other}, "
                    "which SCRAM would not convert"
                )

    def _named(self, sequences: int) -> str:
        sequence = self._sequences[sequences.bit_length() - 1]
        return f"sequence {sequence.name if sequence else ''} of {self._tree.name}"

    def can_stay(self) -> bool:
        """Whether there are only factors, and all paths are added."""
        if any(item.site is None for stop in self._stops for item in stop.items):
            return False
        for stop in self._stops:
            seen = shared = surely = 0
            for each in map(self._ahead.__getitem__, stop.onward):
                seen, shared, surely = (
                    seen | each.reached,
                    shared | seen & each.reached,
                    surely | each.surely_added,
                )
            if shared & ~surely:
                return False
        return True

    def make_events(self) -> None:
        self._notes.add(_AS_EVENTS, self._tree.name)
        selectors: dict[Slot, Term] = {}
        for stop in self._stops:
            selectors.update(self._selectors(stop))
        events: dict[Hashable, Version] = {}
        for slot in self._values:
            stop, index = slot
            if slot not in selectors and (key := self._shared.get(slot, slot)) not in events:
                self._chance(slot)
                events[key] = self._event(slot, stop.terms[index])
                events[key].value = self._values[slot]
            stop.terms[index] = selectors[slot] if slot in selectors else events[self._shared.get(slot, slot)]

    def _chance(self, slot: Slot) -> float:
        value, item = self._values[slot], slot[0].items[slot[1]]
        if value.number is None or value.number > 1:
            problem = "has no value" if value.number is None else f"is {format_number(value.number)}"
            raise RefusalError(
                f"SCRAM can take the factors of {self._tree.name} only as basic events, since it would add up the "
                f"paths otherwise, but the one at {where(item.node.span)} {problem}"
            )
        return value.number

    def _event(self, slot: Slot, expression: Term) -> Version:
        place = slot[0].vertex.place
        assert place is not None
        owner = (
            place.definition.name if place.definition else f"{self._tree.name}-{place.event}-{place.state}"
        )
        label = f"The factor collected at {where(slot[0].items[slot[1]].node.span)}"
        return helper(Kind.BASIC_EVENT, f"{owner}-factor", expression, label)

    def _selectors(self, fork: Stop) -> Iterator[tuple[Slot, Term]]:
        """Where the formulae do not make the paths exclude each other, their factors must."""
        added = 0
        for each in fork.onward:
            added |= self._ahead[each].maybe_added
        overlapping: dict[Stop, int] = {}
        for one, other in combinations(fork.onward, 2) if added else ():
            both = self._ahead[one].reached & self._ahead[other].reached & added
            if both and not _exclude_each_other(one, other):
                overlapping[one] = overlapping[other] = both
        firsts = {
            stop: next((slot for slot in self._slots(stop) if not stop.items[slot[1]].has_waited), None)
            for stop in overlapping
            if stop.vertex.place and not stop.vertex.place.definition
        }
        slots = list(filter(None, firsts.values()))
        if len(slots) < len(overlapping) or fsum(map(self._chance, slots)) > 1 + _ROUNDING:
            place = next(iter(overlapping)).vertex.place
            assert place is not None
            raise RefusalError(
                f"paths to {self._named(next(iter(overlapping.values())))} part at {where(place.node.span)}, collect "
                "factors, and can both occur; SCRAM would OR what is to be added. Give each a factor of its own, "
                "with a sum of at most 1, or let their formulae exclude each other"
            )
        left = 1.0
        earlier: list[Term] = []
        for slot in slots:
            self._notes.worked_out(self._values[slot])
            chance = self._chance(slot)
            event = self._event(slot, number(min(1, chance / left) if left > 0 else 0))
            event.label += ", given that no path before it is taken" * bool(earlier)
            yield slot, all_of([*earlier, event])
            left -= chance
            earlier.append(negation(event))


def _conjuncts(stop: Stop) -> set[Term]:
    """What must be true on a path, from its own formulae."""
    found: set[Term] = set()
    stack = [term for item, term in zip(stop.items, stop.terms, strict=True) if item.site is None]
    while stack:
        found.add(term := stack.pop())
        if isinstance(term, Operation) and term.tag == "and":
            stack += term.arguments
        elif isinstance(term, Operation) and term.tag == "nor":
            stack += map(negation, term.arguments)
    return found


def _exclude_each_other(one: Stop, other: Stop) -> bool:
    first, second = _conjuncts(one), _conjuncts(other)
    return FALSE in first | second or not second.isdisjoint(map(negation, first))
