"""A walk as an acyclic graph, in which paths are counted without being listed."""

from __future__ import annotations

from collections.abc import Collection, Generator, Hashable, Iterable, Iterator
from functools import cached_property
from operator import attrgetter

from mef_lsp.analysis.walk.actions import Action, Gap
from mef_lsp.analysis.walk.interpreter import Interpreter, Memory
from mef_lsp.analysis.walk.lookahead import Lookahead, survey
from mef_lsp.analysis.walk.places import Place
from mef_lsp.base.graphs import reachable
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

# Counts the instructions, places and parts of conditions that are gone through a second time or more.
MAX_REPEATED_WORK = 200_000
TOO_MANY_CASES = "the conditions tell more cases apart than the walk can follow"


class Vertex:
    """A place in the tree, shared by the paths that reach it and behave the same from there on."""

    __slots__ = ("actions", "choice", "place", "successors", "uses")

    def __init__(self, place: Place | None, choice: int, actions: tuple[Action, ...], uses: int = 0) -> None:
        self.place = place  # None for the root, and where a path breaks off
        self.choice = choice  # which of the place's exits it takes
        self.actions = actions
        self.uses = uses  # as in Value, for the conditions that chose its actions
        self.successors: list[Vertex] = []

    @property
    def sequence(self) -> Definition | None:
        return self.place.sequence if self.place else None

    @property
    def end(self) -> Definition | None:
        """The sequence, unless it links on."""
        return None if self.successors else self.sequence


class Graph:
    def __init__(self, vertices: list[Vertex], *, has_conditions: bool = True) -> None:
        self.has_conditions = has_conditions  # without any, all initiating events share it
        self.vertices = vertices  # each after its successors
        self.root = vertices[-1]

    @cached_property
    def broken_ends(self) -> list[Vertex]:
        return [each for each in self.vertices if each.place is None and not each.successors]

    @cached_property
    def cuts(self) -> list[Gap]:
        """Why paths break off. Such a path might have led to any sequence."""
        gaps = (action for each in self.broken_ends for action in each.actions if isinstance(action, Gap))
        return list({gap.reason: gap for gap in gaps}.values())

    @cached_property
    def ways(self) -> dict[Vertex, int]:
        """How many paths lead to each vertex."""
        ways = dict.fromkeys(self.vertices, 0)
        ways[self.root] = 1
        for vertex in reversed(self.vertices):
            for successor in vertex.successors:
                ways[successor] += ways[vertex]
        return ways

    @cached_property
    def ends(self) -> dict[Definition, list[Vertex]]:
        found: dict[Definition, list[Vertex]] = {}
        for vertex in self.vertices:
            if end := vertex.end:
                found.setdefault(end, []).append(vertex)
        return found

    @cached_property
    def trees(self) -> list[Definition]:
        """Those that the walk enters."""
        named = (each.place.definition for each in reversed(self.vertices) if each.place)
        return list(dict.fromkeys(each for each in named if each and each.kind is Kind.EVENT_TREE))

    @cached_property
    def has_flavours(self) -> bool:
        blocks = (each.place.instructions for each in self.vertices if each.place)
        return any(block.flavours for block in blocks if block)

    def at(self, node: Node) -> list[Vertex]:
        """The vertices of a <path>, <initial-state>, <define-branch> or <define-sequence>."""
        return self._by_node.get(node, [])

    def ends_for(self, sequence: Definition) -> list[Vertex]:
        """Where the paths that count for a sequence stop: those that end in it, or all if it always links on."""
        return self.ends.get(sequence) or self.at(sequence.node)

    def ends_standing_for(self, sequences: Iterable[Definition]) -> frozenset[Definition]:
        """Each sequence itself, or the ends that follow it if it always links on."""
        return self.ends_from(vertex for each in sequences for vertex in self.ends_for(each))

    def ends_from(self, vertices: Iterable[Vertex]) -> frozenset[Definition]:
        """The sequences in which the paths through some vertices end."""
        return frozenset(each.end for each in reachable(vertices, attrgetter("successors")) if each.end)

    def count(self, node: Node) -> int:
        return self.paths_into(self.at(node))

    def paths_into(self, vertices: Collection[Vertex]) -> int:
        return sum(self.ways[each] for each in vertices)

    def leading_to(self, targets: Collection[Vertex]) -> set[Vertex]:
        """The targets, and every vertex on a path to one."""
        return set(reachable(targets, self._predecessors.__getitem__))

    def routes(self, targets: Collection[Vertex]) -> Iterator[list[Vertex]]:
        """The paths from the root to any of the targets, in the order of the text."""
        wanted = set(targets)
        leading = self.leading_to(wanted)
        route: list[Vertex] = []
        stack = [(self.root, 0)] if wanted else []
        while stack:
            vertex, depth = stack.pop()
            route[depth:] = [vertex]
            if vertex in wanted:
                yield list(route)
            stack += [(each, depth + 1) for each in reversed(vertex.successors) if each in leading]

    @cached_property
    def _by_node(self) -> dict[Node, list[Vertex]]:
        found: dict[Node, list[Vertex]] = {}
        for vertex in self.vertices:
            if vertex.place:
                found.setdefault(vertex.place.node, []).append(vertex)
        return found

    @cached_property
    def _predecessors(self) -> dict[Vertex, list[Vertex]]:
        found: dict[Vertex, list[Vertex]] = {vertex: [] for vertex in self.vertices}
        for vertex in self.vertices:
            for successor in vertex.successors:
                found[successor].append(vertex)
        return found


