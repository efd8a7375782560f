"""Renames one state of a functional event, in its forks and in the tests of it."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.edits.change import Edit, RefusalError, where
from mef_lsp.edits.sharing import Sharing
from mef_lsp.edits.uses import uses_of
from mef_lsp.edits.values import escaped, part_of_value
from mef_lsp.model.model import Model
from mef_lsp.model.sites import events_of_state
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node


def rename_state(sharing: Sharing, start: Node, old: str, new: str) -> list[Edit]:
    """It may reach several functional events: one test in a rule, or one linked file, can serve several trees."""
    found = {start.source}
    pending = [start]
    seen: set[Definition] = set()
    while pending:
        for model, placed in sharing.placements(pending.pop()):
            for event in set(events_of_state(model, placed)) - seen:
                seen.add(event)
                for node in _states_of(model, event):
                    if node.get("state") == new:
                        raise RefusalError(_clash(event, node, new))
                    if node.get("state") == old and node.source not in found:
                        found.add(node.source)
                        pending.append(node)
    return [Edit(part_of_value(node, "state", 0, len(old)), escaped(node.document, new)) for node in found]


def _states_of(model: Model, event: Definition) -> Iterator[Node]:
    for reference, _, resolution in uses_of(model, event.name):
        if resolution.target is event or event in resolution.candidates:
            if reference.node.tag == "fork":
                yield from (path for path in reference.node.children if path.tag == "path")
            elif reference.node.tag == "test-functional-event":
                yield reference.node


def _clash(event: Definition, node: Node, new: str) -> str:
    place = where(node.value_span("state"))
    if node.tag == "path":
        return f"functional event {event.name} already has the state '{new}', at {place}"
    return f"the test of {event.name} for '{new}' at {place} would come to hold on these paths"
