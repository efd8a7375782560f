"""Diagrams: `mef/diagram` for a client with a panel, and a file to open for any other."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from mef_lsp.diagram.canvas import Drawing, Steps
from mef_lsp.diagram.sheets import sheet_for
from mef_lsp.diagram.subjects import Subject, at_cursor, element_at, first_in, from_target, has_diagram
from mef_lsp.model.model import Model
from mef_lsp.server.convert import Json
from mef_lsp.server.probabilities import probabilities
from mef_lsp.server.protocol import RequestError
from mef_lsp.server.server import MefServer, View
from mef_lsp.server.uris import uri_of
from mef_lsp.syntax.tree import Node

T = TypeVar("T")

SHOW_COMMAND = "mef.showDiagram"
ACTION_KIND = "source.diagram"
# How long to wait for numbers. A panel redraws when the rest arrive; a file does not.
_PANEL_SECONDS = 0.15
_FILE_SECONDS = 2.0


class _Request(NamedTuple):
    uri: str
    position: types.Position | None = None
    target: str | None = None
    depth: int | None = None


class _Changed(Exception):
    """The model was edited half way, so its old nodes must not be read."""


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
    files = _Files()
    server.on_exit.append(files.remove)

    @server.feature("mef/diagram")
    async def diagram(params: Any) -> Json | None:
        uri = _field(_field(params, "textDocument"), "uri")
        request = _request(uri, *(_field(params, name) for name in ("position", "target", "depth")))
        return await _answer(server, request, _PANEL_SECONDS)

    @server.command(SHOW_COMMAND)
    async def show_diagram(*arguments: Any) -> Json:
        answer = await _answer(server, _request(*(*arguments, None, None)[:2]), _FILE_SECONDS)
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


def _request(uri: Any, position: Any, target: Any = None, depth: Any = None) -> _Request:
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
    return _Request(uri, None if position is None else types.Position(line, character), target, depth)


async def _answer(server: MefServer, request: _Request, seconds: float) -> Json | None:
    """Starts again after an edit: an error would blank the panel in the middle of typing."""
    while True:
        await server.scheduler.lull()
        try:
            return await _Attempt(server, request, seconds).answer()
        except _Changed:
            continue


class _Attempt:
    def __init__(self, server: MefServer, request: _Request, seconds: float) -> None:
        self._server = server
        self._request = request
        self._seconds = seconds
        self._view = server.view(request.uri)
        self._moment = self._now()

    def _now(self) -> tuple[float, int]:
        return self._server.scheduler.last_change, self._server.index.store.generation

    def _check(self) -> None:
        if self._now() != self._moment:
            raise _Changed

    async def _run(self, steps: Steps[T]) -> T:
        try:
            while True:
                next(steps)
                await self._server.scheduler.breathe()
                self._check()
        except StopIteration as end:
            result: T = end.value
            return result

    async def answer(self) -> Json | None:
        if self._view is None:
            return None
        model, subjects, is_at_cursor = next(self._choices(self._view), (None, [], False))
        if model is None:
            return None
        cursor = self._cursor(self._view, model)
        for subject in subjects:
            drawing = await self._draw(model, subject)
            highlight = drawing.highlight(cursor) if cursor else []
            if highlight:
                break
        return {
            "svg": drawing.svg,
            "title": drawing.title,
            "target": subject.target,
            "atCursor": is_at_cursor,
            "highlight": highlight,
            "sources": await self._run(self._locations(drawing)),
        }

    def _cursor(self, view: View, model: Model) -> Node | None:
        position = self._request.position
        if position is None:
            return None
        return element_at(model, view.document, self._server.convert.offset(view.document, position))

    def _choices(self, view: View) -> Iterator[tuple[Model, list[Subject], bool]]:
        target = self._request.target
        for model in view.models:
            if target is not None:
                if subject := from_target(model, target):
                    yield model, [subject], False
            elif (cursor := self._cursor(view, model)) and (subjects := at_cursor(model, cursor)):
                yield model, subjects, True
        for model in view.models if target is None else ():
            if subject := first_in(model, view.document):
                yield model, [subject], False

    async def _draw(self, model: Model, subject: Subject) -> Drawing:
        mission_time = self._server.index.settings_of(model).mission_time
        sheet = await self._run(sheet_for(model, subject, mission_time, self._request.depth))
        numbers = probabilities(self._server)
        await numbers.wait(model, sheet.targets, self._seconds)
        await self._server.scheduler.lull()
        self._check()
        outcomes = {each: outcome for each in sheet.targets if (outcome := numbers.ask(model, each))}
        return await self._run(sheet.draw(outcomes))

    def _locations(self, drawing: Drawing) -> Steps[Json]:
        locations = {}
        for group, node in drawing.sources.items():
            attribute = {"path": "state", "fork": "functional-event"}.get(node.tag, "name")
            locations[group] = self._server.convert.location(node.value_span(attribute))
            yield
        return locations
