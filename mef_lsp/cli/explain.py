"""`mef-lsp explain`."""

from __future__ import annotations

import argparse
import json
import sys
from contextlib import closing
from typing import Any

from mef_lsp.analysis.explanation.explain import explain
from mef_lsp.analysis.explanation.explanation import Wanted
from mef_lsp.analysis.explanation.table import COLUMNS, as_csv
from mef_lsp.analysis.probability.targets import explained_targets
from mef_lsp.cli.calculation import Calculation, add_calculation_arguments, number_type
from mef_lsp.cli.explain_output import as_lines
from mef_lsp.cli.inputs import add_path_arguments
from mef_lsp.cli.probability_output import json_row


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path_arguments(parser)
    parser.add_argument(
        "--name",
        required=True,
        help="a gate, sequence, consequence, group or initiating event; or an event tree or fault tree",
    )
    parser.add_argument(
        "--top",
        type=number_type("a whole number, 0 or more", lambda count: count >= 0 and count.is_integer()),
        default=10,
        metavar="N",
        help="how many cut sets, and in text how many rows of each list; 0 for all (default: %(default)g)",
    )
    add_calculation_arguments(parser)
    parser.add_argument("--format", choices=("text", "json", "csv"), default="text")


def run(arguments: argparse.Namespace) -> int:
    sys.set_int_max_str_digits(0)  # a count of cut sets has no bound
    wanted = Wanted(int(arguments.top))
    rows: list[dict[str, Any]] = []
    is_first = True
    with closing(Calculation(arguments)) as calculation:
        models = calculation.models(
            lambda model, settings: explained_targets(model, settings, arguments.name)
        )
        for inputs, title, problems, targets in models:
            model, workings = problems.model, calculation.calculator.workings(problems)
            for each in calculation.calculator.run(
                workings, (explain(workings, target, wanted) for target in targets)
            ):
                if arguments.format == "json":
                    rows.append(json_row(inputs, model, each.target, each.result) | each.as_json())
                elif arguments.format == "csv":
                    calculation.print(as_csv(model, [each], with_header=is_first).removesuffix("\n"))
                else:
                    lines = as_lines(model, title, each, wanted.cut_sets or None, int(arguments.digits))
                    calculation.print(*[""] * (not is_first), *lines)
                is_first = False
    if arguments.format == "json":
        print(json.dumps(rows, indent=2, ensure_ascii=False))
    elif is_first:
        print(",".join(COLUMNS) if arguments.format == "csv" else "No gates and no sequences have that name.")
    return calculation.status
