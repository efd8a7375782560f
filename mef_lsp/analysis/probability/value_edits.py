"""Tells the edits that leave a stated circuit as it is, but for the chances of its variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import DEFINITION_HOLDERS, Changes, Unit
from mef_lsp.syntax.tree import DOCUMENT_TAG

_VALUE_TAGS = frozenset({"define-basic-event", "define-parameter", "define-CCF-group"})


def is_of_values(changes: Changes) -> bool:
    """False for a parameter that a factor, a condition or a flavour reads, since its event tree is touched too."""
    return (
        not changes.names
        and all(each.node.tag in _VALUE_TAGS for each in changes.added | changes.removed)
        and not any(map(_holds_a_test, changes.added))
        and all(
            each.node.tag in _VALUE_TAGS | DEFINITION_HOLDERS | {DOCUMENT_TAG} for each in changes.touched
        )
        and _outline(changes.added) == _outline(changes.removed)
    )


def revalued_definitions(changes: Changes) -> list[Definition]:
    return [each for unit in changes.touched if unit.node.tag in _VALUE_TAGS for each in unit.definitions]


def _holds_a_test(unit: Unit) -> bool:
    """A test of an event decides which paths a walk tells apart."""
    return bool(unit.names) and any(node.tag.startswith("test-") for node in unit.node.walk())


def _outline(units: Iterable[Unit]) -> Counter[object]:
    """What they define and name. Which flavours an event can notice depends on that."""
    return Counter(
        (each.scope, each.node.tag, each.node.attrs.get("name"), tuple(each.names)) for each in units
    )
