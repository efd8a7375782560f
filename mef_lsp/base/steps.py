"""Work that yields often, so that its caller can stop it, or do something else in between."""

from __future__ import annotations

from collections.abc import Generator
from typing import TypeVar

_Result = TypeVar("_Result")
Steps = Generator[None, None, _Result]

BATCH = 500  # how many of the cheapest things make one step


def finished(steps: Steps[_Result]) -> _Result:
    try:
        while True:
            next(steps)
    except StopIteration as done:
        result: _Result = done.value
        return result
