"""Rewrites that keep a problem's probability and make its decision diagram smaller."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from mef_lsp.analysis.probability.circuit import (
    AND,
    FALSE,
    TRUE,
    VARIABLE,
    Circuit,
    Problem,
    independent_chance,
    signed,
)

MAX_ROUNDS = 30
# Above this many nodes, a pass takes long enough to be worth saving.
LARGE = 20_000


def simplify(problem: Problem, check_time: Callable[[], None]) -> Problem:
    if problem.coupled:
        problem = _uncouple(problem)
    for _ in range(MAX_ROUNDS):
        before = _size(problem)
        is_large = len(problem.gates) > LARGE
        for rewrite in (
            (_flatten, _merge_variables)
            if is_large
            else (_flatten, _assume_conjuncts, _merge_variables, _factor)
        ):
            if len(problem.gates) <= 2:
                return problem
            check_time()
            problem = rewrite(problem)
        if _size(problem) >= before * (0.7 if is_large else 0.995):
            break
    return problem


def _size(problem: Problem) -> int:
    return sum(len(arguments) for _, _, arguments in problem.gates) + len(problem.chances)


def _use_counts(problem: Problem) -> Counter[int]:
    return Counter(literal >> 1 for _, _, arguments in problem.gates for literal in arguments)


def _uncouple(problem: Problem) -> Problem:
    """Each variable of a group becomes the next less likely one, or a new variable that makes up the rest."""
    circuit, moved = Circuit(), [-1] * len(problem.gates)
    for group in problem.coupled:
        literal, true_before, false_before = FALSE, 0.0, 1.0
        for node in sorted(group, key=lambda node: (problem.chances[node][0], -problem.chances[node][1])):
            true, false = problem.chances[node]
            added = max(0.0, true - true_before if true_before < 0.5 else false_before - false)
            rest = circuit.variable((added / false_before, false / false_before))
            literal = moved[node] = circuit.any_of([literal, rest])
            true_before, false_before = true, false
    return _rebuilt(problem, circuit, moved)


def _rebuilt(problem: Problem, circuit: Circuit, moved: list[int]) -> Problem:
    """The problem in a new circuit, which holds some of its variables already. The others are -1 in `moved`."""
    for node, (kind, count, arguments) in enumerate(problem.gates):
        if kind != VARIABLE:
            moved[node] = circuit.combine(kind, count, [moved[part >> 1] ^ part & 1 for part in arguments])
        elif moved[node] < 0:
            moved[node] = circuit.variable(problem.chances[node])
    return circuit.problem(moved[-1] ^ problem.root & 1, problem.scale)


def _flatten(problem: Problem) -> Problem:
    """(a ∧ b) ∧ c becomes a ∧ b ∧ c, where nothing else uses a ∧ b."""
    gates, uses = problem.gates, _use_counts(problem)
    absorbed = {
        literal
        for kind, _, arguments in gates
        if kind == AND
        for literal in arguments
        if not literal & 1 and gates[literal >> 1][0] == AND and uses[literal >> 1] == 1
    }
    circuit, moved = Circuit(), [TRUE] * len(gates)
    for node, (kind, count, arguments) in enumerate(gates):
        if kind == VARIABLE:
            moved[node] = circuit.variable(problem.chances[node])
        elif node and 2 * node not in absorbed:
            literals, stack = [], list(reversed(arguments))
            while stack:
                literal = stack.pop()
                if literal in absorbed:
                    stack.extend(reversed(gates[literal >> 1][2]))
                else:
                    literals.append(moved[literal >> 1] ^ literal & 1)
            moved[node] = circuit.combine(kind, count, literals)
    return circuit.problem(moved[-1] ^ problem.root & 1, problem.scale)


def _assume_conjuncts(problem: Problem) -> Problem:
    """At the root, a ∧ f(a) becomes a ∧ f(true). A sequence's successes settle many events this way."""
    gates = problem.gates
    if gates[-1][0] != AND:
        return problem
    conjuncts: dict[int, None] = {}
    stack = list(reversed(gates[-1][2]))
    seen = set()
    while stack:
        literal = stack.pop()
        if literal not in seen:
            seen.add(literal)
            if not literal & 1 and gates[literal >> 1][0] == AND:
                stack.extend(reversed(gates[literal >> 1][2]))
            else:
                conjuncts[literal] = None
    circuit, moved = Circuit(), [TRUE] * len(gates)
    kept = {}
    for node, (kind, count, arguments) in enumerate(gates):
        if kind == VARIABLE:
            moved[node] = circuit.variable(problem.chances[node])
        elif node:
            literals = [moved[literal >> 1] ^ literal & 1 for literal in arguments]
            moved[node] = circuit.combine(kind, count, literals)
        if 2 * node in conjuncts or 2 * node + 1 in conjuncts:
            kept[node] = moved[node]
            moved[node] = TRUE if 2 * node in conjuncts else FALSE
    root = circuit.all_of([kept[literal >> 1] ^ literal & 1 for literal in conjuncts])
    return circuit.problem(root ^ problem.root & 1, problem.scale)


