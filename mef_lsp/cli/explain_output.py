"""An explanation as text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mef_lsp.analysis.explanation import wording
from mef_lsp.analysis.explanation.explanation import Explanation, label_of, plain_text
from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.result import figure_of
from mef_lsp.base.words import LONGEST_LABEL, clipped, counted, printable
from mef_lsp.cli.probability_output import ResultTable
from mef_lsp.features.markup import columns
from mef_lsp.model.model import Model


def as_lines(
    model: Model, title: str, explanation: Explanation, most: int | None, digits: int
) -> Iterator[str]:
    """`most` rows of each list."""
    target, result = explanation.target, explanation.result
    table = ResultTable(model, title, [target], digits)
    yield table.heading(result.mission_time)
    yield from table.lines(target, result)
    yield from table.footnotes()
    writer = _Writer(explanation, model.derived(Labels), most, digits)
    for section in (writer.why_zero(), writer.contributors(), writer.cut_sets(), writer.importance()):
        if lines := list(section):
            yield from ("", printable(lines[0]), *(f"  {printable(line)}" for line in lines[1:]))


class _Writer:
    """Each section is a title, and then its lines."""

    def __init__(self, explanation: Explanation, labels: Labels, most: int | None, digits: int) -> None:
        self._explanation = explanation
        self._labels = labels
        self._most = most
        self._digits = digits
        self._value_title = wording.value_title(explanation.result)

    def why_zero(self) -> Iterator[str]:
        if self._explanation.why_zero:
            yield from (wording.WHY_ZERO, plain_text(self._explanation.why_zero))

    def contributors(self) -> Iterator[str]:
        found = wording.telling_contributors(self._explanation)
        if not found:
            return
        shown = found[: self._most]
        yield wording.list_title(counted(len(found), found[0].kind), len(shown), len(found), "largest")
        rows = [[self._value_title, "share", found[0].kind]]
        for each in shown:
            initiator = wording.telling_initiator(self._explanation, each.target.initiating_event)
            name = f"{each.name} after {initiator.name}" if initiator else each.name
            label = self._labels.of(each.target.subject) if each.kind == "sequence" else ""
            remark = each.reason or clipped(label, LONGEST_LABEL)
            rows.append(
                [
                    figure_of(each.value, None, self._digits),
                    wording.share_text(each.share),
                    name,
                    *[remark] * bool(remark),
                ]
            )
        yield from columns(rows)
        yield from filter(None, [self._explanation.contributors_note])

    def cut_sets(self) -> Iterator[str]:
        explanation = self._explanation
        found, note = explanation.cut_sets, explanation.cut_sets_note
        if explanation.cut_set_count is None and not note:
            return
        yield wording.cut_sets_title(explanation, len(found))
        rows = [[self._value_title, "share", "events"]]
        for each in found:
            events = wording.cut_set_text(explanation, each, self._digits)
            rows.append(
                [figure_of(each.probability, None, self._digits), wording.share_text(each.share), events]
            )
        yield from columns(rows) if found else ()
        events_shown = {event: None for each in found for event in each.events}
        legend = [
            [f"  {event.name}", clipped(label, LONGEST_LABEL)]
            for event in events_shown
            if (label := label_of(event, self._labels))
        ]
        yield from ("where", *columns(legend)) if legend else ()
        yield from filter(None, [note])

    def importance(self) -> Iterator[str]:
        found, note = self._explanation.importance, self._explanation.importance_note
        if not found:
            yield from ("Importance", note) if note else ()
            return
        shown = found[: self._most]
        yield wording.list_title(
            f"Importance of {counted(len(found), 'event')}", len(shown), len(found), "largest"
        )
        rows: list[Sequence[str]] = [["event", "probability", *wording.MEASURES, ""]]
        for each in shown:
            probability = figure_of(each.probability, None, self._digits) + " *" * each.is_flavoured
            label = clipped(label_of(each.event, self._labels), LONGEST_LABEL)
            measures = each.fussell_vesely, each.birnbaum, each.raw, each.rrw
            rows.append(
                [
                    each.event.name,
                    probability,
                    *(wording.measure_text(each, self._digits) for each in measures),
                    label,
                ]
            )
        yield from columns(rows)
        if any(each.is_flavoured for each in shown):
            yield f"* {wording.FLAVOURED}"
        yield from filter(None, [note])
