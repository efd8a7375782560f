"""Files that the server writes for an editor that has no panel to show them in."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from functools import cache

from lsprotocol import types

from mef_lsp.server.lsp.uris import uri_of
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.server.server import MefServer


@cache
def _folder(server: MefServer) -> str:
    """Only this user can read it, since its files disclose the model. It goes when the server does."""
    folder = tempfile.mkdtemp(prefix="mef-lsp-")
    server.on_exit.append(lambda: shutil.rmtree(folder, ignore_errors=True))
    return folder


async def show_file(server: MefServer, noun: str, title: str, suffix: str, text: str) -> str:
    """Opens a picture outside the editor and anything else in it, or says where it is. Gives its URI."""
    try:
        if not os.path.isdir(_folder(server)):
            _folder.cache_clear()
        path = os.path.join(_folder(server), re.sub(r"[^\w.-]+", "-", title)[:60] + suffix)
        with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
            file.write(text)
    except OSError as error:
        raise RequestError(f"the {noun} could not be written: {error}") from None
    if not await server.client.show_document(uri_of(path), external=suffix == ".svg"):
        server.client.show_message(f"The {noun} is in {path}", types.MessageType.Info)
    return uri_of(path)
