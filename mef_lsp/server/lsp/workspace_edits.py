"""Changes as LSP workspace edits, in the richest form that the client takes."""

from __future__ import annotations

import os

from mef_lsp.edits.change import Change, Edit, by_file
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer

_START = {"line": 0, "character": 0}
_ENCODING_NOTE = "encoding"


def can_create_files(server: MefServer) -> bool:
    operations = server.supports("workspace.workspace_edit.resource_operations", None) or ()
    return bool(server.supports("workspace.workspace_edit.document_changes")) and "create" in operations


def _may_be_misread(edits: list[Edit]) -> bool:
    """Editors ignore the XML declaration. One that takes a code page for UTF-8 saves its letters as U+FFFD."""
    document = edits[0].span.document
    if document.encoding.codec.startswith("utf") and not document.encoding_fault:
        return False
    return not (document.text.isascii() and all(edit.text.isascii() for edit in edits))


def _encoding_note(server: MefServer, files: dict[str, list[Edit]]) -> Json | None:
    abilities = ("document_changes", "change_annotation_support")
    if not all(server.supports(f"workspace.workspace_edit.{each}") for each in abilities):
        return None
    closed = [key for key, own in files.items() if key not in server.buffers.active and _may_be_misread(own)]
    if not closed:
        return None
    return {
        "label": f"Not in UTF-8: {', '.join(map(os.path.basename, closed))}",
        "description": "Open each with its own encoding first, or saving it may damage its letters.",
        "needsConfirmation": True,
    }


def workspace_edit(server: MefServer, change: Change) -> Json:
    files = by_file(change.edits)
    note = _encoding_note(server, files)
    # On every edit, so that the change is confirmed whole.
    marked = {"annotationId": _ENCODING_NOTE} if note else {}
    edits = {
        key: [{"range": server.convert.range(span), "newText": text, **marked} for span, text in own]
        for key, own in files.items()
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
    return {"documentChanges": steps, **({"changeAnnotations": {_ENCODING_NOTE: note}} if note else {})}


def catch_up_with_disk(server: MefServer) -> None:
    """An edit to a closed file has no version to guard it, so it must not be made from an old reading."""
    if changed := [key for found in server.index.find_changes() for key in found]:
        server.index.changed_on_disk(changed)
        server.changed()
