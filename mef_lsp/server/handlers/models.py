"""Requests about whole models."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from mef_lsp.server.lsp import custom
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer
from mef_lsp.server.snapshot import OvertakenError


def register(server: MefServer) -> None:
    @server.feature(custom.STATUS)
    async def status(params: Any) -> Json:
        uri, workspace = custom.read_document(params), server.workspace
        while True:
            models = view.models if (view := server.view(uri)) else []
            reported, snapshot = list(map(server.reporter.reported, models)), server.snapshot()
            with suppress(OvertakenError):
                for each in reported:
                    await snapshot.run(each.prepare())
                break
        settings = workspace.settings_of(models[0]) if models else workspace.settings_at(server.uris.key(uri))
        return custom.status(models, [each.error_count for each in reported], settings.profile)
