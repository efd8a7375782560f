"""What changed, as marks for a diagram of the new version."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.compare.changes import Comparison
from mef_lsp.diagram.marks import Mark, MarkStyle
from mef_lsp.model.kinds import Kind

# Other definitions have no part of their own in a drawing, so what uses them is marked.
_DRAWN = (
    Kind.GATE,
    Kind.BASIC_EVENT,
    Kind.HOUSE_EVENT,
    Kind.SEQUENCE,
    Kind.FUNCTIONAL_EVENT,
    Kind.INITIATING_EVENT,
)


def change_marks(comparison: Comparison) -> Iterator[Mark]:
    for change in comparison.changes:
        item = change.new
        if item is None or item.definition is None or change.is_annotation:
            continue
        if change.verb == "added":
            yield Mark(item.definition, MarkStyle.ADDED, f"{change.title} was added")
        elif item.kind in (Kind.EVENT_TREE, Kind.BRANCH):
            yield from (Mark(each.node, MarkStyle(each.verb), each.text) for each in change.details)
        else:
            verbs = {each.verb for each in change.details}
            style = MarkStyle.REMOVED if verbs == {"removed"} else MarkStyle.CHANGED
            note = f"{change.title}: {'; '.join(change.phrases)}"
            if item.kind in _DRAWN:
                yield Mark(item.definition, style, note)
            elif item.kind is Kind.CCF_GROUP:
                yield from (Mark(each, style, note) for each in item.unit.definitions if each.is_ccf_member)
            else:
                users = item.inventory.model.users(item.definition)
                yield from (Mark(each, style, note) for unit in users for each in unit.definitions)
