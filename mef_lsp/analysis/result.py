"""What every display shows of a gate, sequence or consequence, and the words in which all of them show it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from math import fsum, inf
from typing import Any, NamedTuple

from mef_lsp.base.numbers import format_number, format_probability
from mef_lsp.workspace.settings import Settings

UNIT_WORDS = {"years-1": "per year", "hours-1": "per hour", "fit": "FIT"}
CAVEAT_MARK = "⚠"


class MissionTime(NamedTuple):
    hours: float
    source: str  # such as "from mef.toml"
    is_used: bool = False  # whether the value depends on it

    @classmethod
    def of(cls, settings: Settings) -> MissionTime:
        return cls(settings.mission_time, settings.mission_time_source)

    def __str__(self) -> str:
        return f"{format_number(self.hours)} h, {self.source}"


class PhaseValue(NamedTuple):
    alignment: str
    phase: str
    fraction: float | None
    value: float | None
    reason: str | None = None


class PartValue(NamedTuple):
    """What one initiating event gives to a consequence group."""

    initiating_event: str
    value: float | None
    unit: str | None


class Former(NamedTuple):
    """How a result differs from the same one in a baseline."""

    words: str  # such as "was 2.09e-04"
    baseline: str


def figure_of(value: float | None, unit: str | None = None, digits: int = 3) -> str:
    if value is None:
        return "no number"
    number = format_probability(value, digits)
    return f"{number} {UNIT_WORDS[unit]}" if unit else number


class Result(NamedTuple):
    """A value, or the reason why there is none. Its texts may quote the model, so a display must escape them."""

    value: float | None
    reason: str | None  # a phrase without a capital or a full stop
    mission_time: MissionTime
    unit: str | None = None  # a key of UNIT_WORDS for a frequency
    caveats: tuple[str, ...] = ()  # sentences that change how the value should be read
    is_provisional: bool = False  # the model has an error elsewhere, which the first caveat names
    phases: tuple[PhaseValue, ...] = ()
    parts: tuple[PartValue, ...] = ()
    former: Former | None = None

    @property
    def noun(self) -> str:
        return "Frequency" if self.unit else "Probability"

    @property
    def figure(self) -> str:
        """The value with its unit. Show it only together with `remarks`."""
        return figure_of(self.value, self.unit)

    @property
    def mark(self) -> str:
        """What follows the figure where its caveats have no room."""
        if self.value is None or not self.caveats:
            return ""
        return f" {CAVEAT_MARK} provisional" if self.is_provisional else f" {CAVEAT_MARK}"

    @property
    def comparison(self) -> str:
        """What follows the figure if the baseline's differs."""
        return f" ({self.former.words})" if self.former else ""

    @property
    def brief(self) -> str:
        """For a place with no room for `remarks`, which must then be one step away."""
        is_timed = self.mission_time.is_used and self.value is not None
        time = f" at {format_number(self.mission_time.hours)} h" * is_timed
        return self.figure + self.comparison + time + self.mark

    @property
    def remarks(self) -> list[str]:
        """The caveats, the mission time if the value depends on it, and the baseline if that differs."""
        is_timed = self.mission_time.is_used and self.value is not None
        compared = [f"Compared with {self.former.baseline}."] if self.former else []
        return [*self.caveats, *[f"At a mission time of {self.mission_time}."] * is_timed, *compared]

    @property
    def means(self) -> dict[str, float | None]:
        """The time-weighted mean of the phases of each alignment."""
        means: dict[str, float | None] = {}
        for alignment, group in groupby(self.phases, lambda each: each.alignment):
            phases = list(group)
            known = [
                each.fraction * each.value for each in phases if each.fraction and each.value is not None
            ]
            means[alignment] = fsum(known) if len(known) == len(phases) else None
        return means

    @property
    def largest_parts(self) -> list[PartValue]:
        """The parts in falling order, after those without a number."""
        return sorted(self.parts, key=lambda part: -inf if part.value is None else -part.value)

    def phase_rows(self, digits: int = 3) -> Iterator[tuple[str, str]]:
        """A title and a figure for each phase, and for the mean of each alignment."""
        for alignment, mean in self.means.items():
            for _, phase, fraction, value, reason in (
                each for each in self.phases if each.alignment == alignment
            ):
                share = f" ({format_number(100 * fraction)}% of the time)" if fraction else ""
                figure = f"no number: {reason}" if reason else figure_of(value, self.unit, digits)
                yield f"phase {alignment}.{phase}{share}", figure
            yield f"time-weighted mean of {alignment}", figure_of(mean, self.unit, digits)

    def in_full(self) -> list[str]:
        """All that it says, as lines for a tooltip."""
        first = (
            f"No number: {self.reason}."
            if self.value is None
            else f"{self.noun}: {self.figure}{self.comparison}"
        )
        return [first, *self.remarks, *(f"{title}: {figure}" for title, figure in self.phase_rows())]

    def as_json(self) -> dict[str, Any]:
        return {
            "probability": self.value,
            "reason": self.reason,
            "notes": list(self.caveats),
            "unit": self.unit,
            "provisional": self.is_provisional,
            "missionTime": self.mission_time.hours,
            "missionTimeSource": self.mission_time.source.removeprefix("from "),
            "usesMissionTime": self.mission_time.is_used,
            "phases": [
                {
                    "alignment": alignment,
                    "phase": phase,
                    "fraction": fraction,
                    "probability": value,
                    "reason": reason,
                }
                for alignment, phase, fraction, value, reason in self.phases
            ],
            "phaseMeans": [{"alignment": name, "probability": mean} for name, mean in self.means.items()],
            "parts": [
                {"initiatingEvent": name, "probability": value, "unit": unit}
                for name, value, unit in self.parts
            ],
        }
