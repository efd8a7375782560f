"""Probabilities and explanations, beside SCRAM.

    python -m benchmarks.probability CORPUS [--only plant|cut-sets|aralia] [--scram-limit SECONDS]

CORPUS holds plant/, pwr/ and aralia/. Exits with 1 if a number is missing or differs, or a limit is not kept.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from benchmarks import commands
from benchmarks.session import Session, editing
from benchmarks.tables import Figure, in_s, memory, print_figures, print_header, print_row, shown_time
from mef_lsp.analysis.explanation.explain import explain
from mef_lsp.analysis.explanation.explanation import Wanted
from mef_lsp.analysis.probability.targets import default_targets
from mef_lsp.cli.calculation import Calculation, add_calculation_arguments
from mef_lsp.cli.inputs import add_path_arguments

_CORE_DAMAGE = "5.077234e-05"
_SEQUENCE = "LOOPGR-G1"  # the tree of the sequence that is explained, and of the numbers that are in view
_EDITED_EVENT = "EPS-DGN-FR-DGNA"
_SCRAM_PROBABILITY = ["scram", "--probability", "true", "-l", "1"]
_SCRAM_CUT_SETS = ["scram", "--probability", "true", "--importance", "true", "-l", "100"]
_POLL_SECONDS = 0.03
_READING_SECONDS = 1.0  # before the edit, so that no refresh from before it is still to come


class _Run(NamedTuple):
    rows: list[dict[str, Any]]
    seconds: float
    megabytes: float  # the peak, with the workers


def _run(*arguments: object) -> _Run:
    command = [sys.executable, "-m", "mef_lsp", *map(str, arguments), "--format", "json"]
    with tempfile.TemporaryFile() as output:
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=output)
        while process.poll() is None:
            if time.perf_counter() - started > 1:
                with suppress(psutil.Error):
                    peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1 if peak else 0.002)
        seconds = time.perf_counter() - started
        output.seek(0)
        return _Run(json.load(output), seconds, peak / 1e6)


def _scram(command: list[str], path: Path, limit: float = 600) -> float:
    """Infinite past the limit."""
    started = time.perf_counter()
    try:
        subprocess.run([*command, str(path)], stdout=subprocess.DEVNULL, timeout=limit, check=True)
    except subprocess.TimeoutExpired:
        return math.inf
    return time.perf_counter() - started


def _table(path: Path) -> list[dict[str, str]]:
    with open(path, encoding="utf-8") as table:
        return list(csv.DictReader(table, delimiter="\t"))


def _expected(plant: Path, column: str) -> dict[str, float]:
    """By sequence, per year."""
    frequencies = {row["file"]: float(row["frequency"]) for row in _table(plant / "published.tsv")}
    return {
        row["sequence"]: float(row[column]) * frequencies[row["file"]]
        for row in _table(plant / "expected.tsv")
    }


def _require_equal(found: dict[str, float | None], expected: dict[str, float]) -> None:
    for name, value in expected.items():
        if (ours := found.get(name)) is None or not math.isclose(ours, value, rel_tol=1e-8):
            raise AssertionError(f"{name} is {ours}, where {value} is expected")


def plant_figures(corpus: Path) -> Iterator[Figure]:
    plant = corpus / "plant"
    model, expected = plant / "linked", _expected(plant, "probability")
    loop = sum(_scram(_SCRAM_PROBABILITY, path) for path in sorted((plant / "flat").glob("*.xml")))

    def against_loop(name: str, run: _Run, must: float, aim: float | None = None) -> Figure:
        return Figure(
            f"{name}, against SCRAM's {loop:.0f} s",
            shown_time(run.seconds),
            run.seconds / loop,
            "×",
            must,
            aim,
        )

    everything = _run("probability", model)
    _require_equal({row["name"]: row["probability"] for row in everything.rows}, expected)
    yield against_loop("`probability`, all results", everything, 0.5, 0.2)
    total = _run("probability", model, "--name", "CoreDamage")
    if f"{total.rows[0]['probability']:.6e}" != _CORE_DAMAGE:
        raise AssertionError(f"CoreDamage is {total.rows[0]['probability']}")
    yield against_loop("`probability --name CoreDamage`", total, 0.5, 0.2)
    explained = _run("explain", model, "--name", "CoreDamage")
    if explained.rows[0]["cutSetCount"] is None:
        raise AssertionError(explained.rows[0]["cutSetsNote"])
    yield against_loop("`explain --name CoreDamage`", explained, 1)
    peak = max(each.megabytes for each in (everything, total, explained))
    yield memory("their memory with the workers", peak, 1000)

    sequence = max((name for name in expected if name.startswith(_SEQUENCE)), key=expected.__getitem__)
    alone, why = (_run(command, model, "--name", sequence).seconds for command in ("probability", "explain"))
    name = f"`explain` of a sequence, against 3 × {shown_time(alone)} for its number + 0.5 s"
    yield Figure(name, shown_time(why), why / (3 * alone + 0.5), "×", 1)
    s = commands.measure_s(corpus)
    with editing(model) as session:
        yield from _editor_figures(session, model, s)


def _editor_figures(session: Session, model: Path, s: float) -> Iterator[Figure]:
    data, group, tree = (
        session.open(model / name) for name in ("data.xml", "core-damage.xml", f"event-trees/{_SEQUENCE}.xml")
    )

    client = session.client

    def until_lenses_known(seen: int | None = None) -> float:
        """As an editor, it asks again only when told to. It resolves the whole file's, not just a screen of them."""
        while True:
            if seen is not None:
                client.await_lens_refresh(seen)
            seen = client.lens_refreshes
            lenses = client.result(tree.ask("codeLens")) or []
            asked = [client.request("codeLens/resolve", each) for each in lenses if "command" not in each]
            text = json.dumps([*lenses, *map(client.result, asked)])
            if "per year" in text and "computing" not in text:
                return time.perf_counter()

    def until_sum_known(started: float) -> float:
        before = '<define-consequence-group name="'
        position = group.position(group.text.index(before) + len(before))
        while "Frequency" not in json.dumps(client.result(group.ask("hover", position=position))):
            time.sleep(_POLL_SECONDS)
        return time.perf_counter() - started

    def edit(value: str) -> float:
        start = data.text.index('value="', data.text.index(f'name="{_EDITED_EVENT}"')) + len('value="')
        return data.edit(start, data.text.index('"', start), value)

    until_lenses_known()
    time.sleep(_READING_SECONDS)
    refreshes, edited = client.lens_refreshes, edit("0.0312")
    visible = until_lenses_known(refreshes) - edited
    yield in_s("an event tree's lenses after one value changed", visible, s, 1)
    cold = until_sum_known(time.perf_counter())
    again = until_sum_known(edit("0.0625"))
    yield Figure(
        f"`CoreDamage` after one value changed, of {shown_time(cold)} cold",
        shown_time(again),
        again / cold,
        "×",
        0.25,
    )
    megabytes, _ = client.megabytes()
    yield memory("the server's memory after that", megabytes)


