"""What a caller asks to stand out in a diagram: errors, the events of a cut set, or what an edit changed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from mef_lsp.analysis.reported import Reported
from mef_lsp.base.steps import Steps
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node


class MarkStyle(StrEnum):
    """Where marks meet, the first style shows."""

    ERROR = "error"
    FAILED = "failed"
    ADDED = "added"
    CHANGED = "changed"
    REMOVED = "removed"


class Look(NamedTuple):
    colour: str
    sign: str  # SVG path data around the origin, so that the style can be told without its colour
    legend: str


LOOKS = {
    MarkStyle.ERROR: Look("#b3261e", "M-2-2L2 2M2-2L-2 2", "A cross marks an error in the model."),
    MarkStyle.FAILED: Look("#b86e00", "M0-3V0M0 2.9V3", "An exclamation mark shows what has failed."),
    MarkStyle.ADDED: Look("#1a7f37", "M-3 0H3M0-3V3", "A plus marks what was added."),
    MarkStyle.CHANGED: Look("#0b62c4", "M-3 1L-1-1L1 1L3-1", "A wave marks what was changed."),
    MarkStyle.REMOVED: Look("#7a3db8", "M-3 0H3", "A minus marks where something was removed."),
}


class Mark(NamedTuple):
    """An element that has no part of its own in the drawing marks the nearest around it in its definition."""

    on: Definition | Node
    style: MarkStyle
    note: str = ""  # plain text, for the tooltip and a footnote


class NamedMark(NamedTuple):
    """A mark as a client gives it. The name is a public name or a full path."""

    kind: Kind
    name: str
    style: MarkStyle
    note: str = ""


def resolved(model: Model, marks: Sequence[NamedMark]) -> list[Mark]:
    """A name that the model lacks is dropped: the text may have changed since the client got it."""
    wanted = {(each.kind, each.name) for each in marks}
    found = {
        (kind, name): each
        for kind in {each.kind for each in marks}
        for each in model.all_of(kind)
        for name in (each.public_name, each.path)
        if (kind, name) in wanted
    }
    return [
        Mark(model.resolver.canonical(found[kind, name]), style, note)
        for kind, name, style, note in marks
        if (kind, name) in found
    ]


def error_marks(model: Model, reported: Reported) -> Steps[list[Mark]]:
    """A report may hold a whole definition, and then its span tells which element in it is meant."""
    marks = []
    for _, node, (document, start, _), message in reported.errors:
        source = node.source
        is_inside = document is source.document and source.start <= start < source.end
        places = model.placements(source.descendant_at(start) if is_inside else source)
        marks += [Mark(placed.node, MarkStyle.ERROR, message) for placed in places]
        yield
    return marks


def failed_in(marks: Iterable[Mark]) -> set[Definition]:
    return {each.on for each in marks if each.style is MarkStyle.FAILED and isinstance(each.on, Definition)}
