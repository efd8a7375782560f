"""What the places of a walk collect, as formulae in the circuit and factors with their units."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from mef_lsp.analysis.dimensions import TIME, Dimension, Dimensions
from mef_lsp.analysis.probability import sums
from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.caveats import Caveats
from mef_lsp.analysis.probability.flavours import EVERYTHING, PLAIN, TESTS, Flavours, Sensitivity, followed_by
from mef_lsp.analysis.probability.formulae import Formulae, Tests
from mef_lsp.analysis.probability.sums import Sum
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.values import Evaluator
from mef_lsp.analysis.walk.actions import Action, Collect, Factor, Flavour, Gap, Undecided
from mef_lsp.analysis.walk.graph import Vertex
from mef_lsp.analysis.walk.instructions import follow
from mef_lsp.analysis.walk.interpreter import answer
from mef_lsp.analysis.walk.walks import Walks
from mef_lsp.base.numbers import format_number
from mef_lsp.base.steps import Steps
from mef_lsp.model.event_trees import CONSEQUENCE_TAGS
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

Item = Collect | Factor
TIME_FACTOR = "A path multiplies by a time, for which the unit does not allow: this may be no frequency."


class Reading(NamedTuple):
    steps: Sequence[tuple[Action, int]]  # a vertex's actions, each with the mask of what it can notice
    marks: int  # its caveats


class Items:
    """Good for one revision of a model, in one phase or none."""

    def __init__(
        self,
        walks: Walks,
        formulae: Formulae,
        sensitivity: Sensitivity,
        caveats: Caveats,
        reported: Reported,
        consequence: Callable[[Definition, Flavours], Steps[Sum]],
    ) -> None:
        self.sensitivity = sensitivity
        self.known: dict[Vertex, Reading] = {}
        self.constraints: list[tuple[Action, int]] = []  # collected at the end of every path
        self._walks = walks
        self._model = walks.model
        self._formulae = formulae
        self._caveats = caveats
        self._reported = reported
        self._consequence = consequence
        self._dimensions = Dimensions(walks.model)
        self._of_phase: dict[Definition | None, Flavours] = {}

    def read(self, vertex: Vertex) -> Steps[Reading]:
        marks = self.vouch_for(self._units_of(vertex)) | self._caveats.of_uses(vertex.uses)
        steps = []
        for action in vertex.actions:
            steps.append((action, (yield from self.mask(action))))
        self.known[vertex] = Reading(steps, marks)
        return self.known[vertex]

    def vouch_for(self, units: Iterable[Unit]) -> int:
        """Raises NoNumber if one of the units rests on a reported error. Else gives their caveats."""
        if not self._reported.concerns_units:
            return 0
        units = list(units)
        if reason := self._reported.error_in(units):
            raise NoNumber(reason)
        return self._caveats.marks(self._reported.clashes_in(units))

    def mask(self, action: Action) -> Steps[int]:
        """What the action's formula or factor can notice."""
        if isinstance(action, Gap):
            raise NoNumber(action.reason)
        if isinstance(action, Undecided):
            raise NoNumber(f"a condition on the way cannot be decided: {action.reason}")
        if not isinstance(action, Collect | Factor):
            return 0
        return (
            EVERYTHING
            if action[0].tag in CONSEQUENCE_TAGS
            else (yield from self.sensitivity.of_node(action[0]))
        )

    def flavours(self, action: Action) -> Flavours:
        return self.sensitivity.flavours_of(action) if isinstance(action, Flavour) else PLAIN

    def phase_flavours(self, initiator: Definition | None) -> Flavours:
        """They are in force everywhere, whatever their direction, until a path sets the same target."""
        if initiator not in self._of_phase:
            flavours = PLAIN
            for action in self._walks.interpreter(initiator).phase.actions:
                flavours = followed_by(flavours, self.flavours(action))
            self._of_phase[initiator] = flavours
        return self._of_phase[initiator]

    def value(
        self, item: Item, mask: int, flavours: Flavours, initiator: Definition | None, own: Hashable = None
    ) -> Steps[Sum]:
        node = item[0]
        if isinstance(item, Collect) and node.tag in CONSEQUENCE_TAGS:
            subject = follow(self._model, node, self._model.scope)
            if isinstance(subject, Gap):
                raise NoNumber(subject.reason)
            return (yield from self._consequence(subject, flavours))
        flavours = self.sensitivity.restrict(followed_by(self.phase_flavours(initiator), flavours), mask)
        variant = self._formulae.variant(flavours, Tests.of(initiator, item.states) if mask & TESTS else None)
        if isinstance(item, Collect):
            return sums.formula((yield from self._formulae.collected(node, variant)))
        value = variant.evaluator.value(node, self._model.scope)
        if value.number is None:
            raise NoNumber(f"a collected factor has no value: {value.reason}")
        if value.number < 0:
            raise NoNumber(f"a collected factor is negative: {format_number(value.number)}")
        dimension = self._dimensions.under(variant.bodies).of(node, self._model.scope)
        marks = self._caveats.of_uses(value.uses) | self._caveats.marks(_doubts_about(dimension))
        return sums.factor(value.number, dimension.frequency_unit if dimension else None, marks, own)

    def inputs_of(
        self, factor: Factor, flavours: Flavours, initiator: Definition | None
    ) -> tuple[set[Definition], frozenset[tuple[Node, bool | None]]]:
        """The parameters that a factor reads, and its tests with their answers."""
        answers: dict[Node, bool | None] = {}

        def test(node: Node) -> bool | None:
            return answers.setdefault(node, answer(node, initiator, factor.states))

        bodies = self._formulae.variant(followed_by(self.phase_flavours(initiator), flavours)).bodies
        evaluator = Evaluator(self._model, self._walks.settings, bodies, test)
        evaluator.value(factor.expression, self._model.scope)
        return evaluator.parameters_read, frozenset(answers.items())

    def _units_of(self, vertex: Vertex) -> Iterable[Unit]:
        """Those of the place's own text: not of the paths below it."""
        if (place := vertex.place) is not None:
            if place.definition:
                yield place.definition.unit
            for unit, _ in self._model.placements(place.node.source):
                yield unit
                yield from (unit.children or {}).values()


def _doubts_about(factor: Dimension | None) -> list[str]:
    """The caveats of a factor that may make the unit of a result wrong."""
    if factor and factor.may_hide_hours:
        return [
            f"A factor multiplies a rate in {factor.unit} by {format_number(factor.multiplier)}, which has no "
            "unit. It counts as a frequency, which is wrong if that number is a time: give the time its unit."
        ]
    return [TIME_FACTOR] if factor and factor.power == TIME and factor.is_sure else []
