"""Rewrites that keep what the roots mean and make their BDD smaller."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from mef_lsp.analysis.probability.circuit import AND, FALSE, TRUE
from mef_lsp.analysis.solver.workbench import Workbench

MAX_ROUNDS = 30
# Above this many gates, a pass takes long enough to be worth saving.
LARGE = 15_000


def simplify(bench: Workbench, roots: list[int], check_time: Callable[[], None]) -> list[int]:
    view = _View(bench, roots)
    for _ in range(MAX_ROUNDS):
        before, is_large = view.size, len(view.nodes) > LARGE
        for rewrite in (
            (_flatten, _merge_variables)
            if is_large
            else (_flatten, _assume_conjuncts, _merge_variables, _factor)
        ):
            check_time()
            if not view.nodes:
                return view.roots
            sealed, roots = len(bench.sealed), rewrite(view)
            if roots != view.roots or len(bench.sealed) > sealed:
                view = _View(bench, roots)
        if view.size >= before * (0.7 if is_large else 0.99):
            break
    return view.roots


class _View:
    """The gates under some roots."""

    def __init__(self, bench: Workbench, roots: list[int]) -> None:
        self.bench = bench
        self.roots = roots
        self.nodes = bench.under(roots)
        self.uses = bench.uses(self.nodes, roots)
        self.size = self.uses.total() + len(self.uses)

    def is_conjunction(self, literal: int) -> bool:
        return (
            not literal & 1
            and self.bench.gates[literal >> 1][0] == AND
            and literal >> 1 not in self.bench.sealed
        )

    def is_unshared(self, literal: int) -> bool:
        return self.uses[literal] == 1 and literal ^ 1 not in self.uses

    def rebuild(self, node: int, moved: dict[int, int]) -> None:
        """`moved` maps literals, of both signs, to what takes their place."""
        kind, count, arguments = self.bench.gates[node]
        if not moved.keys().isdisjoint(arguments):
            _move(moved, 2 * node, self.bench.combine(kind, count, _moved(moved, arguments)))


def _move(moved: dict[int, int], old: int, new: int) -> None:
    if old != new:
        moved[old], moved[old ^ 1] = new, new ^ 1


def _moved(moved: dict[int, int], literals: Iterable[int]) -> list[int]:
    return [moved.get(literal, literal) for literal in literals]


def _flatten(view: _View) -> list[int]:
    """(a ∧ b) ∧ c becomes a ∧ b ∧ c, where nothing else uses a ∧ b."""
    gates = view.bench.gates
    conjunctions = {2 * node for node in view.nodes if gates[node][0] == AND}
    inner = conjunctions.intersection([part for literal in conjunctions for part in gates[literal >> 1][2]])
    absorbed = set(filter(view.is_unshared, inner))
    moved: dict[int, int] = {}
    for node in view.nodes if absorbed else ():
        if 2 * node in absorbed:
            continue
        if absorbed.isdisjoint(gates[node][2]):
            view.rebuild(node, moved)
            continue
        literals, stack = [], list(reversed(gates[node][2]))
        while stack:
            if (literal := stack.pop()) in absorbed:
                stack += reversed(gates[literal >> 1][2])
            else:
                literals.append(literal)
        _move(moved, 2 * node, view.bench.all_of(_moved(moved, literals)))
    return _moved(moved, view.roots)


def _assume_conjuncts(view: _View) -> list[int]:
    """At a single root, a ∧ f(a) becomes a ∧ f(true). A sequence's successes settle many events this way."""
    bench, root = view.bench, view.roots[0]
    if len(view.roots) > 1 or not view.is_conjunction(root & ~1):
        return view.roots
    conjuncts: dict[int, int] = {}  # with what each is under the others
    stack, seen = [root & ~1], set()
    while stack:
        if (literal := stack.pop()) not in seen:
            seen.add(literal)
            if view.is_conjunction(literal):
                stack += reversed(bench.gates[literal >> 1][2])
            else:
                conjuncts[literal] = literal
    if any(literal ^ 1 in conjuncts for literal in conjuncts):
        return [FALSE ^ root & 1]
    moved: dict[int, int] = {}
    for literal in conjuncts:
        if literal >> 1 in bench.sealed:
            _move(moved, literal, TRUE)
    for node in view.nodes:
        view.rebuild(node, moved)
        for literal in (2 * node, 2 * node + 1):
            if literal in conjuncts:
                conjuncts[literal] = moved.get(literal, literal)
                _move(moved, literal, TRUE)
    return [bench.all_of(conjuncts.values()) ^ root & 1]


