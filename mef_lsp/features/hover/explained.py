"""What explanations add to a hover: why a result is 0, its likeliest cut sets, and where an event matters most."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from mef_lsp.analysis.explanation import wording
from mef_lsp.analysis.explanation.explanation import Explanation, Importance, label_of, plain_text
from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import figure_of
from mef_lsp.base.words import LONGEST_LABEL, clipped, counted
from mef_lsp.features.explaining.page import linked
from mef_lsp.features.explaining.results import title_of
from mef_lsp.features.markup import Page, columns
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition

CUT_SETS = 3
_MOST_RESULTS = 5
_MOST_LABELS = 12
_LONGEST_CUT_SET = 300


class Explaining(Protocol):
    """Nothing here waits."""

    def known(self, model: Model, target: Target) -> Explanation | None: ...

    def all_known(self, model: Model) -> Sequence[Explanation]: ...

    def progress(self, model: Model, target: Target) -> tuple[int, int] | None:
        """How many parts of its value are solved, and of how many."""

    def address(self, definition: Definition) -> str:
        """A URI that opens it."""

    def action(self, model: Model, target: Target) -> str | None:
        """A URI that explains it in full, if the client has one."""


def write_why_zero(page: Page, explanation: Explanation, explaining: Explaining, title: str = "") -> None:
    if explanation.why_zero:
        reason = linked(page, explanation.why_zero, lambda each: f"(<{explaining.address(each)}>)")
        page.paragraph(f"{page.strong(wording.WHY_ZERO)}{title}: {reason}")


def write_cut_sets(page: Page, explanation: Explanation, labels: Labels, title: str) -> None:
    shown = explanation.cut_sets[:CUT_SETS]
    if not shown:
        page.paragraph(page.text(explanation.cut_sets_note or "", 600))
        return
    page.paragraph(f"{wording.cut_sets_title(explanation, len(shown))}{title and ','}{title.lstrip(',')}:")
    page.listing(
        columns(
            [
                [
                    figure_of(each.probability),
                    wording.share_text(each.share),
                    clipped(wording.cut_set_text(explanation, each), _LONGEST_CUT_SET),
                ]
                for each in shown
            ]
        )
    )
    page.paragraph(wording.overlap_note(shown))
    named = {event.name: label_of(event, labels) for each in shown for event in each.events}
    legend = [[name, clipped(label, LONGEST_LABEL)] for name, label in named.items() if label]
    rest = [[f"… {counted(len(legend) - _MOST_LABELS, 'more label')} left out"]] * (
        len(legend) > _MOST_LABELS
    )
    page.listing(columns(legend[:_MOST_LABELS] + rest))


def write_importance(
    page: Page, event: Definition, explanations: Sequence[Explanation], labels: Labels
) -> None:
    found = [(each, own) for each in explanations if (own := _importance_of(event, each))]
    if not found:
        return
    found.sort(key=lambda pair: (-(pair[1].fussell_vesely or 0.0), -(pair[0].result.value or 0.0)))
    page.paragraph(f"It matters most to these, of {counted(len(explanations), 'result')} explained so far:")
    rows = [["result", "value", wording.MEASURES[0], wording.MEASURES[2], ""]]
    for explanation, own in found[:_MOST_RESULTS]:
        target, result = explanation.target, explanation.result
        name = plain_text(title_of(target)) + f", as {own.event.name}" * own.event.is_common_cause
        measures = map(wording.measure_text, (own.fussell_vesely, own.raw))
        label = labels.of(target.subject)
        rows.append([clipped(name, LONGEST_LABEL), result.brief, *measures, clipped(label, LONGEST_LABEL)])
    page.listing(columns(rows))


def _importance_of(event: Definition, explanation: Explanation) -> Importance | None:
    """Of a CCF member, that of the cause which matters most."""
    return next(
        (each for each in explanation.importance if event in each.event.events and each.birnbaum), None
    )
