"""`mef-lsp export`."""

from __future__ import annotations

import argparse
import sys

from mef_lsp.base.steps import finished
from mef_lsp.base.words import printable
from mef_lsp.cli.calculation import add_mission_time
from mef_lsp.cli.inputs import add_path_arguments, open_inputs
from mef_lsp.cli.status import CLEAN, MODEL_ERRORS, CommandError
from mef_lsp.edits.change import RefusalError
from mef_lsp.export.exporting import ModelErrors, export, save
from mef_lsp.workspace.replace_file import NotReplacedError
from mef_lsp.workspace.settings import PROFILES, Choices


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path_arguments(parser)
    parser.add_argument("--output", required=True, metavar="FILE.xml", help="the file to write")
    parser.add_argument(
        "--profile", choices=PROFILES, help="who is to read it (default: the model's own profile)"
    )
    parser.add_argument(
        "--name", help="only what this gate, tree, sequence, initiating event or consequence needs"
    )
    add_mission_time(parser)


def run(arguments: argparse.Namespace) -> int:
    inputs = open_inputs(arguments, Choices(mission_time=arguments.mission_time))
    workspace, output = inputs.workspace, arguments.output
    try:
        exported = finished(
            export(workspace, list(map(workspace.model, inputs.plans)), arguments.profile, arguments.name)
        )
        save(workspace, exported, output)
    except ModelErrors as error:
        print(printable(f"{inputs.where(error.span)}: error: {error.problem}"), file=sys.stderr)
        print(
            "mef-lsp: not exported, since the model has errors; `mef-lsp check` lists them", file=sys.stderr
        )
        return MODEL_ERRORS
    except RefusalError as error:
        raise CommandError(printable(f"not exported: {error}")) from None
    except NotReplacedError as error:
        raise CommandError(printable(f"{output}: {error}")) from None
    print(printable(f"wrote {output} in the {exported.profile} profile"))
    for note in exported.notes:
        print(printable(f"  {note}"))
    return CLEAN
