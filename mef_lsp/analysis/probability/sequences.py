"""Translates sequences and consequences, by working backwards through the graph of a walk.

Forward flavours are carried down to each vertex, and backward ones up from the end. Only those that something can
still notice are kept, so paths through a named branch share their work and are never listed.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.probability import factors
from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.factors import CERTAIN, Terms
from mef_lsp.analysis.probability.flavours import (
    EVERYTHING,
    PLAIN,
    TESTS,
    Flavours,
    Replacement,
    Sensitivity,
    followed_by,
)
from mef_lsp.analysis.probability.formulae import Formulae, Tests
from mef_lsp.analysis.walk.actions import Action, Collect, Factor, Flavour, Gap, Undecided
from mef_lsp.analysis.walk.graph import Graph, Vertex
from mef_lsp.analysis.walk.instructions import follow
from mef_lsp.analysis.walk.interpreter import answer
from mef_lsp.analysis.walk.starts import Start
from mef_lsp.analysis.walk.walks import Walks
from mef_lsp.base.numbers import format_number
from mef_lsp.base.steps import Steps
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

MAX_EXTRA_CASES = 20_000
MAX_CONSEQUENCE_DEPTH = 100
_CONSEQUENCE_TAGS = ("consequence", "consequence-group")

# What follows a point, by the backward flavours that it sends to what came before.
Futures = dict[Flavours, Terms]


class Sequences:
    """Good for one revision of a model."""

    def __init__(self, formulae: Formulae, walks: Walks) -> None:
        self.formulae = formulae
        self._walks = walks
        self._sensitivity: Sensitivity | None = None
        self._masks: dict[Node, int] = {}
        self._replacements: dict[Hashable, Replacement] = {}
        self._consequences: dict[tuple[Definition, Flavours], Terms] = {}

    @property
    def sensitivity(self) -> Sensitivity:
        assert self._sensitivity is not None
        return self._sensitivity

    def sequence(self, start: Start, sequence: Definition, only_ending: bool) -> Steps[Terms]:
        graph = yield from self._graph(start)
        ends = graph.ends.get(sequence, []) if only_ending else graph.at(sequence.node)
        return (yield from _Pass(self, start, ()).terms(graph, ends, PLAIN))

    def consequence(
        self, subject: Definition, later: Flavours, within: tuple[Definition, ...]
    ) -> Steps[Terms]:
        """`later` are the backward flavours of a tree that it starts."""
        if subject in within:
            raise NoNumber(f"{subject.kind.noun} '{subject.name}' leads to its own initiating event")
        if len(within) > MAX_CONSEQUENCE_DEPTH:
            raise NoNumber(f"consequences start each other's trees more than {MAX_CONSEQUENCE_DEPTH} deep")
        if (subject, later) not in self._consequences:
            results, gaps = self._walks.arrivals_of(subject)
            if gaps:
                raise NoNumber(gaps[0].reason)
            members = []
            for start, sequence, _ in results:
                graph = yield from self._graph(start)
                one_pass = _Pass(self, start, (*within, subject))
                members.append((yield from one_pass.terms(graph, graph.at(sequence.node), later)))
            self._consequences[subject, later] = factors.either(self.formulae.circuit, members)
        return self._consequences[subject, later]

    def mask(self, action: Action) -> Steps[int]:
        """What the action's formula or factor can notice."""
        if isinstance(action, Gap):
            raise NoNumber(action.reason)
        if isinstance(action, Undecided):
            raise NoNumber(f"a condition on the way cannot be decided: {action.reason}")
        if not isinstance(action, Collect | Factor):
            return 0
        node = action[0]
        if node.tag in _CONSEQUENCE_TAGS:
            return EVERYTHING
        if node not in self._masks:
            self._masks[node] = yield from self.sensitivity.of_node(node, self.formulae.model.scope)
        return self._masks[node]

    def flavours(self, action: Flavour) -> Flavours:
        """Instructions that read alike give equal flavours."""
        text = tuple(
            (node.tag, *node.attrs.items(), len(node.children), damage_of(node))
            for node in action.body.walk()
        )
        replacement = Replacement(action.body, action.builds_on_previous)
        return frozenset(
            {(action.target, (self._replacements.setdefault((action.target, text), replacement),))}
        )

    def _graph(self, start: Start) -> Steps[Graph]:
        if self._sensitivity is None:
            self._sensitivity = yield from Sensitivity.of_model(self.formulae.model)
        graph = yield from self._walks.graph_steps(start)
        if graph.cuts:
            raise NoNumber(f"a path that might lead here breaks off: {graph.cuts[0].reason}")
        return graph


