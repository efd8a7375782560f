"""Exact probabilities on the Aralia fault trees, beside SCRAM.

    python -m benchmarks.probability CORPUS [--scram-limit SECONDS]

CORPUS holds aralia/ (with expected.tsv). Exits with 1 if a number is missing or differs.
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

SCRAM = shutil.which("scram")


def timed(command, limit=None):
    """The output (None past the limit), the wall time, and the CPU time with that of child processes."""
    before, started = os.times(), time.perf_counter()
    try:
        output = subprocess.run(command, capture_output=True, timeout=limit).stdout
    except subprocess.TimeoutExpired:
        output = None
    return output, time.perf_counter() - started, sum(os.times()[2:4]) - sum(before[2:4])


def scram(path, limit):
    return timed([SCRAM, "--probability", "true", "-l", "1", str(path)], limit)


def aralia(folder, scram_limit):
    with open(folder / "expected.tsv", encoding="utf-8") as table:
        published = {row["file"]: row["top_probability"] for row in csv.DictReader(table, delimiter="\t")}
    print(
        "| tree | published | mef-lsp | wall s | CPU s | SCRAM wall s | SCRAM CPU s |\n" + "| --- " * 7 + "|"
    )
    runs = []
    for name, figure in published.items():
        if not figure:
            continue
        command = [sys.executable, "-m", "mef_lsp", "probability", str(folder / name), "--format", "json"]
        output, wall, cpu = timed(command)
        (row,) = json.loads(output)
        ours = row["reason"] or f"{row['probability']:.5E}"
        theirs = "- | -"
        if SCRAM:
            report, scram_wall, scram_cpu = scram(folder / name, scram_limit)
            theirs = f"{scram_wall:.2f} | {scram_cpu:.2f}" if report else f"> {scram_limit:g} | -"
        print(f"| {name[:-4]} | {figure} | {ours} | {wall:.2f} | {cpu:.2f} | {theirs} |", flush=True)
        runs.append((ours == figure, wall, cpu))
    matches, walls, cpus = zip(*runs, strict=True)
    print(f"\n{sum(matches)} of {len(runs)} match to six digits.")
    for clock, times in (("wall", walls), ("CPU", cpus)):
        print(
            f"{sum(each <= 2 for each in times)} within 2 s of {clock} time; the slowest takes {max(times):.2f} s."
        )
    return all(matches)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--scram-limit", type=float, default=60)
    arguments = parser.parse_args()
    return 0 if aralia(arguments.corpus / "aralia", arguments.scram_limit) else 1


if __name__ == "__main__":
    sys.exit(main())
