"""Diagrams: `mef/diagram` for a client with a panel, and a file to open for any other."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from typing import Any

from lsprotocol import types

from mef_lsp.server.background.diagrams import Diagrams
from mef_lsp.server.lsp import custom
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.uris import uri_of
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.server.server import MefServer


def register(server: MefServer) -> None:
    diagrams, folder = Diagrams(server), _TemporaryFolder()
    server.on_exit.append(folder.remove)

    @server.feature(custom.DIAGRAM)
    async def diagram(params: Any) -> Json | None:
        return await diagrams.answer(custom.read_diagram_request(params))

    @server.command(custom.SHOW_DIAGRAM)
    async def show_diagram(*arguments: Any) -> Json:
        cursor = custom.read_cursor(*(*arguments, None, None)[:2])
        answer = await diagrams.answer(custom.DiagramRequest(*cursor, is_for_file=True))
        if answer is None:
            raise RequestError("there is no event tree, fault tree or gate here to draw")
        try:
            path = folder.write(answer["title"], answer["svg"])
        except OSError as error:
            raise RequestError(f"the diagram could not be written: {error}") from None
        if not await server.client.open_externally(uri_of(path)):
            server.client.show_message(f"The diagram is in {path}", types.MessageType.Info)
        return custom.written_file(uri_of(path))


class _TemporaryFolder:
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
