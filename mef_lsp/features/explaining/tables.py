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
from mef_lsp.base.words import counted
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition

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


class Figure(NamedTuple):
    text: str
    number: float | None  # to sort by


class Row(NamedTuple):
    names: list[Named]
    figures: list[Figure]
    share: float | None = None  # the length of its bar
    target: Target | None = None  # if it can be explained in turn
    cut_set: str | None = None  # its key in `cut_sets_by_key`


class Column(NamedTuple):
    title: str
    meaning: str = ""


class Table(NamedTuple):
    key: str
    title: str
    name_title: str
    columns: list[Column]  # of the figures
    rows: Iterator[Row]
    notes: list[str]


def cut_sets_by_key(explanation: Explanation) -> Iterator[tuple[str, CutSet]]:
    """A key outlasts edits. Paths with different factors may have the same events."""
    seen: Counter[tuple[str, ...]] = Counter()
    for each in explanation.cut_sets:
        names = (each.initiating_event.name if each.initiating_event else "", *(e.key for e in each.events))
        seen[names] += 1
        yield json.dumps([*names, seen[names]]), each


class Tables:
    def __init__(self, model: Model, explanation: Explanation) -> None:
        self._model, self._labels = model, model.derived(Labels)
        self._explanation = explanation
        self._value_and_share = [Column(wording.value_title(explanation.result)), Column("share")]

    def __iter__(self) -> Iterator[Table]:
        """Those that have something to say."""
        explanation, columns = self._explanation, self._value_and_share
        if found := wording.telling_contributors(explanation):
            kind, notes = found[0].kind, _notes(explanation.contributors_note)
            yield Table("contributors", counted(len(found), kind), kind, columns, self._contributors(), notes)
        if parts := explanation.result.parts:
            noun = Kind.INITIATING_EVENT.noun
            yield Table("initiators", counted(len(parts), noun), noun, columns, self._initiators(), [])
        if explanation.cut_set_count is not None or explanation.cut_sets_note:
            overlap = sum(each.share or 0 for each in explanation.cut_sets) > 1.001
            notes = _notes(explanation.cut_sets_note, _OVERLAP * overlap)
            title = wording.cut_sets_title(explanation, 0)
            yield Table("cutSets", title, "events", columns, self._cut_sets(), notes)
        if explanation.importance or explanation.importance_note:
            count = len(explanation.importance)
            title = f"Importance of {counted(count, 'event')}" if count else "Importance"
            is_flavoured = any(each.is_flavoured for each in explanation.importance)
            notes = _notes(f"* {wording.FLAVOURED}" * is_flavoured, explanation.importance_note)
            columns = [Column("probability"), *map(Column, wording.MEASURES, _MEANINGS)]
            yield Table("importance", title, "event", columns, self._importance(), notes)

    def _contributors(self) -> Iterator[Row]:
        for each in self._explanation.contributors:
            subject = each.target.subject
            words: Phrase = (each.name,) if each.kind == "path" else (Mention(each.name, subject),)
            label = "" if each.kind == "path" else self._labels.of(subject)
            if initiator := wording.telling_initiator(self._explanation, each.target.initiating_event):
                words += (" after ", Mention(initiator.name, initiator))
            names = [Named(words, label), *([Named((), f"No number: {each.reason}.")] if each.reason else ())]
            yield Row(names, _figures(each.value, each.share), each.share, each.target)

    def _initiators(self) -> Iterator[Row]:
        result = self._explanation.result
        for name, value, unit in result.largest_parts:
            initiator = self._model.find(name, Kind.INITIATING_EVENT).target
            share = None if value is None else ratio(value, result.value)
            figures = _figures(value, share, None if unit == result.unit else unit)
            yield Row([self._definition(initiator) if initiator else Named((name,))], figures, share)

    def _cut_sets(self) -> Iterator[Row]:
        for key, each in cut_sets_by_key(self._explanation):
            names = [self._event(event) for event in each.events] or [Named((each.text(),))]
            if initiator := each.initiating_event:
                words, label = self._definition(initiator)
                if wording.telling_initiator(self._explanation, initiator) or each.factor != 1:
                    names.insert(0, Named(("after ", *words, wording.factor_text(each)), label))
            elif each.factor != 1:
                names.append(Named((wording.factor_text(each).strip(),)))
            yield Row(names, _figures(each.probability, each.share), cut_set=key)

    def _importance(self) -> Iterator[Row]:
        for each in self._explanation.importance:
            probability = Figure(figure_of(each.probability) + " *" * each.is_flavoured, each.probability)
            numbers = each.fussell_vesely, each.birnbaum, each.raw, each.rrw
            measures = (Figure(wording.measure_text(number), number) for number in numbers)
            yield Row([self._event(each.event)], [probability, *measures])

    def _definition(self, definition: Definition) -> Named:
        return Named((Mention(definition.public_name, definition),), self._labels.of(definition))

    def _event(self, event: Variable) -> Named:
        words = [part for each in event.events for part in (" ", Mention(each.public_name, each))][1:]
        return Named(
            ("[", *words, "]") if event.is_common_cause else (*words,), label_of(event, self._labels)
        )


def _figures(value: float | None, share: float | None, unit: str | None = None) -> list[Figure]:
    return [Figure(figure_of(value, unit), value), Figure(wording.share_text(share), share)]


def _notes(*notes: str | None) -> list[str]:
    return [each for each in notes if each]
