"""Tells the edits that leave a stated circuit as it is, but for the chances of its variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import DEFINITION_HOLDERS, Changes, Unit
from mef_lsp.syntax.tree import DOCUMENT_TAG

_VALUE_TAGS = frozenset({"define-basic-event", "define-parameter", "define-CCF-group"})


def is_of_values(changes: Changes) -> bool:
    """A parameter that a factor, a condition or a flavour reads touches its event tree, and so does not pass."""
    return (
        not changes.names
        and all(each.node.tag in _VALUE_TAGS for each in changes.added | changes.removed)
        and all(
            each.node.tag in _VALUE_TAGS | DEFINITION_HOLDERS | {DOCUMENT_TAG} for each in changes.touched
        )
        and _outline(changes.added) == _outline(changes.removed)
    )


def revalued_definitions(changes: Changes) -> list[Definition]:
    return [each for unit in changes.touched if unit.node.tag in _VALUE_TAGS for each in unit.definitions]


def _outline(units: Iterable[Unit]) -> Counter[object]:
    """What they define and name. Which flavours an event can notice depends on that."""
    return Counter(
        (each.scope, each.node.tag, each.node.attrs.get("name"), tuple(each.names)) for each in units
    )
