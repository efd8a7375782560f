"""The names that a model uses and does not define."""

from __future__ import annotations

from mef_lsp.model.kinds import EVENTS, Kind, Kinds
from mef_lsp.model.model import Model
from mef_lsp.model.units import Unit

Uses = dict[str, list[tuple[Unit, Kinds]]]


def missing_in(model: Model) -> Uses:
    """For each name, the units that use it and the kinds that they want."""
    return model.derived(_uses)


def missing_events(model: Model) -> dict[str, Kind]:
    """The undotted names that a basic or a house event would serve in all their uses."""
    return model.derived(_events)


def _uses(model: Model) -> Uses:
    uses: Uses = {}
    for unit, remarks in model.remarks.items():
        for index, resolution in remarks:
            if resolution.wanted:
                uses.setdefault(unit.names[index], []).append((unit, resolution.wanted))
    return uses


def _events(model: Model) -> dict[str, Kind]:
    found: dict[str, Kind] = {}
    for name, uses in missing_in(model).items():
        wanted = {kinds for _, kinds in uses if kinds <= EVENTS}
        if wanted and name and "." not in name and (fitting := EVENTS.intersection(*wanted) - {Kind.GATE}):
            found[name] = Kind.BASIC_EVENT if Kind.BASIC_EVENT in fitting else Kind.HOUSE_EVENT
    return found
