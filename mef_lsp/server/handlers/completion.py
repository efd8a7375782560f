"""Completion, signature help and `mef/closeTag`."""

from __future__ import annotations

import asyncio
import os
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from lsprotocol import types

from mef_lsp.features.completion import TRIGGERS, complete
from mef_lsp.features.completion.closing import closing_snippet
from mef_lsp.features.completion.items import Category, Item
from mef_lsp.features.completion.search import index_of
from mef_lsp.features.completion.snippets import Style
from mef_lsp.features.signature import argument_name, call_at, written
from mef_lsp.grammar.tables import Signature
from mef_lsp.model.kinds import Kind
from mef_lsp.model.links import Address
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer, View
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span
from mef_lsp.workspace import paths

_Icon = types.CompletionItemKind
_ICONS: dict[Category | Kind, _Icon] = {
    Category.ELEMENT: _Icon.Keyword,
    Category.ATTRIBUTE: _Icon.Property,
    Category.VALUE: _Icon.Value,
    Category.STATE: _Icon.EnumMember,
    Category.TEMPLATE: _Icon.Snippet,
    Category.FILE: _Icon.File,
    Category.FOLDER: _Icon.Folder,
    Kind.GATE: _Icon.Function,
    Kind.BASIC_EVENT: _Icon.Event,
    Kind.HOUSE_EVENT: _Icon.Constant,
    Kind.PARAMETER: _Icon.Variable,
    Kind.FAULT_TREE: _Icon.Module,
    Kind.COMPONENT: _Icon.Module,
    Kind.FUNCTIONAL_EVENT: _Icon.Enum,
}
_FIRST_ICONS = range(_Icon.Text, _Icon.Reference + 1)
_SUGGEST_AGAIN = "editor.action.triggerSuggest"
_MOST_FOLDER_ENTRIES = 20_000


def read_folder(address: Address) -> Iterator[tuple[str, bool]]:
    try:
        with os.scandir(paths.locate(address)) as entries:
            yield from ((entry.name, entry.is_dir()) for entry in islice(entries, _MOST_FOLDER_ENTRIES))
    except (OSError, ValueError, paths.BadAddressError):
        return


class ItemWriter:
    """Puts items in the form that the client has said it can take."""

    def __init__(self, server: MefServer, document: Document, offset: int) -> None:
        def supports(capability: str, default: Any = False) -> Any:
            return server.supports(f"text_document.completion.{capability}", default)

        self._convert = server.convert
        self._document = document
        self._style = Style(document, offset)
        self._ranges: dict[tuple[int, int], Json] = {}
        self._has_snippets = supports("completion_item.snippet_support")
        self._has_notes = supports("completion_item.label_details_support")
        self._has_markdown = types.MarkupKind.Markdown in supports("completion_item.documentation_format", ())
        self._text_modes = supports("completion_item.insert_text_mode_support.value_set", ())
        self._icons = supports("completion_item_kind.value_set", _FIRST_ICONS)
        self._can_suggest_again = server.has_client_command(_SUGGEST_AGAIN)

    def write(self, rank: int, item: Item) -> Json:
        icon = _ICONS.get(item.category, _Icon.Reference)
        found: Json = {
            "label": item.label,
            "kind": int(icon if icon in self._icons else _Icon.Value),
            "sortText": f"{rank:04}",
        }
        self._describe(item, found)
        self._insert(item, found)
        if item.filter_text:
            found["filterText"] = item.filter_text
        if item.end_tag:
            found["additionalTextEdits"] = [
                {"range": self._convert.range(item.end_tag), "newText": item.text}
            ]
        if item.continues and self._can_suggest_again and (self._has_snippets or not item.is_snippet):
            found["command"] = {"title": "Suggest", "command": _SUGGEST_AGAIN}
        return found

    def _describe(self, item: Item, found: Json) -> None:
        if item.note and self._has_notes:
            found["labelDetails"] = {"description": item.note}
        if detail := (item.detail or item.note) if self._has_notes else (item.note or item.detail):
            found["detail"] = detail
        if item.category is Category.TEMPLATE and self._has_markdown:
            fence = "```" + max(re.findall("`+", item.documentation), key=len, default="")
            found["documentation"] = {
                "kind": "markdown",
                "value": f"{fence}xml\n{item.documentation}\n{fence}",
            }
        elif item.documentation:
            found["documentation"] = item.documentation

    def _insert(self, item: Item, found: Json) -> None:
        text, mode = item.text, types.InsertTextMode.AsIs
        if item.is_snippet and self._has_snippets:
            text, mode = self._style.snippet(text), types.InsertTextMode.AdjustIndentation
            found["insertTextFormat"] = int(types.InsertTextFormat.Snippet)
        elif item.is_snippet:
            text = self._style.plain(text)
        if item.is_snippet and mode in self._text_modes:
            found["insertTextMode"] = int(mode)
        place = item.start, item.end
        if place not in self._ranges:
            self._ranges[place] = self._convert.range(Span(self._document, *place))
        found["textEdit"] = {"range": self._ranges[place], "newText": text}


