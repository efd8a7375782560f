"""Exports and imports. `server/exchange.py` does the work, and is loaded on first use so as not to delay the start."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from mef_lsp.server.lsp import exchange
from mef_lsp.server.server import MefServer

_ANSWERS = {
    exchange.EXPORT_CHOICES: "export_choices",
    exchange.EXPORT: "export_model",
    exchange.EXPORT_DATA: "export_data",
    exchange.IMPORT_DATA: "import_data",
}


def register(server: MefServer) -> None:
    def serve(method: str, answer: str) -> None:
        @server.feature(method)
        async def handler(params: Any) -> object:
            return await getattr(import_module("mef_lsp.server.exchange"), answer)(server, params)

    for method, answer in _ANSWERS.items():
        serve(method, answer)
