"""States what targets ask as weighted formulae in one circuit, which needs no model to solve."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.caveats import USES_TIME, Caveats
from mef_lsp.analysis.probability.circuit import Circuit
from mef_lsp.analysis.probability.connectives import FormulaReader
from mef_lsp.analysis.probability.events import Events
from mef_lsp.analysis.probability.flavours import Sensitivity
from mef_lsp.analysis.probability.formulae import Formulae
from mef_lsp.analysis.probability.items import TIME_FACTOR
from mef_lsp.analysis.probability.phases import Phase, phases_of, substitutions_of
from mef_lsp.analysis.probability.statement import Part, PhaseStatement, Statement, Term
from mef_lsp.analysis.probability.sums import Adder
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.probability.totals import Total, Totals
from mef_lsp.analysis.probability.value_edits import revalued_definitions
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.result import MissionTime, PhaseValue, Result
from mef_lsp.analysis.values import HOURS_PER_YEAR
from mef_lsp.analysis.walk.actions import Collect, Factor
from mef_lsp.analysis.walk.walks import Walks, walks_of
from mef_lsp.base.numbers import format_number
from mef_lsp.base.steps import Steps
from mef_lsp.base.words import listed
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.settings import Settings

PER_YEAR = {"years-1": 1.0, "hours-1": HOURS_PER_YEAR, "fit": HOURS_PER_YEAR * 1e-9}
UNDECLARED_UNIT = "Some of what is added has no frequency unit, and is taken as written."


class Options(NamedTuple):
    expands_ccf: bool = True
    applies_substitutions: bool = True
    phase: Phase | None = None  # gives the value in this phase, and no others beside it
    keeps_house_events: bool = False  # as variables of the chance 0 or 1, to explain a result


DEFAULT_OPTIONS = Options()


class _Stated(NamedTuple):
    parts: tuple[Part, ...]
    unit: str | None
    marks: int
    objection: str | None


class Problems:
    """Good for one revision of a model. Its targets share one circuit, and the work of translating gates."""

    def __init__(
        self, model: Model, settings: Settings, reported: Reported, options: Options = DEFAULT_OPTIONS
    ) -> None:
        self.model = model
        self.settings = settings
        self.circuit = Circuit()
        self._reported = reported
        self._options = options
        self._caveats = Caveats(self.circuit, settings.profile)
        self._events = Events(self.circuit, self._caveats, expands_ccf=options.expands_ccf)
        self.variables, self.variables_by_key = self._events.variables, self._events.by_key
        self._reader = FormulaReader(model)
        self._sensitivity: Sensitivity | None = None
        self._phases: list[Phase] = []
        self._constraints: list[tuple[Unit, Node | None]] = []
        self._substitution_marks = 0
        self._totals: dict[Phase | None, Totals] = {}

    def without_number(self, reason: str) -> Result:
        return Result(None, reason, self._mission_time(is_used=False))

    def state(self, target: Target) -> Steps[Statement | Result]:
        """A Result if there can be no number. The steps may be dropped half way."""
        yield from self._prepare()
        try:
            parts, unit, marks, objection = yield from self._parts(target, self._options.phase)
        except NoNumber as reason:
            return self.without_number(str(reason))
        caveats = self._caveats.sentences(marks | self._substitution_marks)
        phases = []
        for phase in [] if objection else self._phases:
            unsolved = PhaseValue(phase.alignment.name, phase.name, phase.fraction, None)
            try:
                stated = yield from self._parts(target, phase, unit)
            except NoNumber as reason:
                phases.append(PhaseStatement(unsolved._replace(reason=str(reason)), ()))
                continue
            phases.append(PhaseStatement(unsolved._replace(reason=stated.objection), stated.parts))
            caveats += [
                f"In phase {phase.path}: {each}" for each in self._caveats.sentences(stated.marks & ~marks)
            ]
            marks |= stated.marks & USES_TIME
        if only := self._options.phase:
            caveats.insert(0, f"This is the value in phase {only.path}.")
        provisional = self._reported.provisional
        time = self._mission_time(is_used=bool(marks & USES_TIME))
        result = Result(
            None, objection, time, unit, (*filter(None, [provisional]), *caveats), bool(provisional)
        )
        return Statement(result, parts, tuple(phases))

    def collected(self, path: Target) -> Steps[list[tuple[Node, int]]]:
        """The formulae that a single path collects, each with its literal. Raises NoNumber."""
        yield from self._prepare()
        items = yield from self._totals_in(self._options.phase).collected(path)
        return [
            (item.formula, self.circuit.any_of(way.literal for each in value.summands for way in each.ways))
            for item, value in items
            if isinstance(item, Collect)
        ]

    def factors(self, path: Target) -> Steps[list[tuple[Node, float]]]:
        """The expressions that a single path collects, each with its value. Raises NoNumber."""
        yield from self._prepare()
        items = yield from self._totals_in(self._options.phase).collected(path)
        return [
            (item.expression, value.summands[0].ways[0].weight)
            for item, value in items
            if isinstance(item, Factor)
        ]

    def conjuncts(self, gate: Definition) -> Steps[list[tuple[Node | None, int]]]:
        """The arguments of a gate that is an `and`, each with its literal. Else None with the literal of the whole."""
        yield from self._prepare()
        return (yield from self._totals_in(self._options.phase).conjuncts(gate))

    def formulae_of(self, target: Target) -> Steps[Formulae]:
        """With the target's translated, besides those stated before. Raises NoNumber."""
        yield from self._prepare()
        totals = self._totals_in(self._options.phase)
        yield from totals.of(target)
        return totals.formulae

    def revalue(self, changes: Changes, reported: Reported) -> Steps[bool]:
        """Carries it over to a revision in which only values have changed. False if that must be stated anew."""
        yield from reported.prepare()
        if self._sensitivity is None or reported.concerns_units or self._reported.concerns_units:
            return False
        self._reported = reported
        return (yield from self._events.revalue(revalued_definitions(changes)))

    def with_house_events(self) -> Problems:
        return Problems(
            self.model, self.settings, self._reported, self._options._replace(keeps_house_events=True)
        )

    def _prepare(self) -> Steps[None]:
        if self._sensitivity is None:
            yield from self._reported.prepare()
            sensitivity = yield from Sensitivity.of_model(self.model)
            self._phases = [] if self._options.phase else phases_of(self.model)
            self._read_substitutions()
            self._sensitivity = sensitivity

    def _read_substitutions(self) -> None:
        substitutions = substitutions_of(self.model)
        caveats = []
        if not self._options.applies_substitutions:
            caveats += ["The model's substitutions are not applied."] * bool(substitutions)
            substitutions = []
        if applied := [each.name for each in substitutions if each.is_constraint]:
            caveats.append(f"Substitutions are ANDed in as constraints: {listed(applied, word='and')}.")
        if others := [each.name for each in substitutions if not each.is_constraint]:
            caveats.append(f"Substitutions with a source are not applied: {listed(others, word='and')}.")
        self._constraints = [
            (each.unit, each.implication(self.model)) for each in substitutions if each.is_constraint
        ]
        self._substitution_marks = self._caveats.marks(caveats)

    def _mission_time(self, *, is_used: bool) -> MissionTime:
        hours, source = self.settings.mission_time, self.settings.mission_time_source
        if (phase := self._options.phase) and phase.fraction:
            hours, source = hours * phase.fraction, f"the phase's share of {format_number(hours)} h, {source}"
        return MissionTime(hours, source, is_used)

    def _totals_in(self, phase: Phase | None) -> Totals:
        if phase not in self._totals:
            assert self._sensitivity is not None
            walks = without_phase = walks_of(self.model, self.settings)
            if phase is not None:
                if reason := self._reported.error_in([phase.alignment.unit]):
                    raise NoNumber(reason)
                if phase.fraction is None:
                    raise NoNumber(f"phase '{phase.path}' has no time fraction in (0, 1]")
                walks = Walks(
                    self.model, self.settings.mission_time * phase.fraction, self.settings.profile, phase
                )
            formulae = Formulae(
                self._reader,
                walks.settings,
                self._sensitivity,
                self.circuit,
                self._events,
                keeps_house_events=self._options.keeps_house_events,
            )
            adder = Adder(self.circuit, self._caveats)
            self._totals[phase] = Totals(
                walks,
                without_phase,
                formulae,
                self._sensitivity,
                adder,
                self._caveats,
                self._reported,
                self._constraints,
            )
        return self._totals[phase]

    def _parts(self, target: Target, phase: Phase | None, unit: str | None = None) -> Steps[_Stated]:
        """Converts to `unit`, or else to the one unit that the factors have, or else to per year."""
        total = yield from self._totals_in(phase).of(target)
        yield from self._caveats.catch_up()
        marks = self._caveats.marks(self._reported.clashes_in([phase.alignment.unit] if phase else []))
        units = _units_in(total)
        unit = unit or _common(units)
        marks |= self._caveats.marks(
            [UNDECLARED_UNIT] * (unit is not None and None in units and not total.objection)
        )
        parts = []
        for start, part in total.parts:
            own_unit = _common({each.unit for each in part.summands}) if total.objection else unit
            terms = []
            marks |= part.marks
            for ((_, weight, root),), written in part.summands:
                scale = PER_YEAR[written] / PER_YEAR[own_unit] if written and own_unit else 1.0
                terms.append(Term(weight * scale, root))
                marks |= self._caveats.of_formula(root)
            own = target._replace(initiating_event=start.initiator, tree=start.tree) if start else target
            parts.append(Part(own, tuple(terms), own_unit))
        if unit is None:
            marks &= ~self._caveats.marks([TIME_FACTOR])
        return _Stated(tuple(parts), None if total.objection else unit, marks, total.objection)


def _units_in(total: Total) -> set[str | None]:
    return {summand.unit for _, part in total.parts for summand in part.summands}


def _common(units: set[str | None]) -> str | None:
    frequencies = units - {None}
    return "years-1" if len(frequencies) > 1 else next(iter(frequencies), None)
