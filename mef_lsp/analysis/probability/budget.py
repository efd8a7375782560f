"""What a calculation may spend, and what it gives back."""

from __future__ import annotations

from typing import NamedTuple


class Budget(NamedTuple):
    seconds: float
    megabytes: int

    @property
    def out_of_time(self) -> str:
        return f"the time budget of {self.seconds:g} s ran out"

    @property
    def out_of_memory(self) -> str:
        return f"the memory budget of {self.megabytes} MB ran out"


class Outcome(NamedTuple):
    """A probability, or the reason why there is none. A reason is plain text that may quote the model."""

    probability: float | None
    reason: str | None = None


class NoNumber(Exception):
    """Its text is the reason."""
