"""A walk with its conditions decided and its flavours applied, so that only what is collected remains.

A backward flavour changes what was collected before it. So an item waits, and is collected at the first place from
which no such flavour can reach it any more.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from mef_lsp.analysis.probability.flavours import EVERYTHING, PLAIN, TESTS, Flavours, Sensitivity, followed_by
from mef_lsp.analysis.probability.formulae import Tests
from mef_lsp.analysis.values import MISSION_TIME
from mef_lsp.analysis.walk import Action, Collect, Factor, Flavour, Gap, Graph, Start, Undecided, Vertex
from mef_lsp.base.steps import Steps
from mef_lsp.edits.change import RefusalError, where
from mef_lsp.export.scram.terms import Term
from mef_lsp.model.event_trees import CONSEQUENCE_TAGS
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

_MOST_EXTRA_STOPS = 50_000


class Item(NamedTuple):
    node: Node  # a formula, or a factor's expression
    site: Node | None  # of a factor, as in Factor
    mask: int  # what it can notice
    flavours: Flavours
    tests: Tests | None
    has_waited: bool = False


class Stop:
    """A vertex, for the paths that bring the same flavours and the same waiting items to it."""

    def __init__(self, vertex: Vertex, flavours: Flavours, waiting: tuple[Item, ...]) -> None:
        self.vertex, self.flavours, self.waiting = vertex, flavours, waiting
        self.items: list[Item] = []  # what is collected here
        self.onward: list[Stop] = []  # empty at the end of a path
        self.terms: list[Term] = []  # the items, as SCRAM is to collect them


class Unfolded(NamedTuple):
    stops: list[Stop]  # each before those that follow it
    flavoured: int  # the mask of all that is set on the way
    frequency: Item | None  # the initiating event's factor, which is left out
    uses_time: bool  # in a condition


class Unfolder:
    """`constraints` are collected at the end of each path. `later` are the backward flavours of a tree that follows."""

    def __init__(
        self, sensitivity: Sensitivity, start: Start, constraints: Sequence[Node], later: Flavours = PLAIN
    ) -> None:
        self._sensitivity, self._start, self._later = sensitivity, start, later
        self._constraints = [Collect(each, {}) for each in constraints]
        self._steps: dict[Vertex, list[tuple[Action, int]]] = {}
        self._noticed: dict[Vertex, int] = {}  # by what is collected from a vertex on
        self._sent_back: dict[Vertex, int] = {}  # the backward flavours from a vertex on
        self._flavoured = sensitivity.mask(later)

    def unfold(self, graph: Graph, ends: Collection[Definition] | None) -> Steps[Unfolded]:
        """With `ends`, only the paths to those sequences."""
        for gap in graph.cuts:
            self._refuse(gap)
        kept = graph.leading_to(
            [each for end in graph.ends if ends is None or end in ends for each in graph.ends[end]]
        )
        vertices = [each for each in graph.vertices if each in kept]
        for vertex in vertices:
            yield from self._look_ahead(vertex, [each for each in vertex.successors if each in kept])
        if not vertices:
            return Unfolded([], 0, None, False)
        frequency = self._take_frequency(graph.root)
        waiting: dict[Vertex, dict[object, Stop]] = {graph.root: {None: Stop(graph.root, PLAIN, ())}}
        stops: list[Stop] = []
        for vertex in reversed(vertices):
            onward = [each for each in vertex.successors if each in kept]
            for stop in waiting.pop(vertex).values():
                stops.append(stop)
                flavours, items = self._run(stop, onward)
                for each in onward:
                    arriving = self._sensitivity.restrict(flavours, self._noticed[each])
                    # A path belongs to its fork, so only named places are shared.
                    key = (arriving, items) if each.place and each.place.definition else stop
                    stop.onward.append(
                        waiting.setdefault(each, {}).setdefault(key, Stop(each, arriving, items))
                    )
                if len(stops) > len(vertices) + _MOST_EXTRA_STOPS:
                    raise RefusalError(
                        f"the flavours of {self._start.tree.name} need over {_MOST_EXTRA_STOPS:,} copies of its paths"
                    )
                yield
        return Unfolded(
            stops, self._flavoured, frequency, any(each.uses & MISSION_TIME for each in graph.vertices)
        )

    def _refuse(self, obstacle: Gap | Undecided) -> None:
        tree = self._start.tree.name
        if isinstance(obstacle, Gap):
            raise RefusalError(
                f"a path of {tree} cannot be followed at {where(obstacle.node.span)}: {obstacle.reason}"
            )
        raise RefusalError(
            f"the condition at {where(obstacle.condition.span)} cannot be decided for {tree}: {obstacle.reason}"
        )

    def _look_ahead(self, vertex: Vertex, onward: list[Vertex]) -> Steps[None]:
        steps = self._steps[vertex] = []
        noticed, sent_back = 0, self._sensitivity.mask(self._later)
        for each in onward:
            noticed, sent_back = noticed | self._noticed[each], sent_back | self._sent_back[each]
        for action in (*vertex.actions, *(() if onward else self._constraints)):
            if isinstance(action, Gap | Undecided):
                self._refuse(action)
            elif isinstance(action, Flavour):
                mask = self._sensitivity.mask(self._sensitivity.flavours_of(action))
                self._flavoured |= mask
                sent_back |= mask if action.direction != "forward" else 0
                steps.append((action, mask))
            elif isinstance(action, Collect | Factor):
                is_consequence = action[0].tag in CONSEQUENCE_TAGS
                mask = EVERYTHING if is_consequence else (yield from self._sensitivity.of_node(action[0]))
                noticed |= mask
                steps.append((action, mask))
        self._noticed[vertex], self._sent_back[vertex] = noticed, sent_back

    def _take_frequency(self, root: Vertex) -> Item | None:
        for action, mask in self._steps[root]:
            if isinstance(action, Factor):
                if mask & self._sent_back[root]:
                    raise RefusalError(
                        f"a backward flavour in {self._start.tree.name} changes the initiating event's frequency, "
                        "which SCRAM has no place for"
                    )
                self._steps[root] = []
                return Item(action.expression, action.site, mask, PLAIN, None)
        return None

    def _run(self, stop: Stop, onward: list[Vertex]) -> tuple[Flavours, tuple[Item, ...]]:
        """Fills in the stop's items. Gives the flavours and the items that go on."""
        flavours, items = stop.flavours, list(stop.waiting)
        for action, mask in self._steps[stop.vertex]:
            if isinstance(action, Flavour):
                own = self._sensitivity.flavours_of(action)
                if action.direction != "forward":
                    items = [self._flavoured_by(each, own) for each in items]
                if action.direction != "backward":
                    flavours = followed_by(flavours, own)
            elif isinstance(action, Collect | Factor):
                tests = Tests.of(self._start.initiator, action.states) if mask & TESTS else None
                site = action.site if isinstance(action, Factor) else None
                items.append(Item(action[0], site, mask, self._sensitivity.restrict(flavours, mask), tests))
        to_come = 0
        for each in onward:
            to_come |= self._sent_back[each]
        stop.items = [
            each if onward else self._flavoured_by(each, self._later)
            for each in items
            if not each.mask & to_come
        ]
        return flavours, tuple(each._replace(has_waited=True) for each in items if each.mask & to_come)

    def _flavoured_by(self, item: Item, later: Flavours) -> Item:
        return item._replace(
            flavours=followed_by(item.flavours, self._sensitivity.restrict(later, item.mask))
        )
