"""Rename, and the edits that go with renaming a file."""

from __future__ import annotations

from lsprotocol import types

from mef_lsp.edits.change import RefusalError
from mef_lsp.features.rename.files import follow_moves
from mef_lsp.features.rename.subject import rename, subject_at
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.uris import path_of
from mef_lsp.server.lsp.workspace_edits import catch_up_with_disk, workspace_edit
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.server.server import MefServer

# A linked file may have any suffix, and a folder may hold such files.
_ANY_PATH = types.FileOperationRegistrationOptions(
    [types.FileOperationFilter(types.FileOperationPattern("**"), "file")]
)


def register(server: MefServer) -> None:
    convert = server.convert

    @server.feature(types.TEXT_DOCUMENT_PREPARE_RENAME)
    def prepare_rename(params: types.PrepareRenameParams) -> Json | None:
        view = server.view(params.text_document.uri)
        if view is None:
            return None
        try:
            subject = subject_at(server.index, view.document, convert.offset(view.document, params.position))
        except RefusalError as refusal:
            raise RequestError(str(refusal)) from None
        return (
            None if subject is None else {"range": convert.range(subject.span), "placeholder": subject.name}
        )

    @server.feature(types.TEXT_DOCUMENT_RENAME)
    def rename_at(params: types.RenameParams) -> Json | None:
        catch_up_with_disk(server)
        view = server.view(params.text_document.uri)
        if view is None or not view.models:
            return None
        offset = convert.offset(view.document, params.position)
        try:
            return workspace_edit(server, rename(server.index, view.document, offset, params.new_name))
        except RefusalError as refusal:
            raise RequestError(str(refusal)) from None

    @server.feature(types.WORKSPACE_WILL_RENAME_FILES, _ANY_PATH)
    def will_rename_files(params: types.RenameFilesParams) -> Json | None:
        catch_up_with_disk(server)
        pairs = [(path_of(each.old_uri), path_of(each.new_uri)) for each in params.files]
        change = follow_moves(server.index, {old: new for old, new in pairs if old and new})
        return workspace_edit(server, change) if change.edits else None
