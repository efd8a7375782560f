"""What a rewriting has to tell, and the fallbacks that an earlier attempt found it to need."""

from __future__ import annotations

import sys

from mef_lsp.analysis.values import MISSION_TIME, Value
from mef_lsp.base.words import listed
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit

_MOST_LISTED = 10


class Fallbacks:
    def __init__(self) -> None:
        self.expanded_groups: set[Definition] = set()  # CCF groups that are written as their events
        self.dropped_substitutions: set[Unit] = set()
        self.writes_out_constraints = False
        self.fixes_factors = False  # collected factors are written as their point values


class Notes:
    def __init__(self) -> None:
        self._subjects: dict[str, dict[str, None]] = {}
        self.fixes_time = False  # whether something was worked out from the mission time
        self.frequencies: dict[Definition, str] = {}  # of the initiating events, which are left out

    def copy(self) -> Notes:
        copy = Notes()
        copy._subjects = {sentence: dict(subjects) for sentence, subjects in self._subjects.items()}
        copy.fixes_time, copy.frequencies = self.fixes_time, self.frequencies
        return copy

    def add(self, sentence: str, subject: str = "") -> None:
        """The subjects of one sentence are listed at its `{}`."""
        self._subjects.setdefault(sentence, {})[subject] = None

    def worked_out(self, value: Value) -> None:
        self.fixes_time |= bool(value.uses & MISSION_TIME)

    def sentences(self, most: int = _MOST_LISTED) -> list[str]:
        return [
            sentence.replace("{}", listed(list(subjects), most, "and"))
            for sentence, subjects in sorted(
                self._subjects.items(), key=lambda each: not each[0].startswith("Left out")
            )
        ]

    def abridged(self) -> list[str]:
        """In full, those of which `sentences` lists only the first subjects."""
        pairs = zip(self.sentences(), self.sentences(sys.maxsize), strict=True)
        return [full for short, full in pairs if full != short]
