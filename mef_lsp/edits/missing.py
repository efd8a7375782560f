"""The names that a model uses and does not define."""

from __future__ import annotations

from functools import cached_property
from weakref import WeakKeyDictionary

from mef_lsp.model.kinds import EVENTS, Kind, Kinds
from mef_lsp.model.model import Model
from mef_lsp.model.units import Unit

Uses = dict[str, list[tuple[Unit, Kinds]]]


class _Missing:
    """Must not refer to its model, which would then never be freed."""

    def __init__(self, model: Model) -> None:
        self.revision = model.revision
        self.uses: Uses = {}
        for unit, remarks in model.remarks.items():
            for index, resolution in remarks:
                if resolution.wanted:
                    self.uses.setdefault(unit.names[index], []).append((unit, resolution.wanted))

    @cached_property
    def events(self) -> dict[str, Kind]:
        found: dict[str, Kind] = {}
        for name, uses in self.uses.items():
            wanted = {kinds for _, kinds in uses if kinds <= EVENTS}
            if wanted and name and "." not in name:
                fitting = EVENTS.intersection(*wanted)
                if kind := next(
                    (each for each in (Kind.BASIC_EVENT, Kind.HOUSE_EVENT) if each in fitting), None
                ):
                    found[name] = kind
        return found


_known: WeakKeyDictionary[Model, _Missing] = WeakKeyDictionary()


def _of(model: Model) -> _Missing:
    if model not in _known or _known[model].revision != model.revision:
        _known[model] = _Missing(model)
    return _known[model]


def missing_in(model: Model) -> Uses:
    """For each name, the units that use it and the kinds that they want."""
    return _of(model).uses


def missing_events(model: Model) -> dict[str, Kind]:
    """The plain names that a basic or a house event would serve in all their uses."""
    return _of(model).events
