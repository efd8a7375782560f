"""Inlay hints: the label after a reference, and the value of a computed expression."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from mef_lsp.analysis import values
from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.result import CAVEAT_MARK, MissionTime
from mef_lsp.analysis.values import HISTOGRAM_READINGS, Evaluator, format_value
from mef_lsp.checks.rules.setters import varies_by_path
from mef_lsp.model.kinds import ANNOTATION_TAGS
from mef_lsp.model.literals import LITERAL_TAGS
from mef_lsp.model.meanings import referring_tags
from mef_lsp.model.model import Model
from mef_lsp.model.scanning import elements, is_written_here, placements_in
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import Node

_LONGEST_LABEL = 60
# What a condition gives depends on the path that leads to it.
_HOLDERS = values.HOLDERS - {"if"}


class Hint(NamedTuple):
    offset: int
    text: str
    tooltip: str = ""


def label_hints(models: Sequence[Model], document: Document, start: int, end: int) -> Iterator[Hint | None]:
    return (found and _label_hint(*found) for found in referring_tags(models, document, start, end))


def _label_hint(offset: int, meant: Sequence[tuple[Model, Definition | None]]) -> Hint | None:
    """Text that stands in several places or models gets a label only if they agree on it."""
    labels = {_label(model, definition) for model, definition in meant if definition}
    if len(labels) != 1 or not (label := labels.pop()):
        return None
    shown = excerpt(label, _LONGEST_LABEL)
    return Hint(offset, shown, label if shown != label else "")


def _label(model: Model, definition: Definition) -> str:
    label = model.derived(Labels).of(definition)
    return "" if label == definition.name else label


def value_hints(
    evaluators: Mapping[Model, Evaluator],
    reported_of: Callable[[Model], Reported],
    document: Document,
    start: int,
    end: int,
) -> Iterator[Hint | None]:
    """For each whole expression that is not a plain number, and each parameter or mission time inside one."""
    models = list(evaluators)
    for node, offset, _ in elements(document, start, end):
        yield None
        if not start <= offset + node.head <= end or not _is_computed(node):
            continue
        found: dict[str, str] = {}  # the tooltip of each text
        for model, placed in placements_in(models, node):
            if varies_by_path(model, placed.node, placed.scope):
                found.clear()
                break
            value = evaluators[model].value(placed.node, placed.scope)
            if value.number is None:
                continue
            yield from (reported := reported_of(model)).prepare()
            units = _sources(model, placed.node, placed.unit)
            if not reported.error_in(units):
                clashes = reported.clashes_in(units)
                text = f"= {format_value(value)}" + f" {CAVEAT_MARK}" * bool(clashes)
                found.setdefault(text, " ".join([*clashes, *_assumptions(value, evaluators[model])]))
        if len(found) == 1:
            yield Hint(offset + node.head, *found.popitem())


def _sources(model: Model, node: Node, owner: Unit) -> list[Unit]:
    """What the value rests on. That of a parameter or the mission time is sound even beside an error."""
    if node.tag == "parameter" and (parameter := model.target(node, owner.scope)):
        return [parameter.unit]
    return [owner] if node.children else []


def _is_computed(node: Node) -> bool:
    if node.is_broken or not is_written_here(node) or node.parent is None:
        return False
    if node.tag in ("parameter", "system-mission-time", "mission-time"):
        return True
    return node.parent.tag in _HOLDERS and node.tag not in LITERAL_TAGS and node.tag not in ANNOTATION_TAGS


def _assumptions(value: values.Value, evaluator: Evaluator) -> list[str]:
    notes = {
        f"At a mission time of {MissionTime.of(evaluator.settings)}.": value.uses & values.MISSION_TIME,
        "A random deviate counts as its mean.": value.uses & values.DEVIATE,
        HISTOGRAM_READINGS[evaluator.settings.profile]: value.uses & values.HISTOGRAM,
    }
    return [note for note, applies in notes.items() if applies]
