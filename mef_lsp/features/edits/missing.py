"""The names that a model uses and does not define."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from mef_lsp.model.kinds import Kinds
from mef_lsp.model.model import Model
from mef_lsp.model.units import Unit

Missing = dict[str, list[tuple[Unit, Kinds]]]

# Units do not refer to their model, so an entry goes when its model does.
_known: WeakKeyDictionary[Model, tuple[int, Missing]] = WeakKeyDictionary()


def missing_in(model: Model) -> Missing:
    """For each name, the units that use it and the kinds that they want."""
    revision, found = _known.get(model, (None, {}))
    if revision != model.revision:
        found = {}
        for unit, remarks in model.remarks.items():
            for index, resolution in remarks:
                if resolution.wanted:
                    found.setdefault(unit.names[index], []).append((unit, resolution.wanted))
        _known[model] = model.revision, found
    return found