def _merge_variables(view: _View) -> list[int]:
    """Variables that only ever stand side by side in conjunctions become one variable."""
    bench = view.bench
    places: dict[int, list[int]] = {
        literal: [] for literal in view.uses if literal >> 1 in bench.sealed and literal ^ 1 not in view.uses
    }
    for root in view.roots:
        places.pop(root, None)
    for node in view.nodes:
        kind, _, arguments = bench.gates[node]
        for literal in arguments:
            if literal in places:
                # A negative place is unlike any other variable's, and so keeps this one alone.
                places[literal].append(node if kind == AND else -literal)
    groups: dict[tuple[int, ...], list[int]] = {}
    for literal, parents in places.items():
        groups.setdefault(tuple(parents), []).append(literal)
    moved: dict[int, int] = {}
    for members in groups.values():
        if len(members) > 1:
            moved.update(dict.fromkeys(members, bench.seal_independent(bench.all_of(members))))
    for node in view.nodes if moved else ():
        view.rebuild(node, moved)
    return _moved(moved, view.roots)


def _factor(view: _View) -> list[int]:
    """(a ∨ b) ∧ (a ∨ c) becomes a ∨ (b ∧ c), a ∧ (a ∨ b) becomes a, and a ∧ (¬a ∨ b) becomes a ∧ b.

    Their duals are the same rules. The last takes most successes out of a union of sequences.
    """
    bench = view.bench
    disjunctions = {2 * node + 1 for node in view.nodes if bench.gates[node][0] == AND}
    moved: dict[int, int] = {}
    for node in view.nodes:
        kind, _, arguments = bench.gates[node]
        if kind != AND or disjunctions.isdisjoint(arguments):
            view.rebuild(node, moved)
            continue
        literals = _moved(moved, arguments)
        unshared = {new for new, old in zip(literals, arguments, strict=True) if view.is_unshared(old)}
        if tuple(literals := _factored(view, literals, unshared)) != arguments:
            _move(moved, 2 * node, bench.all_of(literals))
    return _moved(moved, view.roots)


def _factored(view: _View, literals: list[int], unshared: set[int]) -> list[int]:
    bench = view.bench
    siblings = set(literals)
    opposites = {literal ^ 1 for literal in literals}
    result = {literal: literal for literal in literals}
    holders: dict[int, list[int]] = {}
    for literal in list(result):
        if not view.is_conjunction(literal ^ 1):
            continue
        parts = bench.gates[literal >> 1][2]
        if not opposites.isdisjoint(parts):
            del result[literal]
        elif literal in unshared and not siblings.isdisjoint(parts):
            result[literal] = bench.all_of([part for part in parts if part not in siblings]) ^ 1
        elif literal in unshared:
            for part in parts:
                holders.setdefault(part, []).append(literal)
    taken: set[int] = set()
    for candidates in sorted(holders.values(), key=len, reverse=True):
        if len(candidates) < 2:
            break
        group = [literal for literal in candidates if literal not in taken]
        if len(group) < 2:
            continue
        taken.update(group)
        lists = [bench.gates[literal >> 1][2] for literal in group]
        common = set(lists[0]).intersection(*lists[1:])
        rest = bench.any_of([bench.all_of([p for p in parts if p not in common]) for parts in lists])
        result.update(dict.fromkeys(group, bench.all_of([*(p for p in lists[0] if p in common), rest]) ^ 1))
    return list(result.values())
