"""The gates that a cut set fails, under the flavours of a path that it makes happen."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from math import isclose
from typing import NamedTuple

from mef_lsp.analysis.explanation.contributors import MOST_PATHS, contributing_targets
from mef_lsp.analysis.explanation.explanation import CutSet
from mef_lsp.analysis.probability.circuit import AND, VARIABLE, XOR
from mef_lsp.analysis.probability.events import Variable
from mef_lsp.analysis.probability.formulae import Formulae, Use
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.statement import Statement
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.base.steps import BATCH, Steps
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition


class FailedTree(NamedTuple):
    top: Definition
    gates: list[Definition]  # true with the cut set's events and false without them, `top` first
    events: list[Definition]  # those of the cut set that are inputs of these gates
    # The gates and house events there that a flavour sets, with their truth.
    flavoured: dict[Definition, bool]


class Failure(NamedTuple):
    path: Target | None  # or the gate; None if it is not among the first paths
    trees: list[FailedTree]  # the one with most of the events first


class _Truths:
    """Of a circuit's literals, when just some events occur, and the flags, which no cut set lists."""

    def __init__(self, problems: Problems, occurring: Collection[Variable]) -> None:
        self._problems, self._occurring = problems, occurring
        self._of_nodes: list[bool] = []

    def __getitem__(self, literal: int) -> bool:
        return self._of_nodes[literal >> 1] != literal & 1

    def catch_up(self) -> Steps[None]:
        circuit, variables = self._problems.circuit, self._problems.variables
        for node in range(len(self._of_nodes), len(circuit.gates)):
            kind, least, arguments = circuit.gates[node]
            count = sum(self[each] for each in arguments)
            if kind == VARIABLE:
                # One that stands for no event selects among the parts of a folded sum.
                occurs = node not in variables or circuit.is_flag(node) or variables[node] in self._occurring
                self._of_nodes.append(occurs and circuit.chances[node][0] > 0)
            elif kind == XOR:
                self._of_nodes.append(count % 2 == 1)
            else:
                self._of_nodes.append(count >= (len(arguments) if kind == AND else least))
            if not node % BATCH:
                yield


def failure_of(new_problems: Callable[[], Problems], target: Target, cut_set: CutSet) -> Steps[Failure]:
    is_gate = target.subject.kind is Kind.GATE
    path = target if is_gate else (yield from _path_taken(new_problems(), target, cut_set))
    if path is None:
        return Failure(None, [])
    problems = new_problems()  # so that its formulae hold no other path's flavours
    formulae = yield from problems.formulae_of(path)
    now, before = _Truths(problems, cut_set.events), _Truths(problems, ())
    yield from now.catch_up()
    yield from before.catch_up()
    members = {event for each in cut_set.events for event in each.events}
    trees: dict[Definition, FailedTree] = {}
    for top in [formulae.plain_use(target.subject)] if is_gate else formulae.collected_uses():
        tree = yield from _failed_tree(formulae, top, now, before, members)
        if tree.gates:
            trees.setdefault(tree.top, tree)
    return Failure(path, sorted(trees.values(), key=lambda tree: -len(tree.events)))


def _path_taken(problems: Problems, target: Target, cut_set: CutSet) -> Steps[Target | None]:
    """Of the paths that happen, one with the cut set's factor if there is one."""
    truths, first = _Truths(problems, cut_set.events), None
    for path in _paths_of(problems, target, cut_set.initiating_event):
        stated = yield from problems.state(path)
        yield from truths.catch_up()
        terms = (
            [term for part in stated.parts for term in part.terms] if isinstance(stated, Statement) else []
        )
        weights = [weight for weight, root in terms if weight and truths[root]]
        if any(isclose(weight, cut_set.factor) for weight in weights):
            return path
        first = first or (path if weights else None)
    return first


def _paths_of(problems: Problems, target: Target, initiator: Definition | None) -> Iterator[Target]:
    is_sequence = target.subject.kind is Kind.SEQUENCE
    for sequence in [target] if is_sequence else contributing_targets(problems, target, 0):
        if initiator in (None, sequence.initiating_event):
            yield from [sequence] if sequence.path else contributing_targets(problems, sequence, MOST_PATHS)


def _failed_tree(
    formulae: Formulae, top: Use, now: _Truths, before: _Truths, members: Collection[Definition]
) -> Steps[FailedTree]:
    gates: dict[Definition, None] = {}
    events: dict[Definition, None] = {}
    flavoured: dict[Definition, bool] = {}
    uses, seen = [top], {top}
    for use in uses:
        (event, replacements), variant = use
        literal = variant.literals[event, replacements]
        if event in members and now[literal]:
            events[event] = None
        elif replacements and event.kind is not Kind.BASIC_EVENT:
            flavoured.setdefault(event, now[literal])
        if event.kind is Kind.GATE and now[literal] and not before[literal]:
            gates[event] = None
            unseen = [each for each in dict.fromkeys(formulae.inputs_of(use)) if each not in seen]
            uses += unseen
            seen.update(unseen)
        yield
    return FailedTree(top[0][0], list(gates), list(events), flavoured)
