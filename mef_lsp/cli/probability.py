"""`mef-lsp probability`."""

from __future__ import annotations

import argparse
import json
from contextlib import closing
from typing import Any

from mef_lsp.analysis.probability.targets import Target, default_targets, named_targets
from mef_lsp.cli.calculation import Calculation, add_calculation_arguments
from mef_lsp.cli.inputs import add_path_arguments
from mef_lsp.cli.probability_output import ResultTable, json_row
from mef_lsp.model.model import Model
from mef_lsp.workspace.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path_arguments(parser)
    parser.add_argument(
        "--name",
        help="only this gate, sequence or consequence; or the results of this tree or initiating event",
    )
    add_calculation_arguments(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(arguments: argparse.Namespace) -> int:
    def targets_of(model: Model, settings: Settings) -> list[Target]:
        if arguments.name is None:
            return default_targets(model, settings)
        return named_targets(model, settings, arguments.name)

    rows: list[dict[str, Any]] = []
    with closing(Calculation(arguments)) as calculation:
        for inputs, title, problems, targets in calculation.models(targets_of):
            table = ResultTable(problems.model, title, targets, int(arguments.digits))
            for target, result in zip(
                targets, calculation.calculator.results(problems, targets), strict=True
            ):
                if arguments.format == "text":
                    if target is targets[0]:
                        calculation.print("\n" * bool(rows) + table.heading(result.mission_time))
                    calculation.print(*table.lines(target, result))
                rows.append(json_row(inputs, problems.model, target, result))
            calculation.print(*table.footnotes())
    if arguments.format == "json":
        print(json.dumps(rows, indent=2, ensure_ascii=False))
    elif not rows:
        print("No gates and no sequences" + ("." if arguments.name is None else " have that name."))
    return calculation.status
