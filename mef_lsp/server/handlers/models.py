"""Requests about whole models."""

from __future__ import annotations

from typing import Any

from mef_lsp.server.lsp import custom
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer


def register(server: MefServer) -> None:
    @server.feature(custom.STATUS)
    def status(params: Any) -> Json:
        uri, workspace = params.textDocument.uri, server.workspace
        models = view.models if (view := server.view(uri)) else []
        settings = workspace.settings_of(models[0]) if models else workspace.settings_at(server.uris.key(uri))
        return custom.status(models, settings.profile)
