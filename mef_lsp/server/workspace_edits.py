"""Changes as LSP workspace edits, in the richest form that the client takes."""

from __future__ import annotations

from mef_lsp.features.edits.change import Change, by_file
from mef_lsp.server.convert import Json
from mef_lsp.server.server import MefServer

_START = {"line": 0, "character": 0}


def can_create_files(server: MefServer) -> bool:
    operations = server.supports("workspace.workspace_edit.resource_operations", None) or ()
    return bool(server.supports("workspace.workspace_edit.document_changes")) and "create" in operations


def workspace_edit(server: MefServer, change: Change) -> Json:
    edits = {
        key: [{"range": server.convert.range(span), "newText": text} for span, text in own]
        for key, own in by_file(change.edits).items()
    }
    if not server.supports("workspace.workspace_edit.document_changes"):
        return {"changes": {server.uris.uri(key): own for key, own in edits.items()}}
    steps: list[Json] = []
    for key, text in change.new_files.items():
        steps.append({"kind": "create", "uri": server.uris.uri(key)})
        edits[key] = [{"range": {"start": _START, "end": _START}, "newText": text}]
    for key, own in edits.items():
        # With the version, a client refuses an edit to a text that has changed meanwhile.
        buffer = server.buffers.active.get(key)
        document = {"uri": server.uris.uri(key), "version": buffer.version if buffer else None}
        steps.append({"textDocument": document, "edits": own})
    return {"documentChanges": steps}


def catch_up_with_disk(server: MefServer) -> None:
    """An edit to a closed file has no version to guard it, so it must not be made from an old reading."""
    if changed := [key for found in server.index.find_changes() for key in found]:
        server.index.changed_on_disk(changed)
        server.changed()
