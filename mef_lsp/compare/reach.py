"""Which changes reach which results, in one version of a model.

There are two answers. The wide one takes an event tree as a whole, and so is sure to hold every result that can have
moved. The narrow one follows only the paths to a sequence, and names the causes of a result that did move.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.walk.walks import Walks
from mef_lsp.base.graphs import reachable
from mef_lsp.base.steps import Steps
from mef_lsp.compare.describing import split_route
from mef_lsp.compare.forms import Digests, Form, Handle
from mef_lsp.compare.inventory import Inventory, Item
from mef_lsp.model.kinds import CONSEQUENCES, Kind
from mef_lsp.model.symbols import Definition

_STATIONS = (Kind.EVENT_TREE, Kind.BRANCH, Kind.SEQUENCE)
# What names one of these does not rest on its definition as a whole.
_FOLLOWED_APART = frozenset({*_STATIONS, *CONSEQUENCES, Kind.INITIATING_EVENT, Kind.FUNCTIONAL_EVENT})
_MEMBER_KINDS = {
    Kind.CCF_GROUP: (Kind.BASIC_EVENT,),
    Kind.INITIATING_EVENT_GROUP: (Kind.INITIATING_EVENT, Kind.INITIATING_EVENT_GROUP),
}

Legs = dict[Handle, list[tuple[Form, ...]]]  # for each end state, the instructions of each path to it


def legs_of(item: Item) -> Legs:
    """Of an event tree or a named branch."""
    found: Legs = defaultdict(list)
    form = item.read_form()
    starts = form.children if item.kind is Kind.EVENT_TREE else (form,)
    pending: list[tuple[Form, tuple[Form, ...]]] = [(each, ()) for each in starts]
    while pending:
        route, before = pending.pop()
        instructions, end = split_route(route)
        if end and end.tag == "fork":
            pending += [(path, before + instructions) for path in end.children]
        elif end and end.refers_to:
            found[end.refers_to].append(before + instructions)
    return found


def leg_digests(item: Item, digests: Digests) -> dict[Hashable, Counter[tuple[int, ...]]]:
    return {
        digests.identify(end): Counter(tuple(map(digests, each)) for each in legs)
        for end, legs in legs_of(item).items()
    }


class Reach:
    """`seeds` gives the causes that lie in each definition, as bits. The answers are sets of those bits."""

    def __init__(
        self,
        inventory: Inventory,
        walks: Walks,
        seeds: Mapping[Handle, int],
        changed_legs: Mapping[tuple[Handle, Handle], int],
    ) -> None:
        """`changed_legs` has the bit of a changed tree or branch under each end state whose paths differ."""
        self._inventory = inventory
        self._walks = walks
        self._seeds = seeds
        self._changed_legs = changed_legs
        self._wide: dict[Handle, int] = {}
        self._narrow: dict[Handle, int] = {}
        self._onward: dict[Handle, dict[Handle, int]] = {}
        self._arrivals: dict[Handle, dict[Handle, int]] = {}

    def prepare(self) -> Steps[None]:
        users, items = (yield from self._inventory.users()), self._inventory.items

        def members(handle: Handle) -> Iterator[Handle]:
            if handle[0] in _MEMBER_KINDS and handle in items:
                yield from (each for each in items[handle].uses if each[0] in _MEMBER_KINDS[handle[0]])

        def wide(handle: Handle) -> Iterator[Handle]:
            yield from members(handle)
            yield from (each.handle for each in users.get(handle, ()))

        def narrow(handle: Handle) -> Iterator[Handle]:
            if handle[0] is Kind.CCF_GROUP:
                yield from members(handle)
            if handle[0] not in _FOLLOWED_APART:
                yield from (each.handle for each in users.get(handle, ()))

        for found, dependants in ((self._wide, wide), (self._narrow, narrow)):
            found.update(self._seeds)
            pending = dict.fromkeys(self._seeds)
            while pending:
                wave, pending = pending, {}
                for handle in wave:
                    for each in dependants(handle):
                        if found[handle] & ~found.get(each, 0):
                            found[each] = found.get(each, 0) | found[handle]
                            pending[each] = None
                    yield

    def everywhere(self) -> int:
        """The causes in substitutions and phases, which bear on every result, and in what those read."""
        found = 0
        for handle in self._narrow:
            if handle[0] in (Kind.SUBSTITUTION, Kind.ALIGNMENT):
                read = _read_by(self._inventory.items[handle].form)
                found |= self._seeds.get(handle, 0) | _union(self._narrow.get(each, 0) for each in read)
        return found

    def _handle(self, definition: Definition) -> Handle:
        return self._inventory.handle_of(definition.name, definition)

    def wide(self, target: Target) -> int:
        return _union(self._wide.get(self._handle(each), 0) for each in target[:3] if each)

    def narrow(self, target: Target) -> int:
        found = 0
        for each in reachable([target], self._rests_on):
            subject = self._handle(each.subject)
            if each.subject.kind is not Kind.SEQUENCE:
                found |= self._narrow.get(subject, 0)
                continue
            found |= self._arrivals_from(self._handle(each.start.tree)).get(subject, 0)
            found |= self._narrow.get(self._handle(each.initiating_event), 0) if each.initiating_event else 0
        return found

    def _rests_on(self, target: Target) -> Iterator[Target]:
        """The members of a group, the sequence of a consequence, and what an initiating event collects."""
        subject = target.subject
        if subject.kind is Kind.CONSEQUENCE:
            yield from (Target(sequence, *start) for start, sequence in self._walks.members(subject)[0])
        elif holder := subject if subject.kind is Kind.CONSEQUENCE_GROUP else target.initiating_event:
            yield from (Target(each) for each in holder.unit.targets if each and each.kind in CONSEQUENCES)

    def _arrivals_from(self, tree: Handle) -> dict[Handle, int]:
        """The causes on the way from a tree's start to the end of each branch, sequence and linked tree."""
        if tree not in self._arrivals:
            found, pending = {tree: 0}, [tree]
            while pending:
                station = pending.pop()
                for end, bits in self._steps_from(station).items():
                    bits |= found[station] | (self._narrow.get(end, 0) if end[0] is Kind.SEQUENCE else 0)
                    if end not in found or bits & ~found[end]:
                        found[end] = found.get(end, 0) | bits
                        pending.append(end)
            self._arrivals[tree] = found
        return self._arrivals[tree]

    def _steps_from(self, station: Handle) -> dict[Handle, int]:
        items = self._inventory.items
        if station not in items:
            return {}
        if station not in self._onward and station[0] is Kind.SEQUENCE:
            called = reachable(
                [station], lambda each: items[each].uses if each == station or each[0] is Kind.RULE else ()
            )
            self._onward[station] = {each: 0 for each in called if each[0] is Kind.EVENT_TREE}
        elif station not in self._onward:
            self._onward[station] = {
                end: self._changed_legs.get((station, end), 0) | self._in_instructions(legs)
                for end, legs in legs_of(items[station]).items()
            }
        return self._onward[station]

    def _in_instructions(self, legs: list[tuple[Form, ...]]) -> int:
        instructions = {id(each): each for leg in legs for each in leg}.values()
        used = (each for form in instructions for each in form.references() if each[0] not in _FOLLOWED_APART)
        return _union(self._narrow.get(each, 0) for each in used)


def _read_by(form: Form) -> list[Handle]:
    """An instruction does not read what it sets, and a substitution with a source is not applied."""
    if any(each.tag == "source" for each in form.children):
        return []
    return [each.refers_to for each in form.walk() if each.refers_to and not each.tag.startswith("set-")]


def _union(bits: Iterable[int]) -> int:
    found = 0
    for each in bits:
        found |= each
    return found
