"""The faults that one event tree shows by itself: states, the order of forks, and rings of branches."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from mef_lsp.checks import graphs
from mef_lsp.checks import tree_rules as rules
from mef_lsp.checks.common import HINT, plural
from mef_lsp.checks.cycles import ring_diagnostic, rings_in
from mef_lsp.checks.diagnostic import Diagnostic, Place, Related, at_value
from mef_lsp.checks.reference_messages import quoted
from mef_lsp.checks.tree_outline import Fork, TreeOutline
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

_MOST_RELATED = 50


def fork_faults(outline: TreeOutline) -> Iterator[Diagnostic]:
    for part in outline.parts.values():
        for fork in part.forks:
            yield from _duplicate_states(fork.node)
    yield from _letter_case(outline)
    yield from _Order(outline).faults()


def _duplicate_states(fork: Node) -> Iterator[Diagnostic]:
    seen: dict[str, Node] = {}
    for path in fork.children if not fork.is_broken else ():
        state = path.get("state") if path.tag == "path" and not path.is_broken else None
        if state and (first := seen.setdefault(state, path)) is not path:
            message = f"this fork already has a path for {quoted(state)}; give each path its own state"
            related = (Related(at_value(first, "state"), "the first one"),)
            yield Diagnostic(rules.DUPLICATE_STATE, at_value(path, "state"), message, related)


def _letter_case(outline: TreeOutline) -> Iterator[Diagnostic]:
    counts: Counter[str] = Counter()
    for by_state in outline.states.values():
        for state, paths in by_state.items():
            counts[state] += len(paths)
    usual: dict[str, str] = {}
    for state, _ in counts.most_common():
        usual.setdefault(state.casefold(), state)
    if len(usual) == len(counts):
        return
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


def _at_event(fork: Fork) -> Place:
    return at_value(fork.node, "functional-event")


class _Order:
    """Sets of functional events are bit masks of their columns, so each fork and jump is looked at once."""

    def __init__(self, outline: TreeOutline) -> None:
        self._outline = outline
        self._events = list(outline.columns)
        self._passed: dict[Node, int] = {}  # by fork: its event and those before it in its own branch
        self._ahead: dict[Definition, int] = {}  # by branch: every event that it can fork on
        self._opening: dict[Definition, Definition | None] = {}  # by branch: the first of them
        self._swapped: dict[tuple[Definition, Definition], list[Place]] = {}

    def _branches(self, owner: Definition) -> list[Definition]:
        parts = self._outline.parts
        return [
            jump.target
            for jump in parts[owner].jumps
            if jump.target.kind is Kind.BRANCH and jump.target in parts
        ]

    def faults(self) -> Iterator[Diagnostic]:
        parts = self._outline.parts
        owners = [owner for owner in parts if owner.kind is not Kind.SEQUENCE]
        for group in graphs.components(owners, self._branches):
            is_knot = len(group) > 1 or group[0] in self._branches(group[0])
            for ring in rings_in(group, self._branches) if is_knot else ():
                yield ring_diagnostic(
                    ring, next(jump.node for jump in parts[ring[-1]].jumps if jump.target is ring[0])
                )
            for owner in group:
                yield from self._follow(owner)
                if is_knot:
                    del self._ahead[owner]
        for (early, late), places in self._swapped.items():
            first, *others = sorted(places, key=lambda place: (place.node.document.key, place.node.start))
            also = f" and in {plural(len(others), 'more place')}" if others else ""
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
        part, columns = self._outline.parts[owner], self._outline.columns
        ahead = 0
        opening = part.forks[0].event if part.forks else None
        for fork in part.forks:
            passed = self._passed[fork.before.node] if fork.before else 0
            own = 1 << columns[fork.event] if fork.event is not None and fork.event in columns else 0
            self._passed[fork.node] = passed | own
            ahead |= own
            if passed & own:
                yield self._repeated(_at_event(fork), fork.before, own, "this path has already forked on {}")
            elif self._is_swapped(fork.event, fork.before):
                self._note_swap(fork.event, fork.before, _at_event(fork))
        for node, branch, before in part.jumps:
            if branch not in self._ahead:
                continue
            ahead |= self._ahead[branch]
            if before is None:
                opening = opening or self._opening[branch]
            elif both := self._passed[before.node] & self._ahead[branch]:
                yield self._repeated(at_value(node), before, both, "this branch forks on {} again")
            elif self._is_swapped(self._opening[branch], before):
                self._note_swap(self._opening[branch], before, at_value(node))
        self._ahead[owner], self._opening[owner] = ahead, opening

    def _is_swapped(self, event: Definition | None, before: Fork | None) -> bool:
        columns = self._outline.columns
        if event is None or before is None or before.event is None:
            return False
        return columns.get(event, len(columns)) < columns.get(before.event, 0)

    def _note_swap(self, event: Definition | None, before: Fork | None, place: Place) -> None:
        assert event is not None and before is not None and before.event is not None
        self._swapped.setdefault((event, before.event), []).append(place)

    def _repeated(self, place: Place, before: Fork | None, events: int, problem: str) -> Diagnostic:
        event = self._events[events.bit_length() - 1]
        while before is not None and before.event is not event:
            before = before.before
        message = f"{problem.format(quoted(event.name))}, and an event has one state on a path; remove one of the forks"
        related = (Related(_at_event(before), "the earlier fork"),) if before else ()
        return Diagnostic(rules.REPEATED_FUNCTIONAL_EVENT, place, message, related)
