"""One walk along the forks and branches of an event tree, for the rules about their states and order."""

from __future__ import annotations

from collections.abc import Set
from typing import NamedTuple

from mef_lsp.base import graphs
from mef_lsp.checks.engine.diagnostic import Anchor, Diagnostics, at_value
from mef_lsp.checks.rules.event_trees import (
    duplicate_state,
    functional_event_order,
    repeated_functional_event,
)
from mef_lsp.checks.rules.event_trees._outline import Jump, TreeOutline, TreePart
from mef_lsp.checks.rules.logic import reference_cycle
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import UNCLOSED, Node


class _Trail(NamedTuple):
    """The forks on the way to a point, within its own branch."""

    fork: TreePart
    earlier: _Trail | None
    passed: set[Definition | None]


class ForkWalk:
    """Each fork and jump is looked at once at most: a part of the tree that can hold no fault is passed over."""

    def __init__(self, outline: TreeOutline) -> None:
        self._outline = outline
        self._ahead: dict[Definition, set[Definition]] = {}  # by branch: every event that it can fork on
        self._opening: dict[Definition, Definition | None] = {}  # by branch: the first of them
        self._swapped: dict[tuple[Definition, Definition], list[Anchor]] = {}

    def _branches(self, owner: Definition) -> list[Definition]:
        parts = self._outline.parts
        return [jump.target for jump in parts[owner].branches if jump.target in parts]

    def faults(self) -> Diagnostics:
        for group in graphs.components(self._outline.branches_then_tree, self._branches):
            is_knot = len(group) > 1 or group[0] in self._branches(group[0])
            for ring in reference_cycle.rings_in(group, self._branches) if is_knot else ():
                yield reference_cycle.report(ring, self._outline.parts[ring[-1]].branches)
            for owner in group:
                yield from self._follow(owner)
                if is_knot:
                    del self._ahead[owner]
        for (early, late), anchors in self._swapped.items():
            yield functional_event_order.report(early, late, anchors)

    def _follow(self, owner: Definition) -> Diagnostics:
        part = self._outline.parts[owner]
        ahead, opening = set(part.events), part.opening.event if part.opening else None
        pending: list[tuple[TreePart | Jump, _Trail | None]] = [(step, None) for step, _ in part.steps[::-1]]
        while pending:
            step, trail = pending.pop()
            if isinstance(step, TreePart):
                if _has_borrowed_end(step.node):
                    continue
                yield from self._arrive(step.node, {step.event}, step.event, trail) if trail else ()
                passed = trail.passed if trail else set()
                if step.needs_look or not passed.isdisjoint(step.events):
                    yield from duplicate_state.check(step.node)
                    trail = _Trail(step, trail, passed | {step.event})
                    pending += [(each, trail if on_path else None) for each, on_path in step.steps[::-1]]
            elif (branch := step.target) in self._ahead:
                ahead |= self._ahead[branch]
                if trail is None:
                    opening = opening or self._opening[branch]
                else:
                    yield from self._arrive(step.node, self._ahead[branch], self._opening[branch], trail)
        self._ahead[owner], self._opening[owner] = ahead, opening

    def _arrive(
        self, node: Node, events: Set[Definition | None], first: Definition | None, trail: _Trail
    ) -> Diagnostics:
        """A path comes to a fork or branch, which asks about `events`."""
        columns, last = self._outline.columns, trail.fork.event
        attribute = "functional-event" if node.tag == "fork" else "name"
        if repeated := [each for each in trail.passed & events if each is not None and each in columns]:
            event = max(repeated, key=columns.__getitem__)
            while trail.earlier is not None and trail.fork.event is not event:
                trail = trail.earlier
            yield repeated_functional_event.report(at_value(node, attribute), event, trail.fork.node)
        elif first is not None and last is not None and self._outline.is_swapped(first, last):
            self._swapped.setdefault((first, last), []).append(at_value(node, attribute))


def _has_borrowed_end(fork: Node) -> bool:
    """A fork that is being typed in a new path takes the later paths and the end tag of the fork around it."""
    holder = fork.parent
    if holder is None or not holder.flags & UNCLOSED or holder.parent is None:
        return False
    return holder.tag == "path" and bool(holder.parent.flags & UNCLOSED)
