"""Diagrams: `mef/diagram` for a client with a panel, and a file to open for any other."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from mef_lsp.diagram.subjects import element_at, has_diagram
from mef_lsp.server.background.diagrams import Diagrams, Request
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.uris import uri_of
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.server.server import MefServer, View

SHOW_COMMAND = "mef.showDiagram"
ACTION_KIND = "source.diagram"


def diagram_actions(server: MefServer, view: View, params: types.CodeActionParams) -> list[Json]:
    only = params.context.only
    if only and not any(f"{ACTION_KIND}.".startswith(f"{kind}.") for kind in only):
        return []
    document, start = view.document, params.range.start
    offset = server.convert.offset(document, start)
    if not any(has_diagram(model, element_at(model, document, offset)) for model in view.models):
        return []
    name = "mef.openDiagram" if server.has_client_command("mef.openDiagram") else SHOW_COMMAND
    arguments = [params.text_document.uri, {"line": start.line, "character": start.character}]
    command = {"title": "Open diagram", "command": name, "arguments": arguments}
    if server.supports("text_document.code_action.code_action_literal_support"):
        return [{"title": command["title"], "kind": ACTION_KIND, "command": command}]
    return [command]


def register(server: MefServer) -> None:
    diagrams, files = Diagrams(server), _Files()
    server.on_exit.append(files.remove)

    @server.feature("mef/diagram")
    async def diagram(params: Any) -> Json | None:
        uri = _field(_field(params, "textDocument"), "uri")
        request = _request(uri, *(_field(params, name) for name in ("position", "target", "depth")))
        return await diagrams.answer(request)

    @server.command(SHOW_COMMAND)
    async def show_diagram(*arguments: Any) -> Json:
        uri, position, *_ = (*arguments, None, None)
        answer = await diagrams.answer(_request(uri, position)._replace(is_for_file=True))
        if answer is None:
            raise RequestError("there is no event tree, fault tree or gate here to draw")
        try:
            path = files.write(answer["title"], answer["svg"])
        except OSError as error:
            raise RequestError(f"the diagram could not be written: {error}") from None
        uri = uri_of(path)
        if not await _show(server, uri):
            server.window_show_message(
                types.ShowMessageParams(types.MessageType.Info, f"The diagram is in {path}")
            )
        return {"uri": uri}


async def _show(server: MefServer, uri: str) -> bool:
    if not server.supports("window.show_document.support"):
        return False
    try:
        result = await server.window_show_document_async(types.ShowDocumentParams(uri, external=True))
    except JsonRpcException:
        return False
    return result is not None and result.success


class _Files:
    """A folder that only this user can read, since a drawing discloses the model. It goes when the server does."""

    def __init__(self) -> None:
        self._folder: str | None = None

    def write(self, title: str, svg: str) -> str:
        if self._folder is None or not os.path.isdir(self._folder):
            self._folder = tempfile.mkdtemp(prefix="mef-lsp-")
        path = os.path.join(self._folder, re.sub(r"[^\w.-]+", "-", title)[:60] + ".svg")
        with open(path, "w", encoding="utf-8", newline="") as file:
            file.write(svg)
        return path

    def remove(self) -> None:
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)


def _field(value: Any, name: str) -> Any:
    """pygls makes named tuples of the parameters of a request that it does not know."""
    return value.get(name) if isinstance(value, dict) else getattr(value, name, None)


def _request(uri: Any, position: Any, target: Any = None, depth: Any = None) -> Request:
    line, character = _field(position, "line"), _field(position, "character")
    for is_valid, rule in (
        (isinstance(uri, str), "the document's uri must be a string"),
        (
            position is None or all(type(each) is int and 0 <= each < 2**31 for each in (line, character)),
            "position must have a line and a character",
        ),
        (isinstance(target, str | None), "target must be a string"),
        (depth is None or (type(depth) is int and depth >= 1), "depth must be a whole number from 1"),
    ):
        if not is_valid:
            raise RequestError(rule, types.ErrorCodes.InvalidParams)
    return Request(uri, None if position is None else types.Position(line, character), target, depth)