def _signature_information(tag: str, signature: Signature, documentation: str, has_offsets: bool) -> Json:
    parameters = []
    start = len(tag) + 1
    for argument in signature:
        name = argument_name(argument)
        label = [start, start + len(name)] if has_offsets else name
        parameters.append({"label": label, "documentation": argument.documentation})
        start += len(name) + 2
    return {"label": written(tag, signature), "documentation": documentation, "parameters": parameters}


def _index_names_when_idle(server: MefServer) -> None:
    """Reading every label of a plant model takes too long to leave to the first completion."""
    task: asyncio.Task[None] | None = None

    def step() -> bool:
        models = [model for key in server.buffers.active for model in server.index.models_of(key)]
        return any(
            index_of(model).prepare(model, kind) for model in models for kind in (Kind.BASIC_EVENT, Kind.GATE)
        )

    async def index() -> None:
        await server.scheduler.lull()
        while step():
            await server.scheduler.breathe()

    def start() -> None:
        nonlocal task
        if task is None or task.done():
            task = server.scheduler.spawn(index())

    server.on_change.append(start)


def register(server: MefServer) -> None:
    convert = server.convert
    _index_names_when_idle(server)

    def profile_of(view: View) -> str:
        return server.index.settings_of(view.models[0]).profile if view.models else ""

    @server.feature(
        types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=list(TRIGGERS))
    )
    def completion(params: types.CompletionParams) -> Json | None:
        view = server.view(params.text_document.uri)
        if view is None or paths.is_project_file(view.document.key):
            return None
        offset = convert.offset(view.document, params.position)
        trigger = (params.context and params.context.trigger_character) or ""
        found = complete(view.models, view.document, offset, profile_of(view), read_folder, trigger)
        if not found.items and not found.is_incomplete:
            return None
        writer = ItemWriter(server, view.document, offset)
        return {
            "isIncomplete": found.is_incomplete,
            "items": [writer.write(*each) for each in enumerate(found.items)],
        }

    @server.feature(types.TEXT_DOCUMENT_SIGNATURE_HELP, types.SignatureHelpOptions(["<"], [">"]))
    def signature_help(params: types.SignatureHelpParams) -> Json | None:
        view = server.view(params.text_document.uri)
        if view is None or not view.models:
            return None
        offset = convert.offset(view.document, params.position)
        call = call_at(view.models[0], view.document, offset, profile_of(view))
        if call is None:
            return None
        has_offsets = server.supports(
            "text_document.signature_help.signature_information.parameter_information.label_offset_support"
        )
        element = call.element
        signatures = [
            _signature_information(element.tag, signature, element.documentation, has_offsets)
            for signature in element.signatures
        ]
        # A client takes a position past the end for the first argument, so a surplus one gets no help.
        return call.argument and {
            "signatures": signatures,
            "activeSignature": call.form,
            "activeParameter": call.position,
        }

    @server.feature("mef/closeTag")
    def close_tag(params: Any) -> Json | None:
        view = server.view(params.textDocument.uri)
        if view is None or not view.models:
            return None
        snippet = closing_snippet(view.document, convert.offset(view.document, params.position))
        return {"snippet": snippet} if snippet else None
