"""Definitions for the rows whose names the model lacks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from mef_lsp.checks.engine.wording import quoted
from mef_lsp.edits.change import Edit
from mef_lsp.edits.sharing import Sharing
from mef_lsp.edits.spots import Spot, is_defined_anywhere, model_roots
from mef_lsp.model.kinds import MODEL_TAGS, Kind, namespace
from mef_lsp.model.model import Model
from mef_lsp.model.names import identifier_fault
from mef_lsp.tables.entries import Entries
from mef_lsp.tables.table import RowError
from mef_lsp.tables.writing import new_content


class NewDefinition(NamedTuple):
    kind: Kind
    name: str
    value: str | None
    unit: str | None
    label: str | None


class Creator:
    """New definitions are public, and go at the end of the model data that has most of their kind."""

    def __init__(self, entries: Entries, sharing: Sharing) -> None:
        self._entries, self._sharing = entries, sharing
        self._spots: dict[tuple[Kind, str], Spot] = {}
        self._new: dict[Spot, list[NewDefinition]] = {}

    def add(self, new: NewDefinition, file: str) -> str:
        """Gives the key of the file that it goes into."""
        name = new.name
        if name not in self._entries.undeclared and (fault := identifier_fault(name)):
            raise RowError(f"{quoted(name)} cannot be created, since the name {fault}")
        if new.kind is Kind.PARAMETER and new.value is None:
            raise RowError(f"the parameter {quoted(name)} cannot be created without a value")
        if (new.kind, file) not in self._spots:
            self._spots[new.kind, file] = self._spot(new.kind, file)
        spot = self._spots[new.kind, file]
        key = spot.node.document.key
        for model in self._sharing.models(key):
            if is_defined_anywhere(model, name, namespace(new.kind)):
                raise RowError(
                    f"{quoted(name)} cannot be created, since the model {model.name} has that name"
                )
        self._new.setdefault(spot, []).append(new)
        return key

    def edits(self) -> Iterator[Edit]:
        for spot, definitions in self._new.items():
            layout = spot.layout()
            blocks = [
                layout.element(
                    f"define-{kind}",
                    {"name": name, "unit": unit} if unit else {"name": name},
                    *new_content(layout, kind, value, label),
                )
                for kind, name, value, unit, label in definitions
            ]
            yield spot.insertion(
                [layout.element("model-data", {}, *blocks)] if spot.node.tag in MODEL_TAGS else blocks
            )

    def _spot(self, kind: Kind, file: str) -> Spot:
        models = self._entries.models
        keys = list(dict.fromkeys(key for model in models for key in model.documents))
        if file:
            keys = self._entries.files_called(file, keys)
            if len(keys) != 1:
                raise RowError(
                    f"the model has {'several files' if keys else 'no file'} called {quoted(file)}"
                )
        needy = {model for model in models if not file or keys[0] in model.documents}
        for spot in (each for model in models for each in _spots(model, kind)):
            tag = "model-data" if spot.node.tag in MODEL_TAGS else f"define-{kind}"
            scopes = spot.scopes(self._sharing, tag) if spot.node.document.key in keys else []
            if needy <= {model for model, scope in scopes if scope is model.scope}:
                return spot
        if file:
            raise RowError(f"{quoted(file)} has no place for model data")
        raise RowError("it is not clear which file is to hold a new definition; name one in a column 'file'")


def _spots(model: Model, kind: Kind) -> Iterator[Spot]:
    """The best first."""
    counts = Counter(each.node.source.parent for each in model.all_of(kind))
    units = sorted(
        model.general_units(["model-data"]),
        key=lambda each: each.order(),
    )
    for holder in sorted((each.node.source for each in units), key=lambda each: -counts[each]):
        yield Spot(holder, is_inside=True)
    yield from (Spot(root, is_inside=True) for root in model_roots(model, ""))
