"""Which results the changes can have moved, and how far they did."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from math import inf, isclose
from typing import NamedTuple

from mef_lsp.analysis.explanation.explanation import CutSet
from mef_lsp.analysis.probability.targets import Target, top_gates
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.result import Result
from mef_lsp.analysis.walk.starts import Start
from mef_lsp.analysis.walk.walks import Walks, walks_of
from mef_lsp.base.steps import Steps
from mef_lsp.compare.changes import MISSION_TIME_SETTING, SETTING, Change, Comparison
from mef_lsp.compare.forms import MISSION_TIME, Handle
from mef_lsp.compare.inventory import Inventory, Item
from mef_lsp.compare.reach import Reach, leg_digests
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.workspace.settings import Settings

# Results have 14 digits, of which the last depend on the order of the sum.
SAME_WITHIN = 1e-12
_TEST = "test-functional-event"


class Version(NamedTuple):
    model: Model
    settings: Settings
    reported: Reported

    @property
    def walks(self) -> Walks:
        return walks_of(self.model, self.settings)


class Pair(NamedTuple):
    """One result in both versions. It is None in a version that lacks it."""

    old: Target | None
    new: Target | None

    @property
    def target(self) -> Target:
        found = self.new or self.old
        assert found is not None
        return found


class Movement(NamedTuple):
    pair: Pair
    old: Result | None
    new: Result | None
    causes: tuple[str, ...] = ()
    new_cut_sets: tuple[CutSet, ...] | None = None  # among the likeliest; None if that was not worked out

    @property
    def values(self) -> tuple[float | None, float | None]:
        return self.old and self.old.value, self.new and self.new.value

    @property
    def has_lost_number(self) -> bool:
        return self.new is not None and self.new.value is None and self.values[0] is not None

    @property
    def size(self) -> float:
        """By how much it moved. To lose its number is the most that can happen to a result."""
        old, new = self.values
        return inf if self.has_lost_number else abs((new or 0) - (old or 0))

    @property
    def rise(self) -> float | None:
        """As a share of the old value. None unless both have a value, in the same unit."""
        old, new = self.values
        if old is None or new is None or (self.old and self.new and self.old.unit != self.new.unit):
            return None
        return (new - old) / old if old else inf if new else 0.0


def has_moved(old: Result | None, new: Result | None) -> bool:
    if old is None or new is None:
        return True
    has_other_unit = old.value is not None and old.unit != new.unit
    return has_other_unit or any(_differ(*pair) for pair in paired_values(old, new))


def paired_values(old: Result, new: Result) -> Iterator[tuple[float | None, float | None]]:
    """Their own values, and those of the phases and means of phases that both have."""
    yield old.value, new.value
    before, after = _phase_values(old), _phase_values(new)
    yield from ((before.pop(name), after.pop(name)) for name in before.keys() & after.keys())
    # If as many came as went, they were renamed.
    if len(before) == len(after):
        gone, come = (
            sorted(side.values(), key=lambda value: -1 if value is None else value)
            for side in (before, after)
        )
        yield from zip(gone, come, strict=True)


def _phase_values(result: Result) -> dict[tuple[str, str | None], float | None]:
    """By alignment and phase. The mean of an alignment has no phase."""
    means = (((name, None), value) for name, value in result.means.items())
    return dict([*means, *(((each.alignment, each.phase), each.value) for each in result.phases)])


def _differ(old: float | None, new: float | None) -> bool:
    return old is not new if old is None or new is None else not isclose(old, new, rel_tol=SAME_WITHIN)


class Effects:
    """Good for one revision of each model. It knows nothing until `prepare` has run."""

    def __init__(self, comparison: Comparison, old: Version | None, new: Version | None) -> None:
        self.comparison = comparison
        self.versions = old, new
        self._matching = matching = comparison.matching
        self._inventories = matching.old, matching.new
        self._names: list[str] = []  # of the causes, by the position of their bit
        self._everywhere = 0  # the causes that reach every result
        self._reaches: list[Reach | None] = []

    def prepare(self) -> Steps[None]:
        seeds: tuple[dict[Handle, int], ...] = defaultdict(int), defaultdict(int)
        legs: tuple[dict[tuple[Handle, Handle], int], ...] = {}, {}
        for change in self.comparison.changes:
            if change.may_have_effect or self._is_tested_by_name(change):
                bit = self._new_cause(change.name)
                for side, own in enumerate(seeds):
                    for handle in self._touched_by(change, side):
                        own[handle] |= bit
                if change.old and change.new and change.kind in (Kind.EVENT_TREE, Kind.BRANCH):
                    for side, leg in self._changed_legs(change.old, change.new):
                        legs[side][leg] = bit
                yield
        yield from self._seed_errors(seeds)
        reaches = [
            version and Reach(inventory, version.walks, seeds[side], legs[side])
            for side, (version, inventory) in enumerate(zip(self.versions, self._inventories, strict=True))
        ]
        for reach in filter(None, reaches):
            yield from reach.prepare()
            self._everywhere |= reach.everywhere()
        self._reaches = reaches

    def _is_tested_by_name(self, change: Change) -> bool:
        """A test outside its tree finds a functional event by its name, so a new name can move a number."""
        if change.kind != Kind.FUNCTIONAL_EVENT or change.is_annotation:
            return False
        return any(item and item.name in self._tested_names for item in (change.old, change.new))

    @cached_property
    def _tested_names(self) -> set[str]:
        items = (
            each
            for side in self._inventories
            for each in side.items.values()
            if each.kind not in (Kind.EVENT_TREE, Kind.BRANCH)
        )
        forms = (form for each in items if _may_hold(each, _TEST) for form in each.form.walk())
        return {each.node.get("name") or "" for each in forms if each.tag == _TEST}

    def _new_cause(self, name: str) -> int:
        self._names.append(name)
        return 1 << len(self._names) - 1

    def _touched_by(self, change: Change, side: int) -> Iterator[Handle]:
        if change.kind == SETTING:
            tag = MISSION_TIME if change.name == MISSION_TIME_SETTING else "histogram"
            items = (each for each in self._inventories[side].items.values() if _may_hold(each, tag))
            yield from (each.handle for each in items if any(form.tag == tag for form in each.form.walk()))
        elif item := (change.old, change.new)[side]:
            yield item.handle
        elif other := change.old or change.new:
            yield from ((Kind.UNKNOWN, name) for name in (other.name, other.path))

    def _changed_legs(self, old: Item, new: Item) -> Iterator[tuple[int, tuple[Handle, Handle]]]:
        digests = self._matching.digests()
        before, after = leg_digests(old, digests[0]), leg_digests(new, digests[1])
        for side, item in enumerate((old, new)):
            for end in set(item.uses):
                if before.get(meant := digests[side].identify(end)) != after.get(meant):
                    yield side, (item.handle, end)

    def _seed_errors(self, seeds: tuple[dict[Handle, int], ...]) -> Steps[None]:
        """A slip such as stray text takes a number away, though the definition says what it did."""
        for side, (version, inventory) in enumerate(zip(self.versions, self._inventories, strict=True)):
            if version is not None and self.versions[1 - side] is not None:
                yield from version.reported.prepare()
                for item in dict.fromkeys(_faulty(version, inventory)):
                    if item.handle not in seeds[side]:
                        seeds[side][item.handle] = self._new_cause(item.public_name)

    # Pairs of results

    def pair_of(self, target: Target, side: int = 1) -> Pair:
        """With the same result in the other version."""
        other = self._counterpart(target, side)
        return Pair(other, target) if side else Pair(target, other)

    def _counterpart(self, target: Target, side: int) -> Target | None:
        partners = self._matching.predecessors if side else self._matching.successors
        version = self.versions[1 - side]

        def partner(definition: Definition | None) -> Definition | None:
            item = definition and self._inventories[side].item_of(definition)
            return partners[item].definition if item in partners else None

        subject, initiator = partner(target.subject), partner(target.initiating_event)
        if version is None or subject is None or target.path or target.among:
            return None
        if target.tree is None:
            return Target(subject)
        if target.initiating_event is None:
            tree = partner(target.tree)
            is_start = tree is not None and Start(None, tree) in version.walks.starts
            return Target(subject, None, tree) if is_start else None
        trees = version.walks.trees_of(initiator) if initiator else []
        tree = partner(target.tree)
        return Target(subject, initiator, tree if tree in trees else trees[0]) if trees else None

    def is_reached(self, pair: Pair) -> bool:
        return bool(self._everywhere or None in pair or self._bits(pair, Reach.wide))

    def reached(self) -> Steps[list[Pair]]:
        """The top gates, sequences and consequence groups of either version that can have moved."""
        found: dict[Pair, None] = {}
        for side in (1, 0):
            if (version := self.versions[side]) is None or not self._names:
                continue
            targets = list(map(Target, top_gates(version.model)))
            yield
            for start in version.walks.starts:
                if self.is_reached(self.pair_of(Target(start.tree, *start), side)):
                    yield from version.walks.routing_steps(start)
                    targets += [Target(each.sequence, *start) for each in version.walks.arrivals_from(start)]
            targets += map(Target, version.model.definitions(Kind.CONSEQUENCE_GROUP))
            for target in targets:
                if self.is_reached(pair := self.pair_of(target, side)):
                    found[pair] = None
                yield
        return list(found)

    def causes(self, pair: Pair) -> tuple[str, ...]:
        bits = (self._bits(pair, Reach.narrow) | self._everywhere) or self._bits(pair, Reach.wide)
        positions = (index for index, digit in enumerate(reversed(f"{bits:b}")) if digit == "1")
        return tuple(dict.fromkeys(self._names[index] for index in positions))

    def _bits(self, pair: Pair, of: Callable[[Reach, Target], int]) -> int:
        old, new = (
            of(reach, target) if reach and target else 0
            for reach, target in zip(self._reaches, pair, strict=True)
        )
        return old | new

    def movement(self, pair: Pair, old: Result | None, new: Result | None) -> Movement | None:
        return Movement(pair, old, new, self.causes(pair)) if has_moved(old, new) else None


def _may_hold(item: Item, tag: str) -> bool:
    text = item.text
    return text is None or tag.removeprefix("system-") in text


def _faulty(version: Version, inventory: Inventory) -> Iterator[Item]:
    """The definitions in which an error stands."""
    for report in version.reported.errors:
        for placed in version.model.placements(report.node.source):
            owners = placed.unit.definitions or filter(None, [placed.unit.scope.definition])
            yield from filter(None, map(inventory.item_of, owners))


def largest_first(movements: Iterable[Movement]) -> list[Movement]:
    return sorted(movements, key=lambda each: -each.size)
