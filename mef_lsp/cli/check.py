"""`mef-lsp check`."""

from __future__ import annotations

import argparse
import sys
from importlib import import_module

from mef_lsp.checks.engine.report import Reporter
from mef_lsp.cli import check_output
from mef_lsp.cli.batches import check_all
from mef_lsp.cli.inputs import add_path_arguments, open_inputs
from mef_lsp.cli.records import record_of
from mef_lsp.cli.status import CLEAN, MODEL_ERRORS
from mef_lsp.cli.terminal import ProgressBar, wants_colour
from mef_lsp.workspace.settings import PROFILES, Choices


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path_arguments(parser)
    parser.add_argument(
        "--profile", choices=PROFILES, help="which rules apply (default: mef.toml's, else standard)"
    )
    parser.add_argument("--format", choices=("text", "json", "sarif", "github"), default="text")
    parser.add_argument("--strict", action="store_true", help="fail on warnings too")
    parser.add_argument("--all-hints", action="store_true", help="in text, list every hint, unfolded")


def run(arguments: argparse.Namespace) -> int:
    inputs = open_inputs(arguments, Choices(profile=arguments.profile))
    reporter = Reporter(inputs.workspace)
    records = [record_of(inputs, finding) for key in inputs.projects for finding in reporter.findings(key)]
    progress = ProgressBar(len(inputs.plans), "models")
    for batch, found in check_all(inputs, arguments):
        records += found
        progress.advance(len(batch))
    progress.close()
    records.sort(key=lambda record: record.location.file)
    if arguments.format == "text":
        stamps = inputs.workspace.catalogue.stamps
        files = len({key for plan in inputs.plans for key in plan.files if stamps.get(key)})
        colour, folds = wants_colour(sys.stdout), not arguments.all_hints
        output = check_output.as_text(
            records, files=files, models=len(inputs.plans), colour=colour, folds=folds
        )
    elif arguments.format == "json":
        output = check_output.as_json(records)
    else:
        output = import_module(f"mef_lsp.cli.{arguments.format}").render(records)
    if output:
        print(output)
    failing = ("error", "warning") if arguments.strict else ("error",)
    return MODEL_ERRORS if any(record.severity in failing for record in records) else CLEAN
