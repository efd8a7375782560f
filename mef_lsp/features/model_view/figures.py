"""The value beside a row."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from mef_lsp.analysis.dimensions import Dimensions
from mef_lsp.analysis.probability.problems import PER_YEAR
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import MissionTime, Result
from mef_lsp.analysis.values import MISSION_TIME, Evaluator, Value, content_of, format_value
from mef_lsp.analysis.walk.actions import Collect, Factor
from mef_lsp.analysis.walk.starts import opening_actions
from mef_lsp.base.steps import Steps
from mef_lsp.features.model_view.contents import Contents, Row
from mef_lsp.model.kinds import PATH_CONTAINERS, Kind
from mef_lsp.model.literals import truth_of
from mef_lsp.model.symbols import Definition

ResultOf = Callable[[Target], Result | None]  # None while it is being computed

_SOLVED = (Kind.GATE, Kind.CONSEQUENCE, Kind.CONSEQUENCE_GROUP)


class Figure(NamedTuple):
    brief: str = ""  # empty while it is being computed
    in_full: tuple[str, ...] = ()
    size: float | None = None  # to sort by, with frequencies per year
    caveats: tuple[str, ...] = ()  # those lines of `in_full` that must go wherever `brief` goes
    target: Target | None = None  # if it is a computed result

    @property
    def is_pending(self) -> bool:
        return self.target is not None and not self.brief


def _shown(result: Result) -> Figure:
    size = result.value and result.value * PER_YEAR.get(result.unit or "", 1)
    lines = tuple(result.in_full())
    return Figure(result.brief, lines, size, lines[:1] if result.value is None else result.caveats)


class Figures:
    def __init__(self, contents: Contents, result_of: ResultOf) -> None:
        self._contents, self._result_of = contents, result_of
        self._model, self._reported = contents.model, contents.reported
        self._evaluator = Evaluator(contents.model, contents.settings)
        self._dimensions = Dimensions(contents.model)

    def of(self, row: Row) -> Steps[Figure]:
        definition, contents = row.definition, self._contents
        if definition is None or row.section is not None:
            return Figure()
        if definition.kind is Kind.SEQUENCE:
            starts = [row.start] if row.start else (yield from contents.starts_reaching(definition))
            return self._solved(Target(definition, *starts[0])) if len(starts) == 1 else Figure()
        if definition.kind in PATH_CONTAINERS:
            tops = yield from contents.tops(definition)
            if len(tops) != 1:
                return Figure()
            return self._solved(Target(tops[0]), f"This is its top gate, {tops[0].public_name}.")
        if definition.kind is Kind.EVENT_TREE:
            return self._total(definition)
        if definition.kind not in _SOLVED:
            yield from self._reported.prepare()
        if definition.kind is Kind.INITIATING_EVENT:
            return self._collected(definition)
        return self._own(definition)

    def _own(self, definition: Definition) -> Figure:
        if definition.kind in _SOLVED:
            return self._solved(Target(definition))
        if definition.kind is Kind.BASIC_EVENT:
            return _shown(self._result(self._evaluator.of(definition), definition))
        if definition.kind is Kind.PARAMETER:
            value = self._evaluator.of(definition)
            return self._plain(value, definition, definition.node.get("unit") or "")
        if definition.kind is Kind.HOUSE_EVENT:
            content = content_of(definition.node)
            truth = truth_of(content[0]) if content else False
            value = (
                Value(None, "it is neither true nor false")
                if truth is None
                else Value(truth, is_boolean=True)
            )
            return self._plain(value, definition, "")
        return Figure()

    def _solved(self, target: Target, *remarks: str) -> Figure:
        result = self._result_of(target)
        figure = _shown(result) if result else Figure(in_full=("Being computed…",))
        return figure._replace(in_full=(*figure.in_full, *remarks), target=target)

    def _total(self, tree: Definition) -> Figure:
        starts = [each for each in self._contents.walks.starts_of(tree) if each.tree is tree]
        if len(starts) != 1:
            return Figure()
        initiator = starts[0].initiator
        if initiator and len(self._contents.walks.trees_of(initiator)) > 1:
            return Figure()
        figure = self._solved(Target(initiator or tree), "This is all of its sequences together.")
        return figure._replace(brief=f"Σ {figure.brief}") if figure.size is not None else figure

    def _collected(self, initiator: Definition) -> Figure:
        """An initiating event's own frequency or probability."""
        scope = self._model.scope
        match opening_actions(initiator):
            case [Factor(expression)]:
                unit = self._dimensions.frequency_unit(expression, scope)
                value = self._evaluator.value(expression, scope)
                if unit is None:
                    return self._plain(value, initiator, "")
                return _shown(self._result(value, initiator)._replace(unit=unit))
            case [Collect(formula)] if collected := self._model.target(formula, scope):
                return self._own(collected)
        return Figure()

    def _result(self, value: Value, owner: Definition) -> Result:
        time = MissionTime.of(self._contents.settings)._replace(is_used=bool(value.uses & MISSION_TIME))
        if reason := value.reason or self._reported.error_in([owner.unit]):
            return Result(None, reason, time)
        return Result(value.number, None, time, caveats=tuple(self._reported.clashes_in([owner.unit])))

    def _plain(self, value: Value, owner: Definition, unit: str) -> Figure:
        """What is neither a probability nor a frequency is written as in its hover, with the marks of a result."""
        result = self._result(value, owner)
        if result.value is None:
            return _shown(result)
        text = f"{format_value(value)} {unit}".rstrip()
        brief = text + result.brief.removeprefix(result.figure)
        return Figure(brief, (f"Value: {text}", *result.remarks), result.value, result.caveats)
