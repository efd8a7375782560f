"""Variable orders. None suits every fault tree, and a bad one costs a factor of thousands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator

from mef_lsp.analysis.probability.circuit import Gate

MAX_NODES_FOR_SUPPORTS = 10_000  # their memory is quadratic
MAX_ARGUMENTS_TO_RANK_AGAIN = 100
MAX_WEIGHING_STEPS = 1_000_000
FORCE_ROUNDS = 30

# From a node and the bit set of the variables that have their place, to a key that sorts the first choice first.
Rank = Callable[[int, int], tuple[float, ...]]


def candidate_orders(gates: list[Gate]) -> Iterator[list[int]]:
    """Orders of the variables' nodes, the likeliest first. Each is worked out only when it is asked for."""
    ranks = _Ranks(gates)
    if len(gates) > MAX_NODES_FOR_SUPPORTS:
        yield _depth_first(gates, ranks.smallest)
        yield _by_weight(gates)
    else:
        yield _by_weight(gates)
        yield _depth_first(gates, ranks.fewest_new)
        yield _depth_first(gates, ranks.most_familiar)
    yield _depth_first(gates, lambda *_: ())
    largest_first = _depth_first(gates, ranks.largest)
    yield largest_first
    yield _by_force(gates, largest_first)


def order_for_many_roots(gates: list[Gate]) -> list[int]:
    """The one that does best on the sequences of an event tree."""
    ranks = _Ranks(gates)
    return _depth_first(gates, ranks.smallest if len(gates) > MAX_NODES_FOR_SUPPORTS else ranks.fewest_new)


class _Ranks:
    def __init__(self, gates: list[Gate]) -> None:
        self._uses = Counter(literal >> 1 for _, _, arguments in gates for literal in arguments)
        self._leaves = leaves = [1.0] * len(gates)  # as if nothing were shared
        self._support = support = [0] * len(gates)
        for node, (_, _, arguments) in enumerate(gates):
            leaves[node] = sum(leaves[literal >> 1] for literal in arguments) or 1.0
            if len(gates) <= MAX_NODES_FOR_SUPPORTS:
                support[node] = 0 if arguments else 1 << node
                for literal in arguments:
                    support[node] |= support[literal >> 1]

    def smallest(self, node: int, _: int) -> tuple[float, ...]:
        return self._leaves[node], -self._uses[node]

    def largest(self, node: int, _: int) -> tuple[float, ...]:
        return (-self._leaves[node],)

    def fewest_new(self, node: int, placed: int) -> tuple[float, ...]:
        return (self._support[node] & ~placed).bit_count(), -self._uses[node]

    def most_familiar(self, node: int, placed: int) -> tuple[float, ...]:
        size = self._support[node].bit_count()
        return (self._support[node] & ~placed).bit_count() / size, -size, -self._uses[node]


def _depth_first(gates: list[Gate], rank: Rank) -> list[int]:
    """Goes to the argument of the lowest rank first."""
    order: list[int] = []
    placed = 0
    seen = {0}
    stack = [[len(gates) - 1]]
    while stack:
        waiting = stack[-1]
        if not waiting:
            stack.pop()
            continue
        if len(waiting) <= MAX_ARGUMENTS_TO_RANK_AGAIN:
            waiting.sort(key=lambda node: rank(node, placed), reverse=True)
        node = waiting.pop()
        if node in seen:
            continue
        seen.add(node)
        if not gates[node][2]:
            order.append(node)
            placed |= 1 << node
        else:
            arguments = [literal >> 1 for literal in reversed(gates[node][2])]
            stack.append(sorted(arguments, key=lambda node: rank(node, placed), reverse=True))
    return order


def _by_weight(gates: list[Gate]) -> list[int]:
    """Shares the root's weight out downwards, places the heaviest variable, and repeats without it (Minato)."""
    below = [[literal >> 1 for literal in arguments] for _, _, arguments in gates]
    waiting = [node for node, arguments in enumerate(below) if node and not arguments]
    at_once = 1 + len(waiting) * sum(map(len, below)) // MAX_WEIGHING_STEPS
    order: list[int] = []
    while waiting:
        weights = [0.0] * (len(below) - 1) + [1.0]
        for node in reversed(range(len(below))):
            for argument in below[node]:
                weights[argument] += weights[node] / len(below[node])
        heaviest = sorted(waiting, key=weights.__getitem__, reverse=True)[:at_once]
        order.extend(heaviest)
        gone = set(heaviest)
        waiting = [node for node in waiting if node not in gone]
        for node, arguments in enumerate(below):
            if not gone.isdisjoint(arguments):
                below[node] = [argument for argument in arguments if argument not in gone]
                if not below[node]:
                    gone.add(node)
    return order


def _by_force(gates: list[Gate], start: list[int]) -> list[int]:
    """Draws each node towards the centres of the gates that it belongs to (Aloul, Markov and Sakallah)."""
    nodes = range(1, len(gates))
    groups = [[node, *(part >> 1 for part in gate[2])] for node, gate in enumerate(gates) if gate[2]]
    places = {node: float(place) for place, node in enumerate(start)}
    for gate, *arguments in groups:
        places[gate] = sum(places[argument] for argument in arguments) / len(arguments)
    memberships = Counter(node for group in groups for node in group)
    for _ in range(FORCE_ROUNDS):
        pulls = [0.0] * len(gates)
        for group in groups:
            centre = sum(places[node] for node in group) / len(group)
            for node in group:
                pulls[node] += centre / memberships[node]
        places = {node: place for place, node in enumerate(sorted(nodes, key=pulls.__getitem__))}
    return sorted(start, key=places.__getitem__)
