"""All that an event-tree diagram says, apart from its geometry and its numbers."""

from __future__ import annotations

from mef_lsp.analysis.values import content_of
from mef_lsp.analysis.walk.starts import Start
from mef_lsp.diagram.captions import Footnotes, Results, are_exact
from mef_lsp.diagram.event_tree import Branching
from mef_lsp.diagram.event_tree_rows import Rows
from mef_lsp.diagram.event_tree_values import Values
from mef_lsp.diagram.marks import Mark
from mef_lsp.diagram.subjects import Subject
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition

MOST_STARTS = 4


class Content:
    """`targets` are the results that it needs for its numbers."""

    def __init__(
        self,
        subject: Subject,
        tree: Definition,
        branching: Branching,
        rows: Rows,
        starts: list[Start],
        values: list[Values],
        basis: str,
        marks: list[Mark],
    ) -> None:
        self.subject = subject
        self.tree = tree
        self.branching = branching
        self.rows = rows
        self.all_starts = starts
        self.values = values
        self.marks = marks
        self.basis = basis
        self.is_part = subject.is_part or subject.definition.kind is Kind.BRANCH
        # In the order of work: the paths matter least.
        self.targets = list(
            dict.fromkeys(
                [target for each in values for target in each.sequences.values()]
                + [each.total for each in values if each.total]
                + [target for each in values for target in each.path_targets]
            )
        )


def first_header(sheet: Content) -> tuple[str, str, Definition | None]:
    """The label, the name and the element in the first column."""
    if sheet.is_part:
        return "Continued", "", None
    events = [start.initiator for start in sheet.all_starts if start.tree is sheet.tree and start.initiator]
    if len(events) == 1:
        return events[0].label or "Initiating event", events[0].name, events[0]
    if events:
        more = f" and {len(events) - MOST_STARTS} more" if len(events) > MOST_STARTS else ""
        return "Initiating events", ", ".join(each.name for each in events[:MOST_STARTS]) + more, events[0]
    is_linked = any(start.tree is not sheet.tree for start in sheet.all_starts)
    return "", "From a linked tree" if is_linked else "Initial state", None


def condition_of(start: Start, tree: Definition) -> str:
    words = [f"for {start.initiator.name}"] if start.initiator else []
    return ", ".join(words + [f"starting in {start.tree.name}"] * (start.tree is not tree))


def notes_for(sheet: Content, results: Results) -> Footnotes:
    notes = Footnotes()
    notes.add(sheet.basis)
    if sheet.targets:
        notes.add(f"A sequence's number {'is exact, and ' * are_exact(results)}covers all its paths.")
        if sheet.is_part and any(each.has_paths for each in sheet.values):
            notes.add("A path's number covers all the ways into this part of the tree.")
        if any(sheet.rows.links.values()):
            notes.add(
                "For a sequence that always links on, it is the value before the linked tree divides it. "
                "The total is that of the sequences in which the paths end."
            )
    for event in filter(None, (each.start.initiator for each in sheet.values)):
        collects = bool(content_of(event.node))
        notes.add(
            f"The numbers for {event.name} include what that event collects."
            if collects
            else f"The numbers for {event.name} are conditional on that event."
        )
    if sheet.targets and len(sheet.all_starts) > MOST_STARTS:
        notes.add(
            f"Numbers are given for the first {MOST_STARTS} of {len(sheet.all_starts)} initiating events."
        )
    if any(segment.branches for segment in sheet.branching.segments):
        notes.add("A name in italics marks where a named branch begins.")
    if sheet.branching.hidden_columns:
        notes.add(
            f"{sheet.branching.hidden_columns:,} functional events without a fork in this diagram are left out."
        )
    return notes
