"""The references in which a name occurs, as the whole or as a part of a path."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mef_lsp import grammar
from mef_lsp.model.model import Model
from mef_lsp.model.references import Reference, reference_of
from mef_lsp.model.resolver import Resolution
from mef_lsp.model.symbols import Scope


class Use(NamedTuple):
    reference: Reference
    scope: Scope
    resolution: Resolution


def uses_of(model: Model, name: str) -> Iterator[Use]:
    """In the order of the text. Covers misspelt definitions too, which the model does not index."""
    misspelt = [
        unit
        for unit in model.general_units()
        if ":" not in unit.node.tag and not grammar.is_element(unit.node.tag)
    ]
    for unit in sorted({*model.units_naming(name), *misspelt}, key=lambda unit: unit.order()):
        for reference in filter(None, map(reference_of, unit.nodes())):
            if f".{name}." in f".{reference.name}.":
                yield Use(reference, unit.scope, model.resolve(reference, unit.scope))
