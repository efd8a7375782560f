"""`python -m benchmarks CORPUS`: the server and the commands beside SCRAM, as Markdown tables.

Exits with 1 if a figure misses the limit that it must keep.
"""

from __future__ import annotations

import argparse
import compileall
import shutil
import sys
import tempfile
from pathlib import Path

import mef_lsp
from benchmarks import commands, key_cliffs, panels, plant, probability, sizes
from benchmarks.tables import print_figures

_PARTS = ("plant", "numbers", "panels", "key-cliffs", *sizes.PARTS)


def _measure(arguments: argparse.Namespace, scratch: Path) -> bool:
    corpus, parts = arguments.corpus.resolve(), arguments.only
    s = commands.measure_s(corpus)
    print(f"S = {s:.3f} s: scram --validate {commands.PWR.name}")
    holds = "plant" not in parts or plant.report(corpus)
    if "numbers" in parts:
        holds &= print_figures("the linked plant's numbers", probability.plant_figures(corpus))
    holds &= "panels" not in parts or panels.report(corpus, scratch)
    holds &= "key-cliffs" not in parts or key_cliffs.report(corpus, scratch)
    models = {"PWR": corpus / commands.PWR, **{path.name: path.resolve() for path in arguments.models}}
    if "typing" in parts or "check" in parts:
        models |= sizes.generated(scratch, arguments.sizes)
    sizes.report(parts, models, models["PWR"], s, scratch)
    return holds


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds plant/ and pwr/")
    parser.add_argument(
        "--only", nargs="+", choices=_PARTS, default=_PARTS[:2], help="default: plant numbers"
    )
    parser.add_argument(
        "--sizes", nargs="*", type=int, default=[1, 11, 50], help="megabytes of the generated models"
    )
    parser.add_argument("--models", nargs="+", type=Path, default=[], help="more models to type in and check")
    arguments = parser.parse_args()
    if not shutil.which("scram"):
        parser.error("SCRAM is the baseline: apt-get install scram")
    if not (arguments.corpus / commands.PWR).is_file():
        parser.error(f"{arguments.corpus} holds no {commands.PWR}")
    # An installed package has its bytecode, and a checkout may not.
    compileall.compile_dir(Path(mef_lsp.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        return 0 if _measure(arguments, Path(scratch).resolve()) else 1


if __name__ == "__main__":
    sys.exit(main())