def _merge_variables(problem: Problem) -> Problem:
    """Variables that only ever stand side by side in conjunctions become one variable."""
    gates = problem.gates
    places: dict[int, list[int]] = {}
    for node, (kind, _, arguments) in enumerate(gates):
        for literal in arguments:
            if literal >> 1 in problem.chances:
                # A negative place is unlike any other variable's, and so keeps this one alone.
                places.setdefault(literal, []).append(node if kind == AND else -literal)
    groups: dict[tuple[int, ...], list[int]] = {}
    for literal, parents in places.items():
        if literal ^ 1 not in places:
            groups.setdefault(tuple(parents), []).append(literal)
    circuit, moved = Circuit(), [-1] * len(gates)
    for members in groups.values():
        chances = (signed(problem.chances[literal >> 1], literal) for literal in members)
        merged = circuit.variable(independent_chance(AND, 0, chances))
        for literal in members:
            moved[literal >> 1] = merged ^ literal & 1
    return _rebuilt(problem, circuit, moved)


def _factor(problem: Problem) -> Problem:
    """(a ∨ b) ∧ (a ∨ c) becomes a ∨ (b ∧ c), and a ∧ (a ∨ b) becomes a. Their duals are the same rules."""
    uses = _use_counts(problem)
    circuit, moved = Circuit(), [TRUE] * len(problem.gates)
    for node, (kind, count, arguments) in enumerate(problem.gates):
        if kind == VARIABLE:
            moved[node] = circuit.variable(problem.chances[node])
            continue
        literals = [moved[literal >> 1] ^ literal & 1 for literal in arguments]
        if kind == AND:
            unshared = {new for new, old in zip(literals, arguments, strict=True) if uses[old >> 1] == 1}
            literals = _factored(circuit, literals, unshared)
        moved[node] = circuit.combine(kind, count, literals)
    return circuit.problem(moved[-1] ^ problem.root & 1, problem.scale)


def _factored(circuit: Circuit, literals: list[int], unshared: set[int]) -> list[int]:
    siblings = set(literals)
    result = {literal: literal for literal in literals}
    holders: dict[int, list[int]] = {}
    for literal in list(result):
        kind, _, parts = circuit.gates[literal >> 1]
        if kind != AND or not literal & 1:
            continue
        if any(part ^ 1 in siblings for part in parts):
            del result[literal]
        elif literal in unshared:
            for part in parts:
                holders.setdefault(part, []).append(literal)
    taken: set[int] = set()
    for candidates in sorted(holders.values(), key=len, reverse=True):
        group = [literal for literal in candidates if literal not in taken]
        if len(group) < 2:
            continue
        taken.update(group)
        lists = [circuit.gates[literal >> 1][2] for literal in group]
        common = set(lists[0]).intersection(*lists[1:])
        rest = circuit.any_of([circuit.all_of([p for p in parts if p not in common]) for parts in lists])
        result.update(dict.fromkeys(group, circuit.all_of([*(p for p in lists[0] if p in common), rest]) ^ 1))
    return list(result.values())
