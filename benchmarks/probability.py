"""Exact probabilities on the Aralia fault trees and the PWR model, beside SCRAM.

    python -m benchmarks.probability CORPUS [--only aralia|pwr] [--scram-limit SECONDS]

CORPUS holds aralia/ (with expected.tsv) and pwr/. Exits with 1 if a number is missing or differs.
"""

import argparse
import csv
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from fractions import Fraction
from pathlib import Path

from lxml import etree

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import default_targets
from mef_lsp.workspace.paths import key_of
from mef_lsp.workspace.workspace import Workspace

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


def write_for_scram(source, destination):
    """The same sequences in a form that SCRAM finishes, made without mef-lsp.

    Gates that no sequence needs are dropped, events with the probability 0 or 1 become house events, and each fork
    gets a column of its own, since one file has its columns out of order.
    """
    root = etree.parse(source).getroot()
    gates = {f"{gate.getparent().get('name')}.{gate.get('name')}": gate for gate in root.iter("define-gate")}
    pending = root.xpath("define-event-tree//gate/@name")
    while pending:
        path = pending.pop()
        if (gate := gates.pop(path, None)) is not None:
            tree = path.partition(".")[0]
            pending += [name if "." in name else f"{tree}.{name}" for name in gate.xpath(".//gate/@name")]
    for gate in gates.values():
        gate.getparent().remove(gate)
    certain = set()
    for value in root.xpath("//define-basic-event/float"):
        if (number := float(value.get("value"))) in (0, 1):
            value.getparent().tag, value.tag = "define-house-event", "constant"
            value.set("value", "true" if number else "false")
            certain.add(value.getparent().get("name"))
    for reference in list(root.iter("basic-event")):
        if reference.get("name") in certain:
            reference.tag = "house-event"
    for index, fork in enumerate(root.findall(".//fork")):
        fork.set("functional-event", f"Column{index}")
        root.find(".//define-sequence").addprevious(
            etree.Element("define-functional-event", name=f"Column{index}")
        )
    etree.ElementTree(root).write(destination)


def sequences_by_scram(path, limit):
    with tempfile.TemporaryDirectory() as folder:
        write_for_scram(path, Path(folder, path.name))
        report, _, _ = scram(Path(folder, path.name), limit)
    found = etree.fromstring(report).xpath("results/initiating-event/sequence") if report else []
    return {each.get("name"): float(each.get("value")) for each in found}


def by_enumeration(path, name):
    """A sequence's probability in rational arithmetic, for when SCRAM's subtractions cost it digits."""
    root = etree.parse(path).getroot()
    chances = {
        each.get("name"): Fraction(each.find("float").get("value"))
        for each in root.iter("define-basic-event")
    }
    gates = {f"{gate.getparent().get('name')}.{gate.get('name')}": gate for gate in root.iter("define-gate")}

    def truth(node, tree, world):
        """True, False, or the name of an event that it still depends on."""
        named = node.get("name")
        if node.tag == "basic-event":
            return world.get(named, bool(chances[named]) if chances[named] in (0, 1) else named)
        if node.tag == "gate":
            named = named if "." in named else f"{tree}.{named}"
            return truth(gates[named][-1], named.partition(".")[0], world)
        parts = [truth(child, tree, world) for child in node]
        undecided = [part for part in parts if isinstance(part, str)]
        needed = int(node.get("min", len(parts) if node.tag == "and" else 1))
        if parts.count(True) < needed <= parts.count(True) + len(undecided):
            return undecided[0]
        return (parts.count(True) >= needed) != (node.tag == "not")

    def chance(world):
        result = truth(sequence, "", world)
        if not isinstance(result, str):
            return Fraction(result)
        return chances[result] * chance({**world, result: True}) + (1 - chances[result]) * chance(
            {**world, result: False}
        )

    (end,) = root.xpath("//sequence[@name=$name]", name=name)
    sequence = etree.Element("and")
    sequence.extend(end.xpath("ancestor::path/collect-formula/*"))
    return float(chance({}))


def pwr(folder, scram_limit):
    print(
        "| model | sequences | within 10 s | not 0 | equal to SCRAM | else to enumeration | slowest s |\n"
        + "| --- " * 7
        + "|"
    )
    totals = [0] * 5
    for path in sorted(folder.glob("*.xml")):
        workspace = Workspace()
        workspace.add_file(key_of(str(path)))
        (model,) = workspace.models_of(key_of(str(path)))
        problems = Problems(model, 8760)
        targets = [target for target in default_targets(model, 8760) if target.tree]
        theirs = sequences_by_scram(path, scram_limit) if SCRAM else {}
        ours, slowest = {}, 0.0
        with closing(Calculator(Budget(10, 2048))) as calculator:
            for target in targets:
                started = time.perf_counter()
                if (number := calculator.outcome(problems, target).probability) is not None:
                    ours[target.subject.name] = number
                slowest = max(slowest, time.perf_counter() - started)
        differing = [
            name for name in ours if not math.isclose(ours[name], theirs.get(name, -1), rel_tol=1e-5)
        ]
        exact = [
            name
            for name in differing
            if name in theirs and math.isclose(ours[name], by_enumeration(path, name))
        ]
        counts = [
            len(targets),
            len(ours),
            sum(map(bool, ours.values())),
            len(ours) - len(differing),
            len(exact),
        ]
        totals = [total + count for total, count in zip(totals, counts, strict=True)]
        print(f"| {path.stem} | {' | '.join(map(str, counts))} | {slowest:.2f} |", flush=True)
    print(f"| all | {' | '.join(map(str, totals))} | |")
    return totals[0] == (totals[3] + totals[4] if SCRAM else totals[1])


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", choices=("aralia", "pwr"))
    parser.add_argument("--scram-limit", type=float, default=60)
    arguments = parser.parse_args()
    passed = True
    for name, part in (("aralia", aralia), ("pwr", pwr)):
        if arguments.only in (None, name):
            passed &= part(arguments.corpus / name, arguments.scram_limit)
            print()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
