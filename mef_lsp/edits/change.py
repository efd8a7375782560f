"""Changes to files as plain data, and the refusal to make one."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from mef_lsp.syntax.tree import Span


class RefusalError(Exception):
    """The change would not be safe. The argument tells the analyst why."""


class Edit(NamedTuple):
    span: Span
    text: str


class Change(NamedTuple):
    edits: Sequence[Edit]
    new_files: Mapping[str, str] = {}  # the text of each, by key
    warning: str = ""  # the analyst must agree to this before the change is made


class Action(NamedTuple):
    title: str
    build: Callable[[], Change]  # may refuse
    is_preferred: bool = False
    is_costly: bool = False  # so best built only once it is chosen
    creates_a_file: bool = False
    serves_others: bool = False  # so it is the same whichever finding with this title it comes from


def ready(title: str, *edits: Edit, is_preferred: bool = False) -> Action:
    return Action(title, lambda: Change(edits), is_preferred)


def by_file(edits: Iterable[Edit]) -> dict[str, list[Edit]]:
    """In the order of the text, and once each, since several models may ask for the same edit."""
    found: dict[str, dict[tuple[int, int, str], Edit]] = {}
    for edit in edits:
        found.setdefault(edit.span.document.key, {})[edit.span.start, edit.span.end, edit.text] = edit
    return {key: sorted(found[key].values(), key=lambda edit: edit.span[1:]) for key in sorted(found)}


def applied(text: str, edits: Iterable[Edit]) -> str:
    """`edits` are those of one file, in order."""
    pieces: list[str] = []
    done = 0
    for span, replacement in edits:
        pieces += (text[done : span.start], replacement)
        done = span.end
    return "".join([*pieces, text[done:]])


def where(span: Span) -> str:
    return f"{os.path.basename(span.document.key)}:{span.document.lines.line_of(span.start) + 1}"