class _Pass:
    """The paths from one start to some vertices."""

    def __init__(self, sequences: Sequences, start: Start, within: tuple[Definition, ...]) -> None:
        self._sequences = sequences
        self._formulae = sequences.formulae
        self._sensitivity = sequences.sensitivity
        self._initiator = start.initiator
        self._within = within
        self._masks: dict[Vertex, list[int]] = {}  # of each action
        self._cases = 0

    def terms(self, graph: Graph, ends: list[Vertex], later: Flavours) -> Steps[Terms]:
        restrict = self._sensitivity.restrict
        onward = _leading_to(graph, ends)
        if not onward:
            return {}
        own: dict[Vertex, int] = {}
        ahead: dict[Vertex, int] = {}
        for vertex, successors in onward.items():
            masks = self._masks[vertex] = []
            own[vertex] = 0
            for action in vertex.actions:
                masks.append((yield from self._sequences.mask(action)))
                own[vertex] |= masks[-1]
            ahead[vertex] = own[vertex]
            for successor in successors:
                ahead[vertex] |= ahead[successor]
            yield

        behind = dict.fromkeys(onward, 0)
        # For each way of arriving, the forward flavours before each action, and after the last.
        arrivals: dict[Vertex, dict[Flavours, list[Flavours]]] = {vertex: {} for vertex in onward}
        arrivals[graph.root][PLAIN] = []
        for vertex, successors in reversed(onward.items()):
            self._count(len(arrivals[vertex]))
            for arrival, stages in arrivals[vertex].items():
                stages += self._forward(vertex, arrival)
                for successor in successors:
                    behind[successor] |= behind[vertex] | own[vertex]
                    arrivals[successor].setdefault(restrict(stages[-1], ahead[successor]), [])
                yield

        futures: dict[tuple[Vertex, Flavours], Futures] = {}
        for vertex, successors in onward.items():
            for arrival, stages in arrivals[vertex].items():
                after = [futures[each, restrict(stages[-1], ahead[each])] for each in successors]
                pending = [entry for each in after or [{later: CERTAIN}] for entry in each.items()]
                own_futures = yield from self._backward(vertex, stages, self._merged(pending, EVERYTHING))
                futures[vertex, arrival] = self._merged(own_futures, behind[vertex])
                self._count(len(own_futures))
        return futures[graph.root, PLAIN].get(PLAIN, {})

    def _count(self, cases: int) -> None:
        self._cases += max(0, cases - 1)
        if self._cases > MAX_EXTRA_CASES:
            raise NoNumber(f"its paths have more than {MAX_EXTRA_CASES:,} combinations of flavours")

    def _forward(self, vertex: Vertex, flavours: Flavours) -> list[Flavours]:
        stages = [flavours]
        for action in vertex.actions:
            if isinstance(action, Flavour) and action.direction != "backward":
                flavours = followed_by(flavours, self._sequences.flavours(action))
            stages.append(flavours)
        return stages

    def _merged(self, futures: list[tuple[Flavours, Terms]], noticed: int) -> Futures:
        alike: dict[Flavours, list[Terms]] = {}
        for flavours, terms in futures:
            alike.setdefault(self._sensitivity.restrict(flavours, noticed), []).append(terms)
        return {flavours: factors.either(self._formulae.circuit, each) for flavours, each in alike.items()}

    def _backward(
        self, vertex: Vertex, stages: list[Flavours], futures: Futures
    ) -> Steps[list[tuple[Flavours, Terms]]]:
        found = []
        steps = list(zip(vertex.actions, self._masks[vertex], stages, strict=False))
        for later, terms in futures.items():
            for action, mask, earlier in reversed(steps):
                if isinstance(action, Flavour) and action.direction != "forward":
                    later = followed_by(self._sequences.flavours(action), later)
                elif isinstance(action, Collect | Factor):
                    item = yield from self._item(action, mask, followed_by(earlier, later))
                    terms = factors.both(self._formulae.circuit, item, terms)
                yield
            found.append((later, terms))
        return found

    def _item(self, action: Collect | Factor, mask: int, flavours: Flavours) -> Steps[Terms]:
        model = self._formulae.model
        flavours = self._sensitivity.restrict(flavours, mask)
        tests = None
        if mask & TESTS:
            key = self._initiator, frozenset(action.states.items())
            tests = Tests(key, partial(answer, initiator=self._initiator, states=action.states))
        if isinstance(action, Factor):
            value = self._formulae.setting(flavours, tests).evaluator.value(action.expression, model.scope)
            if value.number is None:
                raise NoNumber(f"a collected factor has no value: {value.reason}")
            if value.number < 0:
                raise NoNumber(f"a collected factor is negative: {format_number(value.number)}")
            return factors.factor((action.site, action.expression, value.number), value.number)
        if action.formula.tag in _CONSEQUENCE_TAGS:
            subject = follow(model, action.formula, model.scope)
            if isinstance(subject, Gap):
                raise NoNumber(subject.reason)
            return (yield from self._sequences.consequence(subject, flavours, self._within))
        return factors.formula(
            (yield from self._formulae.collected(action.formula, flavours, tests, self._sensitivity))
        )


def _leading_to(graph: Graph, ends: list[Vertex]) -> dict[Vertex, list[Vertex]]:
    """The vertices on the way, each after its successors on the way."""
    wanted = set(ends)
    onward: dict[Vertex, list[Vertex]] = {}
    for vertex in graph.vertices:
        if vertex in wanted:
            onward[vertex] = []
        elif successors := [each for each in vertex.successors if each in onward]:
            onward[vertex] = successors
    reached = {graph.root}
    for vertex, successors in reversed(onward.items()):
        if vertex in reached:
            reached.update(successors)
    return {vertex: successors for vertex, successors in onward.items() if vertex in reached}
