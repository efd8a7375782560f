"""The settings that decide what is reported and computed, from whichever source."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

PROFILES = ("standard", "scram")
SEVERITY_NAMES = ("off", "hint", "information", "warning", "error")
DEFAULT_MISSION_TIME = 8760.0


class Settings(NamedTuple):
    profile: str = "standard"
    mission_time: float = DEFAULT_MISSION_TIME
    severity: Mapping[str, str] = {}
    mission_time_source: str = "the default"  # in words that follow "24 h, "


class Choices(NamedTuple):
    """What one source says. None leaves a setting to the weaker sources."""

    profile: str | None = None
    mission_time: float | None = None
    severity: Mapping[str, str] = {}
    exclude: tuple[str, ...] = ()

    def over(self, weaker: Settings, source: str) -> Settings:
        return Settings(
            self.profile or weaker.profile,
            weaker.mission_time if self.mission_time is None else self.mission_time,
            {**weaker.severity, **self.severity},
            weaker.mission_time_source if self.mission_time is None else f"from {source}",
        )


class BadChoice(NamedTuple):
    keys: tuple[str, ...]
    message: str


def _quoted(options: tuple[str, ...]) -> str:
    return ", ".join(f'"{option}"' for option in options[:-1]) + f' or "{options[-1]}"'


def is_string_list(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def read_choices(values: Mapping[str, Any], mission_time_key: str) -> tuple[Choices, list[BadChoice]]:
    """Keeps every good value, and says what is wrong with the others."""
    bad = []
    profile = values.get("profile")
    if profile is not None and profile not in PROFILES:
        bad.append(BadChoice(("profile",), f"profile must be {_quoted(PROFILES)}"))
        profile = None
    hours = values.get(mission_time_key)
    if hours is not None and (type(hours) not in (int, float) or not 0 <= hours < 1e300 or math.isnan(hours)):
        bad.append(BadChoice((mission_time_key,), f"{mission_time_key} must be a number of hours, 0 or more"))
        hours = None
    exclude = values.get("exclude")
    if exclude is not None and not is_string_list(exclude):
        bad.append(BadChoice(("exclude",), 'exclude must be a list of patterns, such as ["archive/**"]'))
        exclude = None
    severity = values.get("severity")
    if severity is not None and not isinstance(severity, dict):
        bad.append(BadChoice(("severity",), "severity must be a table of diagnostic codes and their levels"))
        severity = None
    levels = {}
    for code, level in (severity or {}).items():
        if level in SEVERITY_NAMES:
            levels[code] = level
        else:
            bad.append(
                BadChoice(("severity", code), f"the severity of {code} must be {_quoted(SEVERITY_NAMES)}")
            )
    return Choices(profile, None if hours is None else float(hours), levels, tuple(exclude or ())), bad
