"""`mef/status`: which models a file is in, for a client's status bar."""

from __future__ import annotations

from typing import Any

from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer


def register(server: MefServer) -> None:
    @server.feature("mef/status")
    def status(params: Any) -> Json:
        uri = params.textDocument.uri
        view = server.view(uri)
        models = view.models if view else []
        settings = (
            server.index.settings_of(models[0]) if models else server.index.settings_at(server.uris.key(uri))
        )
        return {
            "isMef": bool(models),
            "profile": settings.profile,
            "models": [{"name": model.name, "files": len(model.documents)} for model in models],
        }
