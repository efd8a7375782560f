"""Results as text and as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.probability.targets import Target, describe
from mef_lsp.analysis.result import MissionTime, Result, figure_of
from mef_lsp.base.words import LONGEST_LABEL, clipped, display_width, printable
from mef_lsp.cli.inputs import Inputs
from mef_lsp.model.model import Model

_WIDEST_COLUMN = 60
_MOST_PARTS = 10


def json_row(inputs: Inputs, model: Model, target: Target, result: Result) -> dict[str, Any]:
    subject, initiating_event, tree = target[:3]
    return {
        "kind": str(subject.kind),
        "name": subject.public_name,
        "initiatingEvent": initiating_event and initiating_event.name,
        **result.as_json(),
        "label": model.derived(Labels).of(subject),
        "eventTree": tree and subject.scope.name,
        "model": model.name,
        "file": inputs.display(subject.node.document.key),
    }


class ResultTable:
    """One model's results as text, a few lines at a time. Caveats are numbered, and follow at the end."""

    def __init__(self, model: Model, title: str, targets: Sequence[Target], digits: int = 3) -> None:
        self._labels = model.derived(Labels)
        self._title = title
        self._digits = digits
        self._width = min(_WIDEST_COLUMN, max((display_width(describe(each)) for each in targets), default=0))
        self._caveats: dict[str, int] = {}

    def heading(self, mission_time: MissionTime) -> str:
        return printable(f"{self._title} (mission time {mission_time})")

    def lines(self, target: Target, result: Result) -> Iterator[str]:
        figure = figure_of(result.value, result.unit, self._digits)
        words = [f"{figure}: {result.reason}" if result.value is None else figure]
        words += ["provisional"] * (result.is_provisional and result.value is not None)
        words += [f"[{self._caveats.setdefault(each, len(self._caveats) + 1)}]" for each in result.caveats]
        parts = result.largest_parts
        rows = [(f"  {title}", figure) for title, figure in result.phase_rows(self._digits)]
        for name, value, unit in parts if result.value is None else parts[:_MOST_PARTS]:
            rows.append((f"  after {name}", figure_of(value, unit, self._digits)))
        self._width = min(_WIDEST_COLUMN, max([self._width, *(display_width(title) for title, _ in rows)]))
        yield self._line(describe(target), " ".join(words), self._labels.of(target.subject))
        yield from (self._line(*each) for each in rows)
        if result.value is not None and len(parts) > _MOST_PARTS:
            yield f"    and {len(parts) - _MOST_PARTS:,} smaller parts"

    def footnotes(self) -> list[str]:
        return [printable(f"  [{number}] {caveat}") for caveat, number in self._caveats.items()]

    def _line(self, title: str, figure: str, label: str = "") -> str:
        padding = " " * (self._width - display_width(title))
        return printable(
            f"  {title}{padding}  {figure:{self._digits + 5}}  {clipped(label, LONGEST_LABEL)}"
        ).rstrip()
