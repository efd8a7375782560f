"""An explanation as text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mef_lsp.analysis.explanation.explanation import Explanation, label_of, plain_text
from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.result import UNIT_WORDS, figure_of
from mef_lsp.base.numbers import format_count, format_share
from mef_lsp.base.words import clipped, counted, printable
from mef_lsp.cli.probability_output import ResultTable
from mef_lsp.features.markup import columns
from mef_lsp.model.model import Model

_LONGEST_LABEL = 80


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
        unit = explanation.result.unit
        self._value_title = UNIT_WORDS[unit] if unit else "probability"
        self._names_initiators = bool(explanation.result.parts)

    def why_zero(self) -> Iterator[str]:
        if self._explanation.why_zero:
            yield from ("Why it is 0", plain_text(self._explanation.why_zero))

    def contributors(self) -> Iterator[str]:
        found = self._explanation.contributors
        if not found or (len(found) == 1 and found[0].kind == "path"):
            return
        shown = found[: self._most]
        yield _title(counted(len(found), found[0].kind), len(shown), len(found), "largest")
        rows = [[self._value_title, "share", found[0].kind]]
        for each in shown:
            initiator = each.target.initiating_event
            name = (
                f"{each.name} after {initiator.name}" if initiator and self._names_initiators else each.name
            )
            label = self._labels.of(each.target.subject) if each.kind == "sequence" else ""
            remark = each.reason or clipped(label, _LONGEST_LABEL)
            rows.append(
                [
                    figure_of(each.value, None, self._digits),
                    _share(each.share),
                    name,
                    *[remark] * bool(remark),
                ]
            )
        yield from columns(rows)
        yield from filter(None, [self._explanation.contributors_note])

    def cut_sets(self) -> Iterator[str]:
        count, found, note = (
            self._explanation.cut_set_count,
            self._explanation.cut_sets,
            self._explanation.cut_sets_note,
        )
        if count is None:
            yield from ("Minimal cut sets", note) if note else ()
            return
        yield _title(
            f"{format_count(count)} minimal cut set{'s' * (count != 1)}", len(found), count, "likeliest"
        )
        rows = [[self._value_title, "share", "events"]]
        for each in found:
            initiator = each.initiating_event if self._names_initiators else None
            events = f"{initiator.name}: {each.text()}" if initiator else each.text()
            factor = f" × {each.factor:.{self._digits}g}" if each.factor != 1 else ""
            rows.append(
                [figure_of(each.probability, None, self._digits), _share(each.share), events + factor]
            )
        yield from columns(rows) if found else ()
        events_shown = {event: None for each in found for event in each.events}
        legend = [
            [f"  {event.name}", clipped(label, _LONGEST_LABEL)]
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
        yield _title(f"Importance of {counted(len(found), 'event')}", len(shown), len(found), "largest")
        rows: list[Sequence[str]] = [["event", "probability", "Fussell-Vesely", "Birnbaum", "RAW", "RRW", ""]]
        for each in shown:
            probability = figure_of(each.probability, None, self._digits) + " *" * each.is_flavoured
            label = clipped(label_of(each.event, self._labels), _LONGEST_LABEL)
            measures = each.fussell_vesely, each.birnbaum, each.raw, each.rrw
            rows.append([each.event.name, probability, *map(self._measure, measures), label])
        yield from columns(rows)
        if any(each.is_flavoured for each in shown):
            yield "* Flavours give it other probabilities too."
        yield from filter(None, [note])

    def _measure(self, number: float | None) -> str:
        if not number:
            return "-" if number is None else "0"
        if 0.01 <= abs(number) < 999:
            return f"{number:#.{self._digits}g}".rstrip(".")
        return f"{number:.{self._digits - 1}e}"


def _title(subject: str, shown: int, total: int, adjective: str) -> str:
    return f"{subject}, the {adjective} {format_count(shown)}" if 0 < shown < total else subject


def _share(share: float | None) -> str:
    return "-" if share is None else format_share(share)
