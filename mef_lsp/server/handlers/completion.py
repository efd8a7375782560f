"""Completion, signature help and `mef/closeTag`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import islice
from typing import Any

from lsprotocol import types

from mef_lsp.features.completion import complete
from mef_lsp.features.completion.closing import closing_snippet
from mef_lsp.features.completion.search import index_of
from mef_lsp.features.completion.snippets import Style
from mef_lsp.features.indenting import end_tag_indent
from mef_lsp.features.signature import call_at
from mef_lsp.model.kinds import Kind
from mef_lsp.model.links import Address
from mef_lsp.server.lsp import completion, custom
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer, View
from mef_lsp.workspace import paths
from mef_lsp.workspace.locator import BadAddressError, Locator

_MOST_FOLDER_ENTRIES = 20_000


def read_folder(address: Address) -> Iterator[tuple[str, bool]]:
    try:
        with os.scandir(Locator().locate(address).key) as entries:
            yield from ((entry.name, entry.is_dir()) for entry in islice(entries, _MOST_FOLDER_ENTRIES))
    except (OSError, ValueError, BadAddressError):
        return


def _index_names_when_idle(server: MefServer) -> None:
    """Reading every label of a plant model takes too long to leave to the first completion."""

    def step() -> bool:
        models = [model for key in server.buffers.active for model in server.workspace.models_of(key)]
        return any(
            index_of(model).prepare(model, kind) for model in models for kind in (Kind.BASIC_EVENT, Kind.GATE)
        )

    async def index() -> None:
        await server.scheduler.lull()
        while step():
            await server.scheduler.breathe()

    server.on_change.append(lambda: server.scheduler.start(index))


def register(server: MefServer) -> None:
    convert = server.convert
    _index_names_when_idle(server)

    def profile_of(view: View) -> str:
        return server.workspace.settings_of(view.models[0]).profile if view.models else ""

    @server.at_cursor(types.TEXT_DOCUMENT_COMPLETION, completion.OPTIONS)
    def completions(view: View, offset: int, params: types.CompletionParams) -> Json | None:
        if paths.is_project_file(view.document.key):
            return None
        trigger = (params.context and params.context.trigger_character) or ""
        found = complete(view.models, view.document, offset, profile_of(view), read_folder, trigger)
        if not found.items and not found.is_incomplete:
            return None
        can_suggest_again = server.has_client_command(completion.SUGGEST_AGAIN)
        style = Style(view.document, offset, "\t" if server.option("convertsSnippetTabs", False) else "  ")
        return completion.CompletionWriter(convert, view.document, style, can_suggest_again).write(found)

    @server.at_cursor(types.TEXT_DOCUMENT_SIGNATURE_HELP, completion.SIGNATURE_OPTIONS)
    def signature_help(view: View, offset: int, params: object) -> Json | None:
        call = call_at(view.models[0], view.document, offset, profile_of(view)) if view.models else None
        # A client takes a position past the end for the first argument, so a surplus one gets no help.
        return completion.signature_help(convert, call) if call and call.argument else None

    @server.feature(custom.CLOSE_TAG)
    def close_tag(params: Any) -> Json | None:
        uri, position = custom.read_position(params)
        view = server.view(uri)
        if view is None or not view.models:
            return None
        offset = convert.offset(view.document, position)
        snippet = closing_snippet(view.document, offset)
        return custom.closing(snippet, end_tag_indent(view.document, offset)) if snippet else None
