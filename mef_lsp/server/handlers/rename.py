"""Rename, and the edits that go with renaming a file."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

from lsprotocol import types

from mef_lsp.edits.change import RefusalError
from mef_lsp.features.rename.files import follow_moves
from mef_lsp.features.rename.subject import rename, subject_at
from mef_lsp.server.lsp.capabilities import ANY_PATH
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.edits import can_confirm, rename_range
from mef_lsp.server.lsp.uris import path_of
from mef_lsp.server.server import MefServer, View


def register(server: MefServer) -> None:
    @server.at_cursor(types.TEXT_DOCUMENT_PREPARE_RENAME)
    def prepare_rename(view: View, offset: int, params: object) -> Json | None:
        subject = subject_at(server.workspace, view.document, offset)
        return None if subject is None else rename_range(server.convert, subject.span, subject.name)

    @server.feature(types.TEXT_DOCUMENT_RENAME)
    def rename_at(params: types.RenameParams) -> Generator[object, Any, Json | None]:
        uri = params.text_document.uri

        def renamed() -> tuple[Json | None, str]:
            server.catch_up_with_disk()
            view = server.view(uri)
            if view is None or not view.models:
                return None, ""
            offset = server.convert.offset(view.document, params.position)
            change = rename(server.workspace, view.document, offset, params.new_name)
            return server.workspace_edit(change), change.warning

        edit, warning = server.with_current_files(renamed)
        if not warning or can_confirm(server.convert):
            return edit
        asked = server.snapshot(uri)
        if not (yield server.client.agrees, (f"{warning}.", "Rename anyway"), None):
            raise RefusalError(
                f"not renamed: {warning}. Link them, or list them in mef.toml, to rename it in all"
            )
        asked.require_same_text()
        # The other files may have changed while the question stood.
        return server.with_current_files(renamed)[0]

    @server.feature(types.WORKSPACE_WILL_RENAME_FILES, ANY_PATH)
    def will_rename_files(params: types.RenameFilesParams) -> Json | None:
        pairs = [(path_of(each.old_uri), path_of(each.new_uri)) for each in params.files]

        def followed() -> Json | None:
            server.catch_up_with_disk()
            change = follow_moves(server.workspace, {old: new for old, new in pairs if old and new})
            return server.workspace_edit(change) if change.edits else None

        return server.with_current_files(followed)
