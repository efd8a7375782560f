"""Finds the parts of the previous tree that an edit leaves as they are.

A well-formed element parses alike wherever it stands, so the parser can take it over unread. Whatever
depends on its surroundings (faults, links, entities) leaves a mark, and is read again on every edit.
That is why an incremental parse equals a fresh one.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from mef_lsp.syntax.tree import SKIMMED, Node


class Run(NamedTuple):
    """Adjacent siblings, with the white space and comments between them."""

    nodes: list[Node]
    length: int


def _end_of(node: Node) -> int:
    return node.offset + node.length


def reusable_runs(root: Node, marks: list[int], start: int, old_end: int, growth: int) -> dict[int, Run]:
    """The runs by their start in the new text. Takes the old tree apart."""
    barriers = sorted(
        [(mark, mark + 1) for mark in marks if not start <= mark < old_end] + [(start, old_end)]
    )
    barrier_ends = [end for _, end in barriers]
    runs: dict[int, Run] = {}
    pending = [(root, 0)]
    while pending:
        parent, base = pending.pop()
        children = [] if parent.flags & SKIMMED or parent.sketch else parent.children
        # Emptied so that reference counting frees the old spine at once.
        parent.children = []
        index = 0
        while index < len(children):
            first = children[index]
            run_start = base + first.offset
            ahead = bisect_left(barrier_ends, run_start + 1)
            stop = len(children)
            if ahead < len(barriers):
                stop = bisect_right(children, barriers[ahead][0] - base, index, key=_end_of)
            if stop == index:
                pending.append((first, run_start))
                index += 1
                continue
            shifted = run_start + growth if run_start >= old_end else run_start
            runs[shifted] = Run(children[index:stop], _end_of(children[stop - 1]) - first.offset)
            index = stop
    return runs
