"""`mef-lsp format`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator

from mef_lsp.base.words import printable
from mef_lsp.cli.inputs import Inputs, add_path_arguments, open_inputs
from mef_lsp.cli.status import CLEAN, FAILED, MODEL_ERRORS
from mef_lsp.cli.terminal import ProgressBar
from mef_lsp.features.formatting import Formatter, apply, indent_of, obstacle
from mef_lsp.model.links import holds_mef
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span
from mef_lsp.workspace.replace_file import NotReplacedError, replace_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path_arguments(parser)
    parser.add_argument(
        "--check", action="store_true", help="change nothing, and exit with 1 if a file would be changed"
    )
    parser.add_argument(
        "--indent",
        choices=[*map(str, range(1, 9)), "tab"],
        metavar="N|tab",
        help="indent by 1 to 8 spaces, or by tabs (default: as each file does, else 2 spaces)",
    )


def run(arguments: argparse.Namespace) -> int:
    inputs = open_inputs(arguments)
    indent = arguments.indent and ("\t" if arguments.indent == "tab" else " " * int(arguments.indent))
    progress = ProgressBar(len(inputs.files), "files")
    status, changed, tidy, left = CLEAN, 0, 0, 0
    for key, document, is_fragment in _documents(inputs):
        shown, complaint = inputs.display(key), None
        progress.close()
        if document is None:
            status, complaint = FAILED, f"{shown} {inputs.workspace.store.why_unreadable(key)}"
        elif fault := obstacle(document, is_fragment=is_fragment):
            where = inputs.where(Span(document, fault.start, fault.end))
            status, complaint = max(status, MODEL_ERRORS), f"{where}: not formatted: {fault.message}"
        elif (text := _formatted(document, indent)) == document.text:
            tidy += 1
        elif arguments.check:
            status, changed = max(status, MODEL_ERRORS), changed + 1
            print(printable(f"would reformat {shown}"))
        else:
            try:
                replace_file(key, document.encoding.encode(document.text), document.encoding.encode(text))
            except (NotReplacedError, UnicodeError) as error:
                status, complaint = FAILED, f"{shown}: not formatted: {error}"
            else:
                changed += 1
                print(printable(f"reformatted {shown}"))
        if complaint:
            left += 1
            print(printable(complaint), file=sys.stderr)
        progress.advance()
    progress.close()
    outcomes = {
        "would be reformatted" if arguments.check else "reformatted": changed,
        "already formatted": tidy,
        "left alone": left,
    }
    summary = [f"{count} file{'s' * (count != 1)} {outcome}" for outcome, count in outcomes.items() if count]
    print(", ".join(summary) or "no files to format")
    return status


def _formatted(document: Document, indent: str | None) -> str:
    return apply(document.text, Formatter(document, indent or indent_of(document)).replacements())


def _documents(inputs: Inputs) -> Iterator[tuple[str, Document | None, bool]]:
    """Each given file once, and whether it is a fragment. Only its model can tell, and lend it its entities."""
    workspace, due = inputs.workspace, set(inputs.files)
    for plan in inputs.plans:
        keys = sorted(due & plan.files)
        model = workspace.model(plan) if keys and len(plan.files) > 1 else None
        for key in keys:
            # What a model links but does not load, such as text for a label, is not MEF.
            if model is not None and key not in model.documents and workspace.store.document(key):
                continue
            due.remove(key)
            document = model.documents.get(key) if model else workspace.store.document(key)
            if document is None or document.refusal or holds_mef(document) or key in plan.roots:
                yield key, document, bool(model and document and model.is_fragment(document))
        workspace.keep_only([])
        workspace.store.keep_only(set())