class _Leave:
    """On the builder's stack: all that follows a place is done."""

    def __init__(self, place: Place, key: Hashable, vertices: list[Vertex]) -> None:
        self.place, self.key, self.vertices = place, key, vertices


def build(interpreter: Interpreter, tree: Definition, *, only_steering: bool) -> Generator[None, None, Graph]:
    """Yields after each place. With `only_steering` the graph has the right paths, but not their actions."""
    root = Vertex(None, 0, ())
    entrance = interpreter.places.of(tree)
    if isinstance(entrance, Gap):
        root.successors.append(Vertex(None, 0, (entrance,)))
        return Graph([*root.successors, root])
    places = yield from survey(interpreter.places, entrance)
    lookahead = Lookahead(interpreter, places, only_steering=only_steering)
    done: list[Vertex] = []
    shared: dict[tuple[Place, Hashable], list[Vertex]] = {}
    visited: set[Place] = set()
    entered: set[Place] = set()
    repeated = 0
    stack: list[_Leave | tuple[Place | Gap, Memory, Vertex]] = [(entrance, interpreter.opening, root)]
    while stack:
        task = stack.pop()
        if isinstance(task, _Leave):
            done += task.vertices
            entered.discard(task.place)
            if task.place.definition:
                shared[task.place, task.key] = task.vertices
            continue
        place, memory, before = task
        if isinstance(place, Place):
            if place in entered and place.definition and not place.sequence:
                place = _ring(place.definition, place.node)
            elif repeated > MAX_REPEATED_WORK and place in visited:
                place = Gap(TOO_MANY_CASES, place.node)
        if isinstance(place, Gap):
            done.append(Vertex(None, 0, (place,)))
            before.successors.append(done[-1])
            continue
        work = lookahead.work
        key = None
        if place.definition:
            memory = lookahead.simplified(memory)
            key = lookahead.key(place, memory)
        vertices = shared.get((place, key))
        if vertices is None:
            exits = interpreter.run(place, memory, only_steering=only_steering)
            vertices = [Vertex(place, choice, each.actions, each.uses) for choice, each in enumerate(exits)]
            if place in visited:
                repeated += lookahead.work - work + 4 + interpreter.places.read(place).size
            visited.add(place)
            entered.add(place)
            stack.append(_Leave(place, key, vertices))
            for vertex, way_out in zip(reversed(vertices), reversed(exits), strict=True):
                stack += [(each, way_out.memory, vertex) for each in reversed(way_out.next)]
        before.successors += vertices
        yield
    return Graph([*done, root], has_conditions=lookahead.has_conditions)


def _ring(definition: Definition, node: Node) -> Gap:
    return Gap(f"cycle: {definition.kind.noun} '{definition.name}' leads back to itself", node)
