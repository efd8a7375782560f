"""Variable orders. None suits every fault tree, and a bad one costs a factor of thousands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator

from mef_lsp.analysis.probability.circuit import Problem

MAX_NODES_FOR_SUPPORTS = 10_000  # their memory is quadratic
MAX_ARGUMENTS_TO_RANK_AGAIN = 100
MAX_WEIGHING_STEPS = 1_000_000
FORCE_ROUNDS = 30


def candidate_orders(problem: Problem) -> Iterator[list[int]]:
    """Orders of the variables' nodes, the likeliest first. Each is worked out only when it is asked for."""
    gates = problem.gates
    uses = Counter(literal >> 1 for _, _, arguments in gates for literal in arguments)
    leaves = [1.0] * len(gates)  # as if nothing were shared
    for node, (_, _, arguments) in enumerate(gates):
        leaves[node] = sum(leaves[literal >> 1] for literal in arguments) or 1.0

    if len(gates) > MAX_NODES_FOR_SUPPORTS:
        yield _depth_first(problem, lambda node, _: (leaves[node], -uses[node]))
        yield _by_weight(problem)
    else:
        support = [0] * len(gates)
        for node, (_, _, arguments) in enumerate(gates):
            support[node] = 0 if arguments else 1 << node
            for literal in arguments:
                support[node] |= support[literal >> 1]

        def fewest_new(node: int, placed: int) -> tuple[float, ...]:
            return (support[node] & ~placed).bit_count(), -uses[node]

        def most_familiar(node: int, placed: int) -> tuple[float, ...]:
            size = support[node].bit_count()
            return (support[node] & ~placed).bit_count() / size, -size, -uses[node]

        yield _by_weight(problem)
        yield _depth_first(problem, fewest_new)
        yield _depth_first(problem, most_familiar)
    largest_first = _depth_first(problem, lambda node, _: (-leaves[node],))
    yield largest_first
    yield _by_force(problem, largest_first)
    yield _depth_first(problem, lambda *_: ())


def _depth_first(problem: Problem, rank: Callable[[int, int], tuple[float, ...]]) -> list[int]:
    """Goes to the argument of the lowest rank first. A rank may look at the bit set of placed variables."""
    order: list[int] = []
    placed = 0
    seen: set[int] = set()
    stack = [[problem.root >> 1]]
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
        if node in problem.chances:
            order.append(node)
            placed |= 1 << node
        else:
            arguments = [literal >> 1 for literal in reversed(problem.gates[node][2])]
            stack.append(sorted(arguments, key=lambda node: rank(node, placed), reverse=True))
    return order


def _by_weight(problem: Problem) -> list[int]:
    """Shares the root's weight out downwards, places the heaviest variable, and repeats without it (Minato)."""
    below = [[literal >> 1 for literal in arguments] for _, _, arguments in problem.gates]
    waiting = list(problem.chances)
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


def _by_force(problem: Problem, start: list[int]) -> list[int]:
    """Draws each node towards the centres of the gates that it belongs to (Aloul, Markov and Sakallah)."""
    nodes = range(1, len(problem.gates))
    groups = [[node, *(part >> 1 for part in gate[2])] for node, gate in enumerate(problem.gates) if gate[2]]
    places = {node: float(place) for place, node in enumerate(start)}
    for gate, *arguments in groups:
        places[gate] = sum(places[argument] for argument in arguments) / len(arguments)
    memberships = Counter(node for group in groups for node in group)
    for _ in range(FORCE_ROUNDS):
        pulls = [0.0] * len(problem.gates)
        for group in groups:
            centre = sum(places[node] for node in group) / len(group)
            for node in group:
                pulls[node] += centre / memberships[node]
        places = {node: place for place, node in enumerate(sorted(nodes, key=pulls.__getitem__))}
    return sorted(start, key=places.__getitem__)
