"""Graph algorithms without recursion, since chains of references have no limit."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

T = TypeVar("T", bound=Hashable)

_FORWARD_STEPS = 10  # for each step back, which costs more


def components(starts: Iterable[T], successors: Callable[[T], Iterable[T]]) -> Iterator[list[T]]:
    """The strongly connected components below `starts`, each after those that it leads to (Tarjan)."""
    low: dict[T, int] = {}
    finished: set[T] = set()
    waiting: list[T] = []
    for start in starts:
        if start in low:
            continue
        low[start] = 0
        waiting.append(start)
        trail = [(start, 0, iter(successors(start)))]
        while trail:
            vertex, position, rest = trail[-1]
            for other in rest:
                if other not in low:
                    low[other] = len(waiting)
                    trail.append((other, len(waiting), iter(successors(other))))
                    waiting.append(other)
                    break
                if other not in finished and low[other] < low[vertex]:
                    low[vertex] = low[other]
            else:
                trail.pop()
                if low[vertex] == position:
                    component = waiting[position:]
                    del waiting[position:]
                    finished.update(component)
                    yield component
                else:
                    parent = trail[-1][0]
                    low[parent] = min(low[parent], low[vertex])


def knots(starts: Iterable[T], successors: Callable[[T], Collection[T]]) -> Iterator[list[T]]:
    """The components that hold a ring."""
    return (
        each for each in components(starts, successors) if len(each) > 1 or each[0] in successors(each[0])
    )


def ring_closers(edges: Mapping[T, Iterable[T | None]]) -> list[T]:
    """At least one vertex of every knot. Sets do the work on edges, so it is far cheaper than `knots`."""
    unseen = set(edges)
    trail: list[T] = []
    on_trail: set[T] = set()
    closers = []
    stack: list[T | None] = list(edges)  # None ends the visit to the last of the trail
    while stack:
        vertex = stack.pop()
        if vertex is None:
            on_trail.remove(trail.pop())
        elif vertex in unseen:
            unseen.remove(vertex)
            on_trail.add(vertex)
            if not on_trail.isdisjoint(edges[vertex]):
                closers.append(vertex)
            if below := unseen.intersection(edges[vertex]):
                trail.append(vertex)
                stack.append(None)
                stack += below
            else:
                on_trail.remove(vertex)
    return closers


def reachable(starts: Iterable[T], successors: Callable[[T], Iterable[T]]) -> Iterator[T]:
    """Breadth first, the starts included."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for vertex in found:
        yield vertex
        for other in successors(vertex):
            if other not in seen:
                seen.add(other)
                found.append(other)


def leads_to(
    starts: Collection[T],
    goal: T,
    successors: Callable[[T], Iterable[T]],
    predecessors: Callable[[T], Iterable[T]],
) -> bool:
    """Searches from both ends, so it costs no more than the smaller side."""
    forward = reachable(starts, successors)
    for ancestor in reachable([goal], predecessors):
        if ancestor in starts:
            return True
        for _ in range(_FORWARD_STEPS):
            descendant = next(forward, None)
            if descendant is None or descendant == goal:
                return descendant is not None
    return False


def shortest_ring(start: T, successors: Callable[[T], Iterable[T]]) -> list[T]:
    """From `start`, which must be on a ring, to the vertex that leads back to it."""
    came_from = {start: start}
    queue = deque([start])
    while True:
        vertex = queue.popleft()
        for other in successors(vertex):
            if other == start:
                ring = [vertex]
                while ring[-1] != start:
                    ring.append(came_from[ring[-1]])
                return ring[::-1]
            if other not in came_from:
                came_from[other] = vertex
                queue.append(other)
