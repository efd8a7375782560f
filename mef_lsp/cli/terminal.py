"""Colour and progress for a terminal."""

from __future__ import annotations

import os
import sys
import time
from typing import TextIO

_QUIET_SECONDS = 0.5
_BAR_WIDTH = 30


def wants_colour(stream: TextIO) -> bool:
    if os.environ.get("NO_COLOR") or not stream.isatty() or os.environ.get("TERM") == "dumb":
        return False
    # The old Windows console prints the codes as text; its successors announce themselves.
    return os.name != "nt" or any(name in os.environ for name in ("WT_SESSION", "TERM_PROGRAM", "TERM"))


class ProgressBar:
    """On standard error, if that is a terminal, once the work has proved long."""

    def __init__(self, total: int, noun: str) -> None:
        self._total, self._noun = total, noun
        self._done = 0
        self._started = time.monotonic()
        self._shown = 0

    def advance(self, count: int = 1) -> None:
        self.show(self._done + count, self._total)

    def show(self, done: int, total: int) -> None:
        """For work whose total grows on the way."""
        self._done, self._total = done, total
        if total and sys.stderr.isatty() and time.monotonic() - self._started > _QUIET_SECONDS:
            filled = _BAR_WIDTH * self._done // self._total
            line = f"[{'#' * filled}{'-' * (_BAR_WIDTH - filled)}] {self._done}/{self._total} {self._noun}"
            self._shown = len(line)
            print("\r" + line, end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        """Takes it off the screen, until it is next shown."""
        if self._shown:
            print("\r" + " " * self._shown + "\r", end="", file=sys.stderr, flush=True)
            self._shown = 0
