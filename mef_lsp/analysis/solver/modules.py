"""Finds the parts of a formula that share no variable with the rest, so that each is solved alone."""

from __future__ import annotations

from mef_lsp.analysis.probability.circuit import AND, Gate


def split_modules(gates: list[Gate]) -> tuple[set[int], dict[int, list[list[int]]]]:
    """The gates that are modules; and by conjunction, the groups of its arguments that form a module together.

    A node is a module if a depth-first search meets all that lies under it only between entering and leaving it
    (Dutuit and Rauzy, 1996). The search starts at the last gate, which lists the roots.
    """
    entered, left, last_seen = _visit_times(gates)
    earliest, latest = list(entered), list(last_seen)
    modules = set()
    groups: dict[int, list[list[int]]] = {}
    for node, (kind, _, arguments) in enumerate(gates[:-1]):
        if not arguments:
            continue
        low = min([earliest[literal >> 1] for literal in arguments])
        high = max([latest[literal >> 1] for literal in arguments])
        earliest[node], latest[node] = min(low, entered[node]), max(high, last_seen[node])
        if kind == AND and len(arguments) > 2:
            for start, end, members in _overlapping(arguments, earliest, latest):
                if entered[node] < start and end < left[node] and 1 < len(members) < len(arguments):
                    groups.setdefault(node, []).append(members)
        if entered[node] < low and high < left[node]:
            modules.add(node)
    return modules, groups


def _visit_times(gates: list[Gate]) -> tuple[list[int], list[int], list[int]]:
    entered, left, last_seen = ([0] * len(gates) for _ in range(3))
    stack, clock = [len(gates) - 1], 0
    while stack:
        node = stack.pop()
        clock += 1
        if node < 0:
            left[~node] = last_seen[~node] = clock
            continue
        last_seen[node] = clock
        if not entered[node]:
            entered[node] = clock
            stack.append(~node)
            stack.extend([literal >> 1 for literal in reversed(gates[node][2])])
    return entered, left, last_seen


def _overlapping(
    arguments: tuple[int, ...], earliest: list[int], latest: list[int]
) -> list[tuple[int, int, list[int]]]:
    """Groups the arguments whose stretches of time overlap, with each group's stretch."""
    groups: list[tuple[int, int, list[int]]] = []
    for literal in sorted(arguments, key=lambda literal: earliest[literal >> 1]):
        start, end = earliest[literal >> 1], latest[literal >> 1]
        if groups and start <= groups[-1][1]:
            start, before, members = groups.pop()
            members.append(literal)
            groups.append((start, max(before, end), members))
        else:
            groups.append((start, end, [literal]))
    return groups
