"""A finding as plain data, ready to print or to send between processes."""

from __future__ import annotations

import os
from typing import NamedTuple

from mef_lsp.base.words import printable
from mef_lsp.checks.engine.diagnostic import Finding
from mef_lsp.cli.inputs import Inputs
from mef_lsp.syntax.tree import Span

_CONTEXT = 100
_MOST_RELATED = 50
SEVERITIES = ("error", "warning", "information", "hint")


class Location(NamedTuple):
    """Lines and columns count from 1, in characters."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int


class Record(NamedTuple):
    location: Location
    severity: str
    code: str
    message: str
    related: list[tuple[Location, str]]
    # The source line in three parts, the outer ones cut short on a long line.
    before: str
    marked: str
    after: str


def _location(inputs: Inputs, span: Span) -> Location:
    lines = span.document.lines
    (line, column), (end_line, end_column) = lines.position(span.start), lines.position(span.end)
    return Location(inputs.display(span.document.key), line + 1, column + 1, end_line + 1, end_column + 1)


def record_of(inputs: Inputs, finding: Finding) -> Record:
    document, start, end = finding.span
    location = _location(inputs, finding.span)
    first, last = document.lines.line_start(location.line - 1), document.lines.line_end(location.line - 1)
    end = max(start, min(end, last, start + _CONTEXT))
    before = document.text[max(first, start - _CONTEXT) : start]
    after = document.text[end : min(last, end + _CONTEXT)]
    return Record(
        location,
        str(finding.severity),
        finding.code,
        printable(finding.message),
        [
            (_location(inputs, each.span), printable(each.message))
            for each in finding.diagnostic.related[:_MOST_RELATED]
        ],
        ("…" if start - first > _CONTEXT and not before.isspace() else "") + before,
        document.text[start:end],
        after + ("…" if last - end > _CONTEXT else ""),
    )


def repository_root() -> str:
    """The folder from which CI services count paths, whatever folder the step runs in."""
    here = os.path.realpath(os.curdir)
    folder = here
    while not os.path.exists(os.path.join(folder, ".git")):
        if folder == (folder := os.path.dirname(folder)):
            folder = here
            break
    return os.path.realpath(os.environ.get("GITHUB_WORKSPACE") or folder)


def path_within(root: str, file: str) -> str | None:
    """With forward slashes. None if the file lies outside the folder."""
    prefix = os.path.normcase(os.path.join(root, ""))
    for path in (os.path.abspath(file), os.path.realpath(file)):
        if os.path.normcase(path).startswith(prefix):
            return path[len(prefix) :].replace(os.sep, "/")
    return None
