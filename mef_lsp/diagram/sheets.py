"""The way in. A sheet is a diagram that lacks only its numbers: ask for its `targets`, then `draw` it."""

from __future__ import annotations

from mef_lsp.diagram.canvas import Steps
from mef_lsp.diagram.event_tree import Ending, choose_paths
from mef_lsp.diagram.event_tree_drawing import EventTreeSheet
from mef_lsp.diagram.event_tree_rows import Rows
from mef_lsp.diagram.fault_tree import choose_boxes, limits_for
from mef_lsp.diagram.fault_tree_drawing import FaultTreeSheet
from mef_lsp.diagram.subjects import EVENT_TREE_KINDS, Subject, tree_of
from mef_lsp.diagram.totals import links_of, walks_through
from mef_lsp.model.model import Model

Sheet = EventTreeSheet | FaultTreeSheet


def sheet_for(model: Model, subject: Subject, mission_time: float, depth: int | None = None) -> Steps[Sheet]:
    basis = f"Model {model.name}, mission time {mission_time:g} h."
    tree = tree_of(model, subject.definition)
    if subject.definition.kind not in EVENT_TREE_KINDS or tree is None:
        roots = yield from choose_boxes(model, subject, limits_for(depth), mission_time)
        return FaultTreeSheet(subject, roots, basis)
    outline = yield from choose_paths(model, subject, tree)
    rows = Rows(outline.stretches, {})
    links = {}
    for sequence in rows.numbers:
        links[sequence] = yield from links_of(model, sequence)
    rows.links = links
    walks = yield from walks_through(model, subject, tree)
    sheet = EventTreeSheet(subject, tree, outline, rows, walks, basis)
    rows.shows_every_path = not sheet.is_part and all(end.kind is Ending.SEQUENCE for end in rows.ends)
    return sheet
