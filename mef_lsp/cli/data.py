"""`mef-lsp data`."""

from __future__ import annotations

import argparse
import sys

from mef_lsp.base.steps import finished
from mef_lsp.base.words import clipped, counted, listed, printable
from mef_lsp.cli.inputs import Inputs, add_path_arguments, open_inputs
from mef_lsp.cli.model_errors import reports_errors
from mef_lsp.cli.status import CLEAN, FAILED, MODEL_ERRORS, CommandError
from mef_lsp.edits.change import Edit, RefusalError, applied, by_file
from mef_lsp.tables.entries import Entries
from mef_lsp.tables.files import read_table, table_bytes
from mef_lsp.tables.importing import Difference, Permissions, compare
from mef_lsp.tables.listing import listing
from mef_lsp.tables.table import TableError
from mef_lsp.workspace.outputs import write_output
from mef_lsp.workspace.replace_file import NotReplacedError, replace_files

_IMPORT_OPTIONS = ("dry_run", "sheet", "encoding", *Permissions._fields)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path_arguments(parser)
    direction = parser.add_mutually_exclusive_group(required=True)
    direction.add_argument("--export", metavar="FILE", help="write the table, as .csv or .xlsx")
    direction.add_argument(
        "--import", dest="table", metavar="FILE", help="take values and labels from a table"
    )
    add = parser.add_argument_group("options of --import").add_argument
    add("--dry-run", action="store_true", help="list what would change, and write nothing")
    add("--create", action="store_true", help="define the names that the model lacks")
    add("--replace-expressions", action="store_true", help="let a number take the place of an expression")
    add("--exact", action="store_true", help="take a number even if it is just the model's own, rounded")
    add("--sheet", metavar="NAME", help="the sheet of a workbook (default: all that have the headings)")
    add("--encoding", metavar="NAME", help="the code page of a text file, such as cp1250")


def run(arguments: argparse.Namespace) -> int:
    is_export = arguments.export is not None
    for option in _IMPORT_OPTIONS if is_export else ():
        if getattr(arguments, option):
            raise CommandError(f"--{option.replace('_', '-')} goes with --import, not with --export")
    inputs = open_inputs(arguments)
    workspace = inputs.workspace
    entries = finished(Entries.of(workspace, list(map(workspace.model, inputs.plans))))
    try:
        if is_export:
            _export(entries, arguments.export)
        elif not _import(inputs, entries, arguments):
            return FAILED
    except TableError as error:
        raise CommandError(
            printable(f"{arguments.export if is_export else arguments.table}: {error}")
        ) from None
    except RefusalError as error:
        raise CommandError(printable(f"{error}. Nothing was changed.")) from None
    sys.stdout.flush()
    return MODEL_ERRORS if [plan for plan in inputs.plans if reports_errors(inputs, plan)] else CLEAN


def _export(entries: Entries, path: str) -> None:
    rows = finished(listing(entries))
    try:
        write_output(entries.workspace, entries.models, path, table_bytes(path, rows))
    except NotReplacedError as error:
        raise CommandError(f"{path}: {error}") from None
    print(printable(f"wrote {counted(len(rows), 'row')} to {path}"))


def _import(inputs: Inputs, entries: Entries, arguments: argparse.Namespace) -> bool:
    path = arguments.table
    table = read_table(path, entries.text, arguments.encoding, arguments.sheet)
    permissions = Permissions(*(getattr(arguments, field) for field in Permissions._fields))
    outcome = finished(compare(entries, table, permissions))
    differences, edits, problems, notes, _ = outcome
    for note in notes:
        print(printable(f"note: {note}"), file=sys.stderr)
    for position, message, _ in problems:
        print(printable(f"{path}: {position}: {message}"), file=sys.stderr)
    if problems:
        print(f"{counted(len(problems), 'problem')}. Nothing was changed.", file=sys.stderr)
        return False
    if not arguments.dry_run:
        _write(inputs, edits)
    files = {key: inputs.display(key) for key in {each.key for each in differences}}
    for each in differences:
        print(printable(f"{files[each.key]}: {each.kind.noun} {each.name}: {_described(each)}"))
    verb = "would change" if arguments.dry_run else "changed"
    summary = f"{verb} {outcome.summary}" if differences else "nothing differs"
    print(f"{counted(len(table.rows), 'row')} read; {summary}")
    return True


def _described(difference: Difference) -> str:
    *_, part, old, new = difference
    if part == "definition":
        return f"created with the value {new}" if new else "created"
    if part == "label":
        return f"label '{clipped(old, 200)}' → '{clipped(new, 200)}'"
    return f"{clipped(old, 200) or 'no value'} → {new}"


def _write(inputs: Inputs, edits: list[Edit]) -> None:
    contents = {}
    for key, own in by_file(edits).items():
        document = own[0].span.document
        try:
            contents[key] = (
                document.encoding.encode(document.text),
                document.encoding.encode(applied(document.text, own)),
            )
        except UnicodeError as error:
            raise RefusalError(f"{inputs.display(key)}: {error}") from None
    try:
        replace_files(contents)
    except NotReplacedError as error:
        problem = f"{inputs.display(error.path)}: {error}"
        if error.unrestored:
            changed = listed(list(map(inputs.display, error.unrestored)), len(contents), "and")
            raise CommandError(f"{problem}. {changed} had been changed, and could not be put back.") from None
        raise RefusalError(problem) from None
    inputs.workspace.changed_on_disk(contents)
