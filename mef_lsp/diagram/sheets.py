"""The way in. A sheet is a diagram that lacks only its numbers: ask for its `targets`, then `draw` it."""

from __future__ import annotations

from collections.abc import Sequence

from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.result import MissionTime
from mef_lsp.analysis.values import Evaluator
from mef_lsp.analysis.walk.starts import Start, Starts
from mef_lsp.base.steps import Steps
from mef_lsp.diagram.event_tree import Ending, choose_paths
from mef_lsp.diagram.event_tree_content import MOST_STARTS
from mef_lsp.diagram.event_tree_drawing import EventTreeSheet
from mef_lsp.diagram.event_tree_rows import Rows, links_of
from mef_lsp.diagram.event_tree_values import Values
from mef_lsp.diagram.fault_tree import MOST_LEVELS, choose_boxes, limits_for
from mef_lsp.diagram.fault_tree_drawing import BoxLayout, FaultTreeSheet, lay_out
from mef_lsp.diagram.marks import Mark, error_marks, failed_in
from mef_lsp.diagram.subjects import EVENT_TREE_KINDS, Subject, tree_of
from mef_lsp.diagram.tops import tops_of
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.workspace.settings import Settings

Sheet = EventTreeSheet | FaultTreeSheet

# Scaled to the width of a landscape A4 page, labels are still set at about 5 points.
PAGE_WIDTH = 1600


def sheet_for(
    model: Model,
    subject: Subject,
    settings: Settings,
    reported: Reported,
    depth: int | None = None,
    *,
    computes: bool = True,
    marks: Sequence[Mark] = (),
) -> Steps[Sheet]:
    """With `computes` off, gates and sequences are drawn without numbers. Errors are always marked."""
    yield from reported.prepare()
    marks = [*(yield from error_marks(model, reported)), *marks]
    basis = f"Model {model.name}, mission time {MissionTime.of(settings)}."
    definition = subject.definition
    tree = tree_of(model, definition)
    if definition.kind not in EVENT_TREE_KINDS or tree is None:
        layout = yield from _fitted(subject, depth, Evaluator(model, settings), reported, failed_in(marks))
        return FaultTreeSheet(subject, layout, basis, computes, marks)
    branching = yield from choose_paths(model, subject, tree)
    rows = Rows(branching.segments)
    for sequence in rows.numbers:
        rows.links[sequence] = yield from links_of(model, sequence)
    is_for_one = definition.kind is Kind.INITIATING_EVENT
    starts = [Start(definition, tree)] if is_for_one else Starts(model).leading_to(tree)
    is_cut = (
        subject.is_part
        or definition.kind is Kind.BRANCH
        or any(end.kind is Ending.TRANSFER for end in rows.ends)
    )
    is_linked = any(rows.links.values()) or any(start.tree is not tree for start in starts)
    for sequence in rows.numbers:
        users = model.users(sequence) if is_linked else []
        if is_cut or any(unit.scope.is_event_tree and unit.scope is not tree.inner for unit in users):
            rows.partly_drawn.add(sequence)
        yield
    values = []
    for start in starts[:MOST_STARTS] if computes and rows.numbers else ():
        values.append(Values(model, rows, start))
        yield
    return EventTreeSheet(subject, tree, branching, rows, starts, values, basis, marks)


def _fitted(
    subject: Subject, depth: int | None, evaluator: Evaluator, reported: Reported, failed: set[Definition]
) -> Steps[BoxLayout]:
    """If a top gate is marked as failed, the gates that are so marked are opened, however deep, and no others."""
    tops = yield from tops_of(evaluator.model, subject.definition)
    follows_failure = not failed.isdisjoint([subject.definition, *tops])
    for limits in (
        [limits_for(MOST_LEVELS)[0]._replace(only=failed)] if follows_failure else limits_for(depth)
    ):
        layout = yield from lay_out((yield from choose_boxes(subject, tops, limits, evaluator, reported)))
        if layout.width <= PAGE_WIDTH:
            break
    return layout
