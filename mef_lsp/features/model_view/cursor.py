"""What the cursor stands for in the view."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.diagram.subjects import element_at
from mef_lsp.features.call_hierarchy import subjects_at
from mef_lsp.model.kinds import SCOPED, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.document import Document


def definitions_around(model: Model, document: Document, offset: int) -> Iterator[Definition]:
    """Innermost first. The end of a path stands for its sequence."""
    node = element_at(model, document, offset)
    unit = next((placed.unit for placed in model.placements(node)), None)
    if unit is not None and unit.node.tag == "sequence":
        yield from (each for each in unit.targets if each and each.kind is Kind.SEQUENCE)
    while unit is not None:
        yield from [each for each in unit.definitions if each.node.source is node.source] or unit.definitions[
            :1
        ]
        unit = unit.parent


def dependency_at(model: Model, document: Document, offset: int) -> Definition | None:
    """The event, parameter or CCF group that is named at the cursor, or else defined around it."""
    found = (*subjects_at([model], document, offset), *definitions_around(model, document, offset))
    return next((each for each in found if each.kind in SCOPED), None)
