"""The faults that one event tree shows by itself: states, the order of forks, and rings of branches."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Set
from typing import NamedTuple

from mef_lsp.base import graphs
from mef_lsp.base.words import counted
from mef_lsp.checks.engine.diagnostic import Diagnostic, Place, Related, at_value
from mef_lsp.checks.rules.common import HINT
from mef_lsp.checks.rules.event_trees import tree_rules as rules
from mef_lsp.checks.rules.event_trees.tree_outline import Jump, Part, TreeOutline
from mef_lsp.checks.rules.logic.cycles import ring_diagnostic, rings_in
from mef_lsp.checks.rules.names.reference_messages import quoted
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import UNCLOSED, Node

_MOST_RELATED = 50


def fork_faults(outline: TreeOutline) -> Iterator[Diagnostic]:
    yield from _letter_case(outline)
    yield from _Forks(outline).faults()


def _text_order(node: Node) -> tuple[str, int]:
    return node.document.key, node.start


def _duplicate_states(fork: Node) -> Iterator[Diagnostic]:
    seen: dict[str, Node] = {}
    for path in fork.children if not fork.is_broken else ():
        state = path.get("state") if path.tag == "path" and not path.is_broken else None
        if state and (first := seen.setdefault(state, path)) is not path:
            message = f"this fork already has a path for {quoted(state)}; give each path its own state"
            related = (Related(at_value(first, "state"), "the first one"),)
            yield Diagnostic(rules.DUPLICATE_STATE, at_value(path, "state"), message, related)


def _usual_spellings(outline: TreeOutline) -> dict[str, str]:
    """The commonest of each state's spellings, and of equally common ones the first."""
    counts: dict[str, Counter[str]] = {}
    for by_state in outline.states.values():
        for state, paths in by_state.items():
            counts.setdefault(state.casefold(), Counter())[state] += len(paths)

    def first_use(state: str) -> tuple[str, int]:
        return min(_text_order(path) for each in outline.states.values() for path in each.get(state, ()))

    usual = {}
    for folded, spellings in counts.items():
        most = max(spellings.values())
        tied = [state for state, count in spellings.items() if count == most]
        usual[folded] = min(tied, key=first_use) if len(tied) > 1 else tied[0]
    return usual


def _letter_case(outline: TreeOutline) -> Iterator[Diagnostic]:
    usual = _usual_spellings(outline)
    for event, by_state in outline.states.items():
        spellings = Counter(state.casefold() for state in by_state)
        for state, paths in by_state.items():
            if (right := usual[state.casefold()]) == state:
                continue
            is_mixed = spellings[state.casefold()] > 1
            where = f"another state of {quoted(event)}" if is_mixed else "a state elsewhere in this tree"
            message = f"{quoted(state)} differs only by case from {where}, so they do not match; write {quoted(right)}"
            for path in paths:
                severity = None if is_mixed else HINT
                yield Diagnostic(
                    rules.STATE_CASE,
                    at_value(path, "state"),
                    message,
                    (),
                    severity,
                    {"replacements": [right]},
                )


def _at_event(fork: Part) -> Place:
    return at_value(fork.node, "functional-event")


class _Trail(NamedTuple):
    """The forks on the way to a place, within its own branch."""

    fork: Part
    earlier: _Trail | None
    passed: set[Definition | None]


