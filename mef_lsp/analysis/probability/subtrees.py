"""The part of a walk's graph that lies on the paths to a target."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from mef_lsp.analysis.probability.flavours import Flavours
from mef_lsp.analysis.probability.sums import Sum
from mef_lsp.analysis.walk.graph import Graph, Vertex
from mef_lsp.syntax.tree import Node


class Stop:
    """A vertex on the way, with what one calculation knows of it."""

    __slots__ = ("ahead", "arrivals", "behind", "onward", "sums", "vertex")

    def __init__(self, vertex: Vertex) -> None:
        self.vertex = vertex
        self.onward: list[Stop] = []  # empty at the target
        # Masks of the flavours that can be noticed from here on, and before here.
        self.ahead = 0
        self.behind = 0
        # Both by the forward flavours with which paths arrive: those in force before each action and after the
        # last, and the paths from here on.
        self.arrivals: dict[Flavours, list[Flavours]] = {}
        self.sums: dict[Flavours, Sum] = {}


def stops_to(graph: Graph, ends: Collection[Vertex], route: Sequence[Node] = ()) -> list[Stop]:
    """Each after those that it leads to, so the root is last. Only paths that pass all of `route`, in order, count."""
    wanted, leading = set(ends), graph.leading_to(ends)
    done: dict[
        tuple[Vertex, int], Stop | None
    ] = {}  # by how much of the route lies behind; None leads nowhere
    stack: list[tuple[Vertex, int, list[tuple[Vertex, int]] | None]] = [(graph.root, 0, None)] if ends else []
    while stack:
        vertex, passed, onward = stack.pop()
        if onward is not None:
            stop = Stop(vertex)
            stop.onward = [found for each in onward if (found := done[each])]
            done[vertex, passed] = stop if stop.onward else None
        elif (vertex, passed) in done:
            continue
        elif vertex in wanted:
            done[vertex, passed] = Stop(vertex) if passed == len(route) else None
        else:
            coming = route[passed] if passed < len(route) else None
            onward = [
                (each, passed + (each.place is not None and each.place.node is coming))
                for each in vertex.successors
                # A sequence with several links has a vertex for each, but a path comes to it only once.
                if each in leading
                and not (each.choice and each in wanted and _has_earlier(vertex, each, wanted))
            ]
            stack.append((vertex, passed, onward))
            stack += [(*each, None) for each in reversed(onward)]
    return [stop for stop in done.values() if stop]


def _has_earlier(vertex: Vertex, exit_: Vertex, wanted: set[Vertex]) -> bool:
    return any(
        each.place is exit_.place and each.choice < exit_.choice and each in wanted
        for each in vertex.successors
    )