def plant(corpus: Path, _: float) -> bool:
    return print_figures("the linked plant", plant_figures(corpus))


def cut_sets(corpus: Path, _: float) -> bool:
    """The likeliest cut set of every sequence."""
    parser = argparse.ArgumentParser()
    add_path_arguments(parser)
    add_calculation_arguments(parser)
    parser.set_defaults(name=None)
    calculation, started = (
        Calculation(parser.parse_args([str(corpus / "plant" / "linked")])),
        time.perf_counter(),
    )
    found: dict[str, float | None] = {}
    for _, _, problems, targets in calculation.models(default_targets):
        workings = calculation.calculator.workings(problems)
        for tree in dict.fromkeys(filter(None, (each.tree for each in targets))):
            works = (explain(workings, each, Wanted(1, False)) for each in targets if each.tree is tree)
            for each in calculation.calculator.run(workings, works):
                found[each.target.subject.name] = sum(cut_set.probability for cut_set in each.cut_sets)
    calculation.close()
    _require_equal(found, _expected(corpus / "plant", "likeliest_cut_set"))
    print(
        f"\nThe likeliest cut sets of {len(found):,} sequences match, in {time.perf_counter() - started:.0f} s."
    )
    return True


def aralia(corpus: Path, scram_limit: float) -> bool:
    print_header("tree", "probability", "its time", "SCRAM", "cut sets", "with importance", "SCRAM")
    matches = quick = 0
    rows = [row for row in _table(corpus / "aralia" / "expected.tsv") if row["top_probability"]]
    for row in rows:
        path = corpus / "aralia" / row["file"]
        number = _run("probability", path)
        explained = _run("explain", path, "--name", number.rows[0]["name"])
        figure, count = f"{number.rows[0]['probability'] or 0:.5E}", explained.rows[0]["cutSetCount"]
        theirs = (_scram(command, path, scram_limit) for command in (_SCRAM_PROBABILITY, _SCRAM_CUT_SETS))
        times = [
            f"{each:.2f}" if each < math.inf else f"> {scram_limit:g}"
            for each in (number.seconds, explained.seconds, *theirs)
        ]
        print_row(path.stem, figure, times[0], times[2], f"{count or 0:,}", times[1], times[3])
        matches += figure == row["top_probability"]
        quick += count is not None and explained.seconds < 10
    print(f"\nOf {len(rows)}, {matches} match to six digits, and {quick} are explained within 10 s.")
    return matches == len(rows) and quick >= 25


def main() -> int:
    parts = {"plant": plant, "cut-sets": cut_sets, "aralia": aralia}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--scram-limit", type=float, default=15)
    arguments = parser.parse_args()
    passed = [parts[name](arguments.corpus.resolve(), arguments.scram_limit) for name in arguments.only]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