class _Forks:
    """Each fork and jump is looked at once at most: a part of the tree that can hold no fault is passed over."""

    def __init__(self, outline: TreeOutline) -> None:
        self._outline = outline
        self._ahead: dict[Definition, set[Definition]] = {}  # by branch: every event that it can fork on
        self._opening: dict[Definition, Definition | None] = {}  # by branch: the first of them
        self._swapped: dict[tuple[Definition, Definition], list[Place]] = {}

    def _branches(self, owner: Definition) -> list[Definition]:
        parts = self._outline.parts
        return [jump.target for jump in parts[owner].branches if jump.target in parts]

    def faults(self) -> Iterator[Diagnostic]:
        parts = self._outline.parts
        for group in graphs.components(self._outline.routes, self._branches):
            is_knot = len(group) > 1 or group[0] in self._branches(group[0])
            for ring in rings_in(group, self._branches) if is_knot else ():
                yield ring_diagnostic(
                    ring, next(jump.node for jump in parts[ring[-1]].branches if jump.target is ring[0])
                )
            for owner in group:
                yield from self._follow(owner)
                if is_knot:
                    del self._ahead[owner]
        for (early, late), places in self._swapped.items():
            first, *others = sorted(places, key=lambda place: _text_order(place.node))
            also = f" and in {counted(len(others), 'more place')}" if others else ""
            message = (
                f"{quoted(early.name)} comes after {quoted(late.name)} here{also}, but its column is before it; "
                "swap the forks, or the definitions of the two events"
            )
            related = [
                Related(early, "its column"),
                *(Related(each, "here too") for each in others[:_MOST_RELATED]),
            ]
            yield Diagnostic(rules.FUNCTIONAL_EVENT_ORDER, first, message, tuple(related))

    def _follow(self, owner: Definition) -> Iterator[Diagnostic]:
        part = self._outline.parts[owner]
        ahead, opening = set(part.events), part.opening.event if part.opening else None
        pending: list[tuple[Part | Jump, _Trail | None]] = [(step, None) for step, _ in part.steps[::-1]]
        while pending:
            step, trail = pending.pop()
            if isinstance(step, Part):
                if _has_borrowed_end(step.node):
                    continue
                problem = "this path has already forked on {}"
                yield from self._arrive(step, {step.event}, step.event, trail, problem)
                passed = trail.passed if trail else set()
                if step.needs_look or not passed.isdisjoint(step.events):
                    yield from _duplicate_states(step.node)
                    trail = _Trail(step, trail, passed | {step.event})
                    pending += [
                        (each, trail if is_on_path else None) for each, is_on_path in step.steps[::-1]
                    ]
            elif (branch := step.target) in self._ahead:
                ahead |= self._ahead[branch]
                if trail is None:
                    opening = opening or self._opening[branch]
                problem = "this branch forks on {} again"
                yield from self._arrive(step, self._ahead[branch], self._opening[branch], trail, problem)
        self._ahead[owner], self._opening[owner] = ahead, opening

    def _arrive(
        self,
        step: Part | Jump,
        events: Set[Definition | None],
        first: Definition | None,
        trail: _Trail | None,
        problem: str,
    ) -> Iterator[Diagnostic]:
        """A path comes to a fork or branch, which asks about `events`."""
        if trail is None:
            return
        columns, last = self._outline.columns, trail.fork.event
        if repeated := [each for each in trail.passed & events if each is not None and each in columns]:
            event = max(repeated, key=columns.__getitem__)
            while trail.earlier is not None and trail.fork.event is not event:
                trail = trail.earlier
            message = problem.format(quoted(event.name))
            message += ", and an event has one state on a path; remove one of the forks"
            related = (Related(_at_event(trail.fork), "the earlier fork"),)
            yield Diagnostic(rules.REPEATED_FUNCTIONAL_EVENT, _at_step(step), message, related)
        elif first is not None and last is not None and self._outline.is_swapped(first, last):
            self._swapped.setdefault((first, last), []).append(_at_step(step))


def _has_borrowed_end(fork: Node) -> bool:
    """A fork that is being typed in a new path takes the later paths and the end tag of the fork around it."""
    holder = fork.parent
    if holder is None or not holder.flags & UNCLOSED or holder.parent is None:
        return False
    return holder.tag == "path" and bool(holder.parent.flags & UNCLOSED)


def _at_step(step: Part | Jump) -> Place:
    return _at_event(step) if isinstance(step, Part) else at_value(step.node)
