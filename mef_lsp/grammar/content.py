"""Content models, and the automata that match a row of children against them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mef_lsp.grammar.tables import ElementType


class Slot:
    """A place for one child, with the elements that can fill it."""

    __slots__ = ("noun", "types")

    def __init__(self, types: dict[str, ElementType], noun: str = "") -> None:
        self.types = types
        self.noun = noun  # such as "a formula", where listing the tags would say less


class Compound:
    """Slots in a row ("group"), as alternatives ("choice") or repeated, by RELAX NG's names."""

    __slots__ = ("kind", "parts")

    def __init__(self, kind: str, parts: list[Slot | Compound]) -> None:
        self.kind = kind
        self.parts = parts


Content = Slot | Compound


class State:
    """How far a row of children has come: the slot that the last child filled."""

    __slots__ = ("accepting", "following", "moves", "rank", "slot")

    def __init__(self, slot: Slot, rank: int) -> None:
        self.slot = slot
        self.rank = rank  # the slot's place in the content model; 0 before any child
        self.following: list[State] = []
        self.moves: dict[str, State] = {}
        self.accepting = False

    def _routes(self) -> Iterator[list[State]]:
        """Every row of further states that passes none twice, the shortest first. Each starts with this one."""
        routes: list[list[State]] = [[self]]
        for route in routes:
            yield route
            routes.extend([*route, step] for step in route[-1].following if step not in route)

    def shortest_ending(self) -> list[State]:
        """The fewest further children that complete the element."""
        return next((route[1:] for route in self._routes() if route[-1].accepting), [])

    def route_to(self, tag: str) -> list[State] | None:
        """The shortest way to a slot for the tag: the required slots before it, then its own."""
        return next(
            ([*each[1:], each[-1].moves[tag]] for each in self._routes() if tag in each[-1].moves), None
        )


def build_automaton(content: Content) -> list[State]:
    """Glushkov's construction, with the start state first. The schema's content models are deterministic."""
    states = [State(Slot({}), 0)]

    def connect(sources: list[State], targets: list[State]) -> None:
        for source in sources:
            source.following += [target for target in targets if target not in source.following]

    def visit(part: Content) -> tuple[bool, list[State], list[State]]:
        """Whether the part can be empty, and the states that can begin and end it."""
        if isinstance(part, Slot):
            states.append(State(part, len(states)))
            return False, [states[-1]], [states[-1]]
        results = [visit(inner) for inner in part.parts]
        if part.kind == "choice":
            return (
                any(empty for empty, _, _ in results),
                [state for _, begins, _ in results for state in begins],
                [state for _, _, ends in results for state in ends],
            )
        nullable = True
        first: list[State] = []
        last: list[State] = []
        for empty, begins, ends in results:
            connect(last, begins)
            first = first + begins if nullable else first
            last = last + ends if empty else ends
            nullable = nullable and empty
        if part.kind in ("zeroOrMore", "oneOrMore"):
            connect(last, first)
        return nullable or part.kind in ("zeroOrMore", "optional"), first, last

    nullable, first, last = visit(content)
    connect(states[:1], first)
    states[0].accepting = nullable
    for state in last:
        state.accepting = True
    for state in states:
        state.following.sort(key=lambda target: target.rank)
        for target in state.following:
            state.moves.update(dict.fromkeys(target.slot.types, target))
    return states
