"""Go to definition."""

from __future__ import annotations

from lsprotocol import types

from mef_lsp.features.definition import Jump, jumps, outside_jumps
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer


def register(server: MefServer) -> None:
    convert = server.convert

    def link(jump: Jump) -> Json:
        return {
            "originSelectionRange": convert.range(jump.origin),
            "targetUri": convert.uri(jump.name.document),
            "targetRange": convert.range(jump.element),
            "targetSelectionRange": convert.range(jump.name),
        }

    @server.feature(types.TEXT_DOCUMENT_DEFINITION)
    def definition(params: types.DefinitionParams) -> list[Json] | None:
        view = server.view(params.text_document.uri)
        if view is None:
            return None
        offset = convert.offset(view.document, params.position)
        found = jumps(view.models, view.document, offset) or outside_jumps(
            server.index, view.document, offset
        )
        if server.supports("text_document.definition.link_support"):
            return [link(each) for each in found] or None
        return [convert.location(each.name) for each in found] or None
