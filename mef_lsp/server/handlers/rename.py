"""Rename, and the edits that go with renaming a file."""

from __future__ import annotations

from lsprotocol import types

from mef_lsp.features.rename.files import follow_moves
from mef_lsp.features.rename.subject import rename, subject_at
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.edits import ANY_PATH, rename_range
from mef_lsp.server.lsp.uris import path_of
from mef_lsp.server.server import MefServer, View


def register(server: MefServer) -> None:
    @server.at_cursor(types.TEXT_DOCUMENT_PREPARE_RENAME)
    def prepare_rename(view: View, offset: int, params: object) -> Json | None:
        subject = subject_at(server.workspace, view.document, offset)
        return None if subject is None else rename_range(server.convert, subject.span, subject.name)

    @server.feature(types.TEXT_DOCUMENT_RENAME)
    def rename_at(params: types.RenameParams) -> Json | None:
        server.catch_up_with_disk()
        view = server.view(params.text_document.uri)
        if view is None or not view.models:
            return None
        offset = server.convert.offset(view.document, params.position)
        return server.workspace_edit(rename(server.workspace, view.document, offset, params.new_name))

    @server.feature(types.WORKSPACE_WILL_RENAME_FILES, ANY_PATH)
    def will_rename_files(params: types.RenameFilesParams) -> Json | None:
        server.catch_up_with_disk()
        pairs = [(path_of(each.old_uri), path_of(each.new_uri)) for each in params.files]
        change = follow_moves(server.workspace, {old: new for old, new in pairs if old and new})
        return server.workspace_edit(change) if change.edits else None
