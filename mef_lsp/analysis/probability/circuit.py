"""Boolean formulae over independent variables, as a graph in which equal parts are shared.

A literal is twice a node's index, plus one if it is negated. A node comes after its arguments, so a loop over
the indices replaces recursion.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

TRUE, FALSE = 0, 1
VARIABLE, AND, XOR, AT_LEAST = range(4)

# The probabilities of being true and of being false. Keeping both means that nothing is ever subtracted.
Chance = tuple[float, float]
# The kind, the threshold of AT_LEAST, and the arguments.
Gate = tuple[int, int, tuple[int, ...]]

LEAF: Gate = (VARIABLE, 0, ())


class Circuit:
    def __init__(self) -> None:
        self.gates: list[Gate] = [(AND, 0, ())]
        self.chances: dict[int, Chance] = {}
        self.keys: dict[int, str] = {}  # by node: the event that a variable stands for
        self.set_by_flavour: set[int] = set()  # the variables whose values come from set-basic-event
        self._shared: dict[Gate, int] = {}

    def variable(self, chance: Chance, key: str | None = None) -> int:
        """A new variable. Those with one key are one event: when one of them occurs, so do the likelier ones.

        One without a key is independent of all others, and becomes a constant at the chance 0 or 1.
        """
        if key is not None:
            self.keys[len(self.gates)] = key
        elif not chance[0] or not chance[1]:
            return TRUE if chance[0] else FALSE
        self.chances[len(self.gates)] = chance
        self.gates.append(LEAF)
        return 2 * len(self.gates) - 2

    def is_flag(self, node: int) -> bool:
        """A flavour that sets an event to 1 says that it has occurred, so it is no part of a cut set."""
        return node in self.set_by_flavour and not self.chances[node][1]

    def all_of(self, literals: Iterable[int]) -> int:
        distinct = dict.fromkeys(literals)
        distinct.pop(TRUE, None)
        if FALSE in distinct or any(literal ^ 1 in distinct for literal in distinct):
            return FALSE
        if len(distinct) < 2:
            return next(iter(distinct), TRUE)
        return self._gate(AND, 0, tuple(distinct))

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        return self.any_of([self.all_of([condition, then]), self.all_of([condition ^ 1, otherwise])])

    def parity(self, literals: Iterable[int]) -> int:
        """True if an odd number of the literals are."""
        sign = FALSE
        odd: dict[int, None] = {}
        for literal in literals:
            sign ^= 1 if literal == TRUE else 0 if literal == FALSE else literal & 1
            if literal > FALSE and odd.pop(literal & ~1, True):
                odd[literal & ~1] = None
        if not odd:
            return sign
        return (self._gate(XOR, 0, tuple(odd)) if len(odd) > 1 else next(iter(odd))) ^ sign ^ 1

    def at_least(self, count: int, literals: Sequence[int]) -> int:
        """A literal that is given twice counts twice."""
        count -= literals.count(TRUE)
        open_literals = tuple(literal for literal in literals if literal > FALSE)
        if count <= 0 or count > len(open_literals):
            return TRUE if count <= 0 else FALSE
        if count == 1:
            return self.any_of(open_literals)
        if count == len(open_literals):
            return self.all_of(open_literals)
        return self._gate(AT_LEAST, count, open_literals)

    def combine(self, kind: int, count: int, literals: Sequence[int]) -> int:
        if kind == AND:
            return self.all_of(literals)
        return self.parity(literals) if kind == XOR else self.at_least(count, literals)

    def _gate(self, kind: int, count: int, arguments: tuple[int, ...]) -> int:
        key = kind, count, tuple(sorted(arguments))
        literal = self._shared.get(key)
        if literal is None:
            literal = self._shared[key] = 2 * len(self.gates)
            self.gates.append(key if key[2] == arguments else (kind, count, arguments))
        return literal


def signed(chance: Chance, literal: int) -> Chance:
    return (chance[1], chance[0]) if literal & 1 else chance


def independent_chance(kind: int, count: int, chances: Iterable[Chance]) -> Chance:
    """The chance of a gate whose arguments share no variable."""
    if kind == AT_LEAST:
        exactly = [1.0] + [0.0] * count  # the last entry takes all greater counts too
        for true, false in chances:
            reached = exactly[count] + exactly[count - 1] * true
            exactly = [
                exactly[0] * false,
                *(exactly[seen] * false + exactly[seen - 1] * true for seen in range(1, count)),
                reached,
            ]
        return exactly[count], sum(exactly[:count])
    holds, fails = (1.0, 0.0) if kind == AND else (0.0, 1.0)
    for true, false in chances:
        if kind == AND:
            holds, fails = holds * true, fails + holds * false
        else:
            holds, fails = holds * false + fails * true, holds * true + fails * false
    return holds, fails
