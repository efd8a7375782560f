"""The top gates, sequences and consequence groups that depend on a definition."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from mef_lsp.analysis.probability.phases import Substitution
from mef_lsp.analysis.probability.problems import Options, Problems
from mef_lsp.analysis.probability.statement import Statement
from mef_lsp.analysis.probability.targets import Target, top_gates
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.walk.walks import walks_of
from mef_lsp.base.steps import BATCH, Steps
from mef_lsp.model.kinds import VALUED, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.settings import Settings

# A use in one of these is a use by all that uses it.
_CARRIERS = VALUED | {Kind.RULE, Kind.CONSEQUENCE_GROUP}


class Dependents(NamedTuple):
    results: list[Target]
    # Their text leads to the basic event, but house events, flavours or the logic cancel it.
    cut_off: list[Target]


def dependents_of(
    model: Model, settings: Settings, reported: Reported, subject: Definition
) -> Steps[Dependents]:
    """When in doubt, a result counts as dependent."""
    search = _Search(model, settings)
    reaching = yield from search.results_above(model.resolver.canonical(subject))
    if subject.kind is not Kind.BASIC_EVENT:
        return Dependents(reaching, [])
    found = Dependents([], [])
    formulae = _Formulae(Problems(model, settings, reported, Options(expands_ccf=False)), subject)
    for target in reaching:
        (found.results if (yield from formulae.may_hold_event(target)) else found.cut_off).append(target)
    return found


class _Search:
    """Follows the references upwards, then the paths on from each place that it came to. It runs no instruction."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self._model = model
        self._walks = walks_of(model, settings)
        self._above: set[Definition] = set()
        self._places: set[Node] = set()
        self._initiators: set[Definition] = set()
        self._bears_on_all = False

    def results_above(self, subject: Definition) -> Steps[list[Target]]:
        model = self._model
        yield from self._climb(
            list(subject.unit.definitions) if subject.kind is Kind.CCF_GROUP else [subject]
        )
        initiators = -1
        # An initiating event may collect a consequence, so that one walk leads to another.
        while initiators != len(self._initiators):
            initiators = len(self._initiators)
            sequences = yield from self._sequences()
            for consequence in model.all_of(Kind.CONSEQUENCE):
                members, _ = yield from self._walks.member_steps(consequence)
                if any(Target(sequence, *start) in sequences for start, sequence in members):
                    yield from self._climb([consequence])
        gates = [gate for gate in top_gates(model) if self._bears_on_all or gate in self._above]
        groups = [each for each in model.definitions(Kind.CONSEQUENCE_GROUP) if each in self._above]
        return [*map(Target, gates), *sequences, *map(Target, groups)]

    def _climb(self, starts: list[Definition]) -> Steps[None]:
        pending = [each for each in starts if each not in self._above]
        self._above.update(pending)
        while pending:
            used = pending.pop()
            for unit in self._model.users(used):
                fresh = [each for each in self._passed_on(unit, used) if each not in self._above]
                self._above.update(fresh)
                pending += fresh
            yield

    def _passed_on(self, unit: Unit, used: Definition) -> Iterable[Definition]:
        kind = unit.definitions[0].kind if unit.definitions else None
        if kind is Kind.CCF_GROUP:
            return unit.definitions if used.kind is Kind.PARAMETER else ()
        if kind is Kind.INITIATING_EVENT:
            self._initiators.update(unit.definitions)
        elif kind is Kind.SUBSTITUTION:
            self._bears_on_all |= Substitution(unit).is_constraint
        elif kind is Kind.ALIGNMENT:
            self._bears_on_all = True
        elif kind is Kind.SEQUENCE:
            self._places.add(unit.node)
        elif kind is None and unit.parent is not None:
            self._places.add(unit.parent.node)
        return unit.definitions if kind in _CARRIERS else ()

    def _sequences(self) -> Steps[dict[Target, None]]:
        found: dict[Target, None] = {}
        for start in self._walks.starts:
            routing = yield from self._walks.routing_steps(start)
            hit = [each for each in routing.vertices if each.place and each.place.node in self._places]
            if self._bears_on_all or start.initiator in self._initiators:
                hit = [routing.root]
            ends = routing.ends_from(hit)
            found |= {Target(each, *start): None for each in routing.ends if each in ends}
            yield
        return found


class _Formulae:
    """Tells whether a basic event is left in a result's formula, once house events and flavours are applied."""

    def __init__(self, problems: Problems, event: Definition) -> None:
        self._problems = problems
        self._event = problems.model.resolver.canonical(event)
        self._holds: list[bool] = []  # for each node of the circuit, which has arguments before their gates

    def may_hold_event(self, target: Target) -> Steps[bool]:
        statement = yield from self._problems.state(target)
        if not isinstance(statement, Statement):
            return True
        holds, gates, variables = self._holds, self._problems.circuit.gates, self._problems.variables
        for node in range(len(holds), len(gates)):
            is_event = node in variables and self._event in variables[node].events
            holds.append(is_event or any(holds[literal >> 1] for literal in gates[node][2]))
            if node % BATCH == 0:
                yield
        return any(holds[root >> 1] for root in statement.roots)
