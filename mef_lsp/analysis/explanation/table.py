"""Explanations as one CSV table, whose `section` column says what each row is."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator

from mef_lsp.analysis.explanation.explanation import Explanation, label_of, plain_text
from mef_lsp.analysis.explanation.wording import FLAVOURED
from mef_lsp.analysis.labels import Labels
from mef_lsp.base.cells import as_text_cell
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition

COLUMNS = (
    *("model", "result", "section", "rank", "name", "initiating_event", "probability", "unit", "share"),
    *("birnbaum", "fussell_vesely", "raw", "rrw", "count", "label", "note"),
)
_Row = dict[str, str | float | None]


def as_csv(model: Model, explanations: Iterable[Explanation], *, with_header: bool = True) -> str:
    output = io.StringIO()
    writer = csv.DictWriter(output, COLUMNS, lineterminator="\n")
    if with_header:
        writer.writeheader()
    for explanation in explanations:
        common: _Row = {"model": model.name, "result": explanation.target.subject.public_name}
        for row in _rows(explanation, model.derived(Labels)):
            cells = (common | row).items()
            writer.writerow(
                {name: as_text_cell(cell) if isinstance(cell, str) else cell for name, cell in cells}
            )
    return output.getvalue()


def _rows(explanation: Explanation, labels: Labels) -> Iterator[_Row]:
    target, result = explanation.target, explanation.result

    def valued(section: str, name: str, initiator: Definition | None, value: float | None) -> _Row:
        initiating_event = initiator.name if initiator else None
        return {
            "section": section,
            "name": name,
            "initiating_event": initiating_event,
            "probability": value,
            "unit": result.unit,
        }

    own = valued("result", target.subject.public_name, target.initiating_event, result.value)
    yield own | {
        "count": explanation.cut_set_count,
        "label": labels.of(target.subject),
        "note": result.reason,
    }
    for phase in result.phases:
        name = f"{phase.alignment}.{phase.phase}"
        yield valued("phase", name, target.initiating_event, phase.value) | {
            "share": phase.fraction,
            "note": phase.reason,
        }
    for note in (*result.remarks, *explanation.notes):
        yield {"section": "note", "note": note}
    if explanation.why_zero:
        yield {"section": "why zero", "note": plain_text(explanation.why_zero)}
    for rank, part in enumerate(explanation.contributors, 1):
        label = labels.of(part.target.subject) if part.kind == "sequence" else ""
        row = valued("contributor", part.name, part.target.initiating_event, part.value)
        yield row | {"rank": rank, "share": part.share, "label": label, "note": part.reason}
    for rank, cut_set in enumerate(explanation.cut_sets, 1):
        label = " & ".join(filter(None, (label_of(event, labels) for event in cut_set.events)))
        row = valued("cut set", cut_set.text("&"), cut_set.initiating_event, cut_set.probability)
        yield row | {"rank": rank, "share": cut_set.share, "label": label}
    for rank, each in enumerate(explanation.importance, 1):
        yield {
            "section": "importance",
            "rank": rank,
            "name": each.event.name,
            "probability": each.probability,
            "birnbaum": each.birnbaum,
            "fussell_vesely": each.fussell_vesely,
            "raw": each.raw,
            "rrw": each.rrw,
            "label": label_of(each.event, labels),
            "note": FLAVOURED * each.is_flavoured,
        }
