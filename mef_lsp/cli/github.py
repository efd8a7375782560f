"""Findings as GitHub Actions workflow commands, which become annotations on a pull request."""

from __future__ import annotations

import os

from mef_lsp.cli.records import Record, path_within, repository_root

_COMMANDS = {"error": "error", "warning": "warning"}
_MESSAGE_ESCAPES = {"%": "%25", "\r": "%0D", "\n": "%0A"}
_IN_MESSAGE = str.maketrans(_MESSAGE_ESCAPES)
_IN_PROPERTY = str.maketrans({**_MESSAGE_ESCAPES, ":": "%3A", ",": "%2C"})


def render(records: list[Record]) -> str:
    root = repository_root()
    return "\n".join(_annotation(record, root) for record in records)


def _annotation(record: Record, root: str) -> str:
    file, line, column, end_line, end_column = record.location
    file = path_within(root, file) or file.replace(os.sep, "/")
    properties: dict[str, str | int] = {"file": file, "line": line, "endLine": end_line}
    if line == end_line:  # GitHub takes columns only within one line
        properties |= {"col": column, "endColumn": end_column}
    properties["title"] = record.code
    written = ",".join(f"{key}={str(value).translate(_IN_PROPERTY)}" for key, value in properties.items())
    return f"::{_COMMANDS.get(record.severity, 'notice')} {written}::{record.message.translate(_IN_MESSAGE)}"
