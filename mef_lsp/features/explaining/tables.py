"""An explanation's lists as tables, which a panel and a page show alike."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from mef_lsp.analysis.explanation import wording
from mef_lsp.analysis.explanation.explanation import CutSet, Explanation, Mention, Phrase, label_of
from mef_lsp.analysis.explanation.rankings import ratio
from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.probability.events import Variable
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import figure_of
from mef_lsp.base.words import LONGEST_LABEL, clipped, counted
from mef_lsp.features.explaining.results import parts_of
from mef_lsp.model.kinds import CONSEQUENCES, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.workspace.settings import Settings

_OVERLAP = "Cut sets overlap and leave successes out, so their shares can add up to more than 100%."
_MEANINGS = (
    "The part of the result that would go if the event never occurred",
    "The result if the event surely occurs, less the result if it surely does not",
    "Risk achievement worth: how many times larger the result is if the event surely occurs",
    "Risk reduction worth: how many times smaller the result is if the event never occurs",
)


class Named(NamedTuple):
    words: Phrase
    label: str = ""


class SortableFigure(NamedTuple):
    text: str
    number: float | None  # to sort by


class TableRow(NamedTuple):
    names: list[Named]
    figures: list[SortableFigure]
    share: float | None = None  # the length of its bar
    target: Target | None = None  # if it can be explained in turn
    cut_set: str | None = None  # its key in `cut_sets_by_key`


class FigureColumn(NamedTuple):
    title: str
    meaning: str = ""


_FACTOR = FigureColumn("factor", "What its initiating event and path multiply the events' probabilities by")


class ExplanationTable(NamedTuple):
    key: str
    title: str
    name_title: str
    columns: list[FigureColumn]  # of the figures
    rows: Iterator[TableRow]
    notes: list[str]


def cut_sets_by_key(explanation: Explanation) -> Iterator[tuple[str, CutSet]]:
    """A key outlasts edits. Paths with different factors may have the same events."""
    seen: Counter[tuple[str, ...]] = Counter()
    for each in explanation.cut_sets:
        names = (each.initiating_event.name if each.initiating_event else "", *(e.key for e in each.events))
        seen[names] += 1
        yield json.dumps([*names, seen[names]]), each


class Tables:
    def __init__(self, model: Model, settings: Settings, explanation: Explanation) -> None:
        self._settings = settings
        self._model, self._labels = model, model.derived(Labels)
        self._explanation = explanation
        self._value_and_share = [FigureColumn(wording.value_title(explanation.result)), FigureColumn("share")]

    def why_zero(self) -> Phrase:
        """With a label after each name's first mention."""
        words: list[str | Mention] = []
        for part in self._explanation.why_zero or ():
            label = (
                self._labels.of(part.definition) if isinstance(part, Mention) and part not in words else ""
            )
            words += [part, f" ({clipped(label, LONGEST_LABEL)})"] if label else [part]
        return tuple(words)

    def __iter__(self) -> Iterator[ExplanationTable]:
        """Those that have something to say."""
        explanation, columns = self._explanation, self._value_and_share
        if parts := explanation.result.parts:
            noun = Kind.INITIATING_EVENT.noun
            yield ExplanationTable(
                "initiators", counted(len(parts), noun), noun, columns, self._initiators(), []
            )
        if found := wording.telling_contributors(explanation):
            kind, notes = found[0].kind, _notes(explanation.contributors_note)
            yield ExplanationTable(
                "contributors", counted(len(found), kind), kind, columns, self._contributors(), notes
            )
        if explanation.cut_set_count is not None or explanation.cut_sets_note:
            overlap = sum(each.share or 0 for each in explanation.cut_sets) > 1.001
            notes = _notes(explanation.cut_sets_note, _OVERLAP * overlap)
            title = wording.cut_sets_title(explanation, 0)
            has_factors = any(each.factor != 1 for each in explanation.cut_sets)
            columns = [*columns, *[_FACTOR] * has_factors]
            yield ExplanationTable(
                "cutSets", title, "events", columns, self._cut_sets(has_factors=has_factors), notes
            )
        if explanation.importance or explanation.importance_note:
            count = len(explanation.importance)
            title = f"Importance of {counted(count, 'event')}" if count else "Importance"
            is_flavoured = any(each.is_flavoured for each in explanation.importance)
            notes = _notes(f"* {wording.FLAVOURED}" * is_flavoured, explanation.importance_note)
            columns = [FigureColumn("probability"), *map(FigureColumn, wording.MEASURES, _MEANINGS)]
            yield ExplanationTable("importance", title, "event", columns, self._importance(), notes)

    def _contributors(self) -> Iterator[TableRow]:
        for each in self._explanation.contributors:
            subject = each.target.subject
            words: Phrase = (each.name,) if each.kind == "path" else (Mention(each.name, subject),)
            label = "" if each.kind == "path" else self._labels.of(subject)
            if initiator := wording.telling_initiator(self._explanation, each.target.initiating_event):
                words += (" after ", Mention(initiator.name, initiator))
            names = [Named(words, label), *([Named((), f"No number: {each.reason}.")] if each.reason else ())]
            yield TableRow(names, _figures(each.value, each.share), each.share, each.target)

    def _initiators(self) -> Iterator[TableRow]:
        result = self._explanation.result
        subject = self._explanation.target.subject
        parts = parts_of(self._model, self._settings, subject) if subject.kind in CONSEQUENCES else {}
        for name, value, unit in result.largest_parts:
            initiator = self._model.find(name, Kind.INITIATING_EVENT).target
            share = None if value is None else ratio(value, result.value)
            figures = _figures(value, share, None if unit == result.unit else unit)
            yield TableRow(
                [self._definition(initiator) if initiator else Named((name,))],
                figures,
                share,
                parts.get(name),
            )

    def _cut_sets(self, *, has_factors: bool) -> Iterator[TableRow]:
        for key, each in cut_sets_by_key(self._explanation):
            names = [self._event(event) for event in each.events] or [Named((each.text(),))]
            if initiator := wording.telling_initiator(self._explanation, each.initiating_event):
                words, label = self._definition(initiator)
                names.insert(0, Named(("after ", *words), label))
            factor = [SortableFigure(wording.measure_text(each.factor), each.factor)] * has_factors
            yield TableRow(names, _figures(each.probability, each.share) + factor, cut_set=key)

    def _importance(self) -> Iterator[TableRow]:
        for each in self._explanation.importance:
            probability = SortableFigure(
                figure_of(each.probability) + " *" * each.is_flavoured, each.probability
            )
            numbers = each.fussell_vesely, each.birnbaum, each.raw, each.rrw
            measures = (SortableFigure(wording.measure_text(number), number) for number in numbers)
            yield TableRow([self._event(each.event)], [probability, *measures])

    def _definition(self, definition: Definition) -> Named:
        return Named((Mention(definition.public_name, definition),), self._labels.of(definition))

    def _event(self, event: Variable) -> Named:
        words = [part for each in event.events for part in (" ", Mention(each.public_name, each))][1:]
        label = label_of(event, self._labels)
        if not event.is_common_cause:
            return Named(tuple(words), label)
        cause = "Common cause" if len(event.events) > 1 else "Independent failure"
        group = event.events[0].unit.definitions[0]
        return Named(("[", *words, "]"), label or f"{cause} in the CCF group {group.name}")


def _figures(value: float | None, share: float | None, unit: str | None = None) -> list[SortableFigure]:
    return [SortableFigure(figure_of(value, unit), value), SortableFigure(wording.share_text(share), share)]


def _notes(*notes: str | None) -> list[str]:
    return [each for each in notes if each]
