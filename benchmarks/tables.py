"""The benchmarks print Markdown tables."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple


class Figure(NamedTuple):
    """A measurement beside its limits, all three as multiples of `unit`."""

    name: str
    measured: str  # as read off the clock, such as "12 ms"
    ratio: float
    unit: str  # " S", "×"
    must: float
    aim: float | None = None


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def print_figures(title: str, figures: Iterable[Figure]) -> bool:
    """Returns whether every "must" holds."""
    print_header(title, "measured", "ratio", "must", "aim", "reached")
    holds = True
    for name, measured, ratio, unit, must, aim in figures:
        reached = "aim" if aim is not None and ratio <= aim else "must" if ratio <= must else "NEITHER"
        limits = ["" if each is None else f"{each:g}{unit}" for each in (must, aim)]
        print_row(name, measured, f"{ratio:.{3 if ratio < 0.1 else 2}f}{unit}", *limits, reached)
        holds &= ratio <= must
    return holds


def in_s(name: str, seconds: float, s: float, must: float, aim: float | None = None) -> Figure:
    return Figure(name, shown_time(seconds), seconds / s, " S", must, aim)


def memory(name: str, megabytes: float, most: int = 200) -> Figure:
    return Figure(f"{name}, of {most:,} MB", f"{megabytes:.0f} MB", megabytes / most, "×", 1)


def shown_time(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds:.2f} s"


def p95(samples: list[float]) -> float:
    return sorted(samples)[math.ceil(0.95 * len(samples)) - 1]
