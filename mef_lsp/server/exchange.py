"""Exports of a model and its data, and the import of a table, all from the text as the editor has it."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from mef_lsp.base.steps import Steps
from mef_lsp.edits.change import Change, RefusalError
from mef_lsp.export.exporting import choices, export, save
from mef_lsp.model.model import Model
from mef_lsp.server.lsp import custom, exchange
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer
from mef_lsp.server.snapshot import OvertakenError
from mef_lsp.tables.csv_file import read_csv
from mef_lsp.tables.entries import Entries
from mef_lsp.tables.files import read_table, table_bytes
from mef_lsp.tables.importing import Permissions, compare
from mef_lsp.tables.listing import Listed, listing
from mef_lsp.tables.table import TableError
from mef_lsp.workspace import paths
from mef_lsp.workspace.outputs import write_output
from mef_lsp.workspace.replace_file import NotReplacedError

T = TypeVar("T")


def _models(server: MefServer, params: Any) -> list[Model]:
    view = server.view(custom.read_document(params))
    if view is None or not view.models:
        raise RefusalError("the file is part of no model")
    return view.models


async def _on_models(server: MefServer, params: Any, work: Callable[[list[Model]], Steps[T]]) -> T:
    """In slices, and from the start again after an edit."""
    while True:
        server.catch_up_with_disk()
        models = _models(server, params)
        with suppress(OvertakenError):
            return await server.snapshot().run(work(models))


@contextmanager
def _naming(path: str) -> Iterator[None]:
    try:
        yield
    except (NotReplacedError, TableError) as error:
        raise RefusalError(f"{os.path.basename(path)}: {error}") from None


async def export_model(server: MefServer, params: Any) -> Json:
    path, (index, profile, name) = exchange.read_file(params), exchange.read_export_request(params)
    workspace = server.workspace

    def work(models: list[Model]) -> Steps[list[str]]:
        exported = yield from export(workspace, models[index : index + 1], profile, name)
        save(workspace, exported, path)
        return exported.notes

    with _naming(path):
        notes = await _on_models(server, params, work)
    server.changed_on_disk([paths.key_of(path)])
    return exchange.written(notes)


async def export_data(server: MefServer, params: Any) -> Json:
    def work(models: list[Model]) -> Steps[list[Listed]]:
        return (yield from listing((yield from Entries.of(server.workspace, models))))

    with _naming(path := exchange.read_file(params)):
        content = await asyncio.to_thread(table_bytes, path, await _on_models(server, params, work))
        write_output(server.workspace, _models(server, params), path, content)
    return exchange.written([])


async def import_data(server: MefServer, params: Any) -> Json:
    path, (text, permissions) = exchange.read_file(params), exchange.read_import_request(params)

    def words(models: list[Model]) -> Steps[str]:
        return (yield from Entries.of(server.workspace, models)).text()

    def work(models: list[Model]) -> Steps[Json]:
        outcome = yield from compare(
            (yield from Entries.of(server.workspace, models)), table, Permissions(**permissions)
        )
        return exchange.imported(
            outcome, server.workspace_edit(Change(outcome.edits)) if outcome.edits else None
        )

    with _naming(path):
        if text is None:
            known = await _on_models(server, params, words)
            table = await asyncio.to_thread(read_table, path, lambda: known)
        else:
            table = read_csv(text)
    return await _on_models(server, params, work)


async def export_choices(server: MefServer, params: Any) -> list[Json]:
    return [exchange.export_choices(model.name, choices(model)) for model in _models(server, params)]
