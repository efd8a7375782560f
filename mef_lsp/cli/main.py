"""The command line: picks the command, and turns whatever goes wrong into a message and a status."""

from __future__ import annotations

import argparse
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from mef_lsp import __version__
from mef_lsp.cli.safe_output import SafeOutput
from mef_lsp.cli.status import FAILED, CommandError

# Each is a module here with `add_arguments(parser)` and `run(arguments) -> status`, imported only when used.
COMMANDS = {
    "check": "report every fault, as the editor does",
    "sequences": "list each sequence's paths and collected formula",
    "probability": "compute the exact probability of top gates and sequences",
    "explain": "show what a result is made of: cut sets, importance, and why it is zero",
    "diff": "show what changed in meaning between two versions, and which results moved",
    "draw": "draw an event tree, fault tree or gate as SVG",
    "format": "reformat files in place",
    "export": "write a model, or what one name needs, as one file for an engine",
    "data": "export values and labels as a table, or import them from one",
}
_POWERSHELL_NOTE = (
    "Output is UTF-8. Before you pipe or redirect it in PowerShell, run "
    "[Console]::OutputEncoding=[Text.UTF8Encoding]::new()"
)


class _Help(argparse.HelpFormatter):
    """argparse makes one for each option, and asking for the terminal's width costs every run an import."""

    def __init__(self, prog: str) -> None:
        super().__init__(prog, width=100)


def _parser(command: str | None, *, lists_all: bool = True) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mef-lsp",
        formatter_class=_Help,
        description="A language server and checker for Open-PSA MEF models. "
        "Without a command, serves LSP on standard input and output.",
        epilog=_POWERSHELL_NOTE if sys.platform == "win32" else None,
    )
    parser.add_argument("--version", action="version", version=f"mef-lsp {__version__}")
    parser.add_argument("--stdio", action="store_true", help="run the language server (the default)")
    # Some clients add this to the command line of any server.
    parser.add_argument("--clientProcessId", help=argparse.SUPPRESS)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        if name != command and not lists_all:
            continue
        subparser = commands.add_parser(
            name, formatter_class=_Help, help=summary, description=summary[0].upper() + summary[1:] + "."
        )
        if name == command:
            import_module(f"mef_lsp.cli.{name}").add_arguments(subparser)
    return parser


def _expanded(path: str) -> list[str]:
    """The shells of Windows leave `*` and `?` to the program. Brackets are no wildcards there."""
    if not ("*" in path or "?" in path) or os.path.lexists(path):
        return [path]
    import glob

    return sorted(glob.glob(path.replace("[", "[[]"), recursive=True)) or [path]


def _is_closed_pipe(error: Exception) -> bool:
    """Windows reports one as an invalid argument, without a file's name."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (is_invalid and sys.platform == "win32")


def main(argv: Sequence[str]) -> int:
    command = next((word for word in argv if word in COMMANDS), None)
    # Only the help and a mistyped command need the others, which take time to set up.
    parser = _parser(command, lists_all=bool(argv) and argv[0] != command and list(argv) != ["--stdio"])
    arguments, extra = parser.parse_known_args(argv)
    # argparse takes paths only before or only after the options; people write them on both sides.
    if extra and (not hasattr(arguments, "paths") or any(word.startswith("-") for word in extra)):
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    if arguments.command is None:
        from mef_lsp.server.rpc.quick_import import import_lsprotocol

        import_lsprotocol()
        from mef_lsp.server.main import serve

        return serve()
    arguments.paths = [path for typed in (*arguments.paths, *extra) for path in _expanded(typed)]
    sys.stdout = SafeOutput(sys.stdout, getattr(arguments, "format", "text"))
    sys.stderr = SafeOutput(sys.stderr)
    try:
        status: int = import_module(f"mef_lsp.cli.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except CommandError as error:
        print(f"mef-lsp: {error}", file=sys.stderr)
        return FAILED
    return status


def run() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Indexing makes many objects that all stay alive, so the collector's passes over them are wasted.
    gc.set_threshold(2_000_000)
    try:
        try:
            status = main(sys.argv[1:])
        except SystemExit as request:  # argparse has printed the help, or what was wrong
            status = int(request.code or 0)
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 130
    except Exception as error:
        status = FAILED
        if not _is_closed_pipe(error):
            _report(error)
    with suppress(OSError):
        sys.stderr.flush()
    # Freeing a large model object by object takes as long as checking it.
    os._exit(status)


def _report(error: Exception) -> None:
    if isinstance(error, MemoryError):
        cause = "out of memory"
    elif os.environ.get("MEF_LSP_DEBUG"):
        raise error
    elif isinstance(error, OSError):
        cause = str(error)
    else:
        cause = f"internal error: {error!r} (MEF_LSP_DEBUG=1 shows where)"
    print(f"mef-lsp: {cause}", file=sys.stderr)
