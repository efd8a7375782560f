"""MEF has no place for the mission time, and engines take a year unless they are told otherwise."""

from __future__ import annotations

from mef_lsp.base.numbers import format_number
from mef_lsp.export.elements import Element
from mef_lsp.export.names import Names
from mef_lsp.workspace.settings import DEFAULT_MISSION_TIME, Settings


class MissionTime:
    """Any other time becomes a parameter, unless phases need it as it is to take their shares."""

    def __init__(self, settings: Settings, names: Names, *, has_phases: bool) -> None:
        self._hours, self._names, self._has_phases = settings.mission_time, names, has_phases
        self._parameter: str | None = None
        self._is_used = False

    @property
    def becomes_parameter(self) -> bool:
        return self._hours != DEFAULT_MISSION_TIME and not self._has_phases

    def in_hours(self) -> Element:
        self._is_used = True
        if not self.becomes_parameter:
            return Element("system-mission-time")
        self._parameter = self._parameter or self._names.fresh("mission-time")
        return Element("parameter", {"name": self._parameter})

    def definitions(self) -> list[Element]:
        value = Element("float", {"value": repr(self._hours)})
        attributes = {"name": self._parameter or "", "unit": "hours"}
        return [Element("define-parameter", attributes, [value])] if self._parameter else []

    def notes(self) -> list[str]:
        hours = format_number(self._hours)
        if self._parameter:
            return [f"The mission time, {hours} h, is written as the parameter {self._parameter}."]
        if self._is_used and self._hours != DEFAULT_MISSION_TIME:
            return [
                f"Left out: the mission time, which the phases share. Give the engine --mission-time {hours}."
            ]
        return []
