"""Writes what is made from models, and never over one of their own files."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress

from mef_lsp.model.model import Model
from mef_lsp.workspace import paths
from mef_lsp.workspace.replace_file import NotReplacedError, write_file
from mef_lsp.workspace.workspace import Workspace


def write_output(workspace: Workspace, models: Sequence[Model], path: str, content: bytes) -> None:
    """Whole or not at all. Raises NotReplacedError."""
    key = paths.key_of(path)
    for source in _sources(workspace, models):
        if source == key or _is_same_file(source, key):
            raise NotReplacedError("it is one of the model's own files; choose another name", path)
    write_file(path, content)


def _sources(workspace: Workspace, models: Sequence[Model]) -> Iterator[str]:
    for model in models:
        yield from model.documents
        yield from (link.document.key for link in model.links if link.document)
        yield from workspace.projects_of(model)


def _is_same_file(one: str, other: str) -> bool:
    """Hard links too."""
    with suppress(OSError, ValueError):
        return os.path.samefile(one, other)
    return False
