"""The paths that mef.toml lists, with the places where they are written."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Sequence
from typing import NamedTuple

from mef_lsp.edits.change import Edit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

_STRING = r'''"""(?:[^\\]|\\.)*?"{3,5}|\'\'\'.*?'{3,5}|"(?:[^"\\\r\n]|\\.)*"|'[^'\r\n]*\''''
_TOKEN = rf"""(?s)#[^\r\n]*|["']?([\w-]+)["']?[ \t]*=|({_STRING})"""


class TomlPath(NamedTuple):
    setting: str  # 'files' or 'exclude'
    array: int  # where its setting starts, which tells one model's list from the next
    path: str
    span: Span  # with the quotes


def entries(document: Document) -> list[TomlPath]:
    """The paths under `files` and `exclude`. Read from the text, since tomllib keeps no positions."""
    found, setting, array = [], "", 0
    for token in re.finditer(_TOKEN, document.text):
        if token[1]:
            setting, array = token[1], token.start()
        elif token[2] and setting in ("files", "exclude"):
            try:
                path = tomllib.loads(f"path = {token[2]}")["path"]
            except ValueError:
                continue
            found.append(TomlPath(setting, array, path, Span(document, *token.span())))
    return found


def toml_string(text: str, like: TomlPath | None = None) -> str:
    is_literal = like is not None and like.span.text[0] == "'" and "'" not in text and text.isprintable()
    return f"'{text}'" if is_literal else json.dumps(text, ensure_ascii=False)


def add_after(entry: TomlPath, paths: Sequence[str]) -> Edit:
    document, start, end = entry.span
    before = document.text[document.lines.line_start(document.lines.line_of(start)) : start]
    gap = " " if before.strip() else document.newline + before
    strings = [toml_string(path, entry) for path in paths]
    # A comment after the entry stays with it.
    if not before.strip() and (rest := re.compile(r"[ \t]*,[ \t]*#[^\r\n]*").match(document.text, end)):
        return Edit(Span(document, rest.end(), rest.end()), "".join(f"{gap}{each}," for each in strings))
    return Edit(Span(document, end, end), "".join(f",{gap}{each}" for each in strings))
