"""Adds up the paths of a walk that lead to some sequences, by working backwards through its graph.

Forward flavours are carried down to each vertex, and backward ones up from the end. Only those that something can
still notice are kept, so paths through a named branch share their work and are never listed.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial

from mef_lsp.analysis.probability import sums
from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.circuit import TRUE
from mef_lsp.analysis.probability.flavours import PLAIN, Flavours, followed_by
from mef_lsp.analysis.probability.items import Item, Items
from mef_lsp.analysis.probability.subtrees import Stop
from mef_lsp.analysis.probability.sums import Adder, Sum
from mef_lsp.analysis.walk.actions import Action, Collect, Factor, Flavour
from mef_lsp.base.steps import Steps
from mef_lsp.model.symbols import Definition

MAX_EXTRA_CASES = 20_000
MAX_SUMMANDS = 256


class TooManySummands(Exception):
    """Named branches can double them at each fork. Start again, and fold them at every fork."""


class PathAdder:
    """One calculation: the paths from one start to one target."""

    def __init__(
        self, items: Items, adder: Adder, initiator: Definition | None, stops: Sequence[Stop]
    ) -> None:
        self._items = items
        self._restrict = items.sensitivity.restrict
        self._adder = adder
        self._initiator = initiator
        self._stops = stops
        self._steps: dict[Stop, Sequence[tuple[Action, int]]] = {}  # each action, with what it can notice
        self._own_factors: dict[tuple[Stop, Flavours, int], Hashable] = {}
        self._cases = 0
        self.collected: list[tuple[Item, Sum]] = []  # for a single path: each item, the last first

    def total(self, later: Flavours, *, folds: bool) -> Steps[Sum]:
        """`later` are the backward flavours of a tree that the target starts."""
        if not self._stops:
            return Sum([], has_bare_path=False)
        marks = yield from self._look_ahead()
        yield from self._carry_flavours_down()
        self._find_own_factors(later)
        for stop in self._stops:
            for arrival, stages in stop.arrivals.items():
                paths = [each.sums[self._restrict(stages[-1], each.ahead)] for each in stop.onward]
                rest = self._adder.fork(paths) if paths else sums.formula(TRUE, later)
                if folds:
                    rest = self._adder.folded(rest)
                elif len(rest.summands) > MAX_SUMMANDS:
                    raise TooManySummands
                stop.sums[arrival] = yield from self._run_backwards(stop, arrival, rest)
            yield
        total = self._stops[-1].sums[PLAIN]
        return self._adder.closed(total._replace(marks=total.marks | marks))

    def _look_ahead(self) -> Steps[int]:
        """Gives the caveats of the places on the way."""
        marks = 0
        for stop in self._stops:
            reading = self._items.known.get(stop.vertex) or (yield from self._items.read(stop.vertex))
            self._steps[stop] = reading.steps if stop.onward else [*reading.steps, *self._items.constraints]
            marks |= reading.marks
            for _, mask in self._steps[stop]:
                stop.ahead |= mask
            for each in stop.onward:
                stop.ahead |= each.ahead
        return marks

    def _carry_flavours_down(self) -> Steps[None]:
        self._stops[-1].arrivals[PLAIN] = []
        for stop in reversed(self._stops):
            noticed = stop.behind
            for _, mask in self._steps[stop]:
                noticed |= mask
            self._count(len(stop.arrivals))
            for flavours, stages in stop.arrivals.items():
                stages.append(flavours)
                for action, _ in self._steps[stop]:
                    is_forward = isinstance(action, Flavour) and action.direction != "backward"
                    stages.append(
                        followed_by(stages[-1], self._items.flavours(action)) if is_forward else stages[-1]
                    )
                for each in stop.onward:
                    each.behind |= noticed
                    each.arrivals.setdefault(self._restrict(stages[-1], each.ahead), [])
            if len(stop.arrivals) > 1:
                yield

    def _run_backwards(self, stop: Stop, arrival: Flavours, rest: Sum) -> Steps[Sum]:
        steps, stages = self._steps[stop], stop.arrivals[arrival]
        sent = {way.later: None for summand in rest.summands for way in summand.ways}
        for index in reversed(range(len(steps))):
            action, mask = steps[index]
            if isinstance(action, Flavour) and action.direction != "forward":
                change = partial(followed_by, self._items.flavours(action))
                rest, sent = self._adder.reflavoured(rest, change), dict.fromkeys(map(change, sent))
            elif isinstance(action, Collect | Factor):
                own = self._own_factors.get((stop, arrival, index))
                found = {}
                for later in sent:
                    flavours = followed_by(stages[index], later)
                    found[later] = yield from self._items.value(action, mask, flavours, self._initiator, own)
                    self.collected.append((action, found[later]))
                rest = self._adder.preceded(rest, found.__getitem__)
        self._count(len(sent))
        if any(sent) or any(len(summand.ways) > 1 for summand in rest.summands):
            return self._adder.reflavoured(rest, partial(self._restrict, mask=stop.behind))
        return rest

    def _find_own_factors(self, later: Flavours) -> None:
        """Finds the factors that a sequence itself collects, the same on every path.

        A factor is the same if it is one instruction whose tests come out alike, and no parameter that it reads is set
        after the paths have parted. Values play no part, so making two of them equal changes nothing.
        """
        ends = [stop for stop in self._stops if not stop.onward]
        with_factors = {
            stop.vertex.sequence
            for stop in ends
            if any(isinstance(each, Factor) for each in stop.vertex.actions)
        }
        for sequence in with_factors:
            own_ends = [stop for stop in ends if stop.vertex.sequence is sequence]
            unsteady = self._set_after_parting(own_ends)
            cases = [
                self._identities(stop, arrival, later, unsteady)
                for stop in own_ends
                for arrival in stop.arrivals
            ]
            shared = set.intersection(*(set(case.values()) for case in cases))
            self._own_factors.update(pair for case in cases for pair in case.items() if pair[1] in shared)

    def _set_after_parting(self, ends: list[Stop]) -> set[Definition]:
        """The targets of the flavours between the first fork that parts the paths to `ends`, and those ends."""
        leading = set(ends)
        for stop in self._stops:
            if not leading.isdisjoint(stop.onward):
                leading.add(stop)
        trunk = [self._stops[-1]]
        while len(onward := [each for each in trunk[-1].onward if each in leading]) == 1:
            trunk += onward
        actions = (action for stop in leading.difference(trunk, ends) for action in stop.vertex.actions)
        return {action.target for action in actions if isinstance(action, Flavour)}

    def _identities(
        self, stop: Stop, arrival: Flavours, later: Flavours, unsteady: set[Definition]
    ) -> dict[tuple[Stop, Flavours, int], Hashable]:
        actions = stop.vertex.actions
        found: dict[tuple[Stop, Flavours, int], Hashable] = {}
        for index, action in enumerate(actions):
            if isinstance(action, Factor):
                flavours = stop.arrivals[arrival][index]
                for each in actions[index:]:
                    if isinstance(each, Flavour) and each.direction != "forward":
                        flavours = followed_by(flavours, self._items.flavours(each))
                parameters, answers = self._items.inputs_of(
                    action, followed_by(flavours, later), self._initiator
                )
                if unsteady.isdisjoint(parameters):
                    setters = tuple(
                        each.body
                        for each in actions
                        if isinstance(each, Flavour) and each.target in parameters
                    )
                    repeat = actions[:index].count(action)
                    found[stop, arrival, index] = action.site, action.expression, repeat, setters, answers
        return found

    def _count(self, cases: int) -> None:
        self._cases += max(0, cases - 1)
        if self._cases > MAX_EXTRA_CASES:
            raise NoNumber(f"its paths have more than {MAX_EXTRA_CASES:,} combinations of flavours")
