"""Times `mef-lsp check` and SCRAM, each as a whole process."""

from __future__ import annotations

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

CHECK = [sys.executable, "-m", "mef_lsp", "check"]
SCRAM = ["scram", "--validate"]
PWR = Path("pwr", "EQK-BIN3_et_Grp-4.xml")  # in the corpus


def seconds(command: list[str], path: Path) -> float:
    started = time.perf_counter()
    subprocess.run([*command, str(path)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - started


def measure_s(corpus: Path, runs: int = 9) -> float:
    """S, the unit of the benchmarks: what SCRAM takes to validate the PWR file."""
    return statistics.median(seconds(SCRAM, corpus / PWR) for _ in range(runs))


def beside_s(corpus: Path, measure: Callable[[], T]) -> tuple[T, float]:
    """What `measure` gives, and S from just before and after it, since a shared machine's speed drifts by half."""
    before = measure_s(corpus, 5)
    return measure(), (before + measure_s(corpus, 5)) / 2


def side_by_side(checked: Path, validated: Path, runs: int) -> tuple[float, float]:
    """Medians of alternating runs of `check` and SCRAM, so that a busy spell of the machine hits both."""
    pairs = [(seconds(CHECK, checked), seconds(SCRAM, validated)) for _ in range(runs)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    return ours, theirs
