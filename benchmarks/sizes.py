"""The PWR file, and generated models of its shape up to 50 MB."""

from __future__ import annotations

import math
import shutil
import statistics
from pathlib import Path

from benchmarks import commands, scripts
from benchmarks.models import generate
from benchmarks.session import QUERIES, editing, memory_over_edits, start_up
from benchmarks.tables import p95, print_header, print_row

PARTS = ("typing", "check", "folder", "start", "memory")
_TYPING = ("reference", scripts.MUCH_USED_NAME, "event tree", "new element")


def generated(scratch: Path, sizes: list[int]) -> dict[str, Path]:
    models = {}
    for size in sizes:
        models[f"{size} MB"] = generate(scratch / f"one{size}" / "model.xml", size)
        models[f"{size} MB in 200 files"] = generate(scratch / f"many{size}" / "model.xml", size, 200)
    return models


def report(parts: list[str], models: dict[str, Path], pwr: Path, s: float, scratch: Path) -> None:
    if "typing" in parts:
        _typing(models, s)
    if {"check", "folder", "start"}.intersection(parts):
        print_header("wall time in s", "mef-lsp", "SCRAM", "ratio")
    for name, path in models.items() if "check" in parts else ():
        is_small = sum(each.stat().st_size for each in scripts.files_of(path)) < 5e6
        ours, theirs = commands.side_by_side(path, path, 9 if is_small else 3)
        print_row(f"check, {name}", f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}×")
    if "folder" in parts:
        copies = _copies(pwr, scratch / "folder", 90)
        ours = commands.seconds(commands.CHECK, scratch / "folder")
        theirs = sum(commands.seconds(commands.SCRAM, each) for each in copies)
        print_row("check, a folder of 90 models", f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}×")
    if "start" in parts:
        first, *_ = _copies(pwr, scratch / "workspace", 1 + math.ceil(60e6 / pwr.stat().st_size))
        ours = statistics.median(start_up(first.parent, first) for _ in range(5))
        print_row("start to first diagnostics, among 60 MB", f"{ours:.2f}", "", f"{ours / s:.1f} S")
    if "memory" in parts:
        sizes = memory_over_edits(pwr.parent, pwr, 10_000)
        print("\nServer MB after each 2,000 of 10,000 edits:", ", ".join(f"{each:.0f}" for each in sizes))


def _typing(models: dict[str, Path], s: float) -> None:
    print_header("p95 in ms", *_TYPING, "all keys", *QUERIES, "server MB", "workers MB")
    for name, path in models.items():
        typed = list(scripts.in_any_model(scripts.files_of(path)))
        with editing(path.parent) as session:
            for script in typed:
                session.type(script)
                session.type(script, with_queries=True)
            memory, latencies = session.client.megabytes(), session.latencies
        cells = [f"{p95(latencies[kind]) * 1000:.0f}" if kind in latencies else "" for kind in _TYPING]
        overall = map(p95, (session.of(typed), *(latencies[query] for query in QUERIES)))
        print_row(
            name, *cells, *(f"{each * 1000:.0f} ({each / s:.2f} S)" for each in overall), *map(round, memory)
        )


def _copies(path: Path, folder: Path, count: int) -> list[Path]:
    folder.mkdir()
    return [Path(shutil.copy(path, folder / f"model{index}.xml")) for index in range(count)]
