"""Changes as LSP text edits and workspace edits, in the richest form that the client takes."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from mef_lsp.edits.change import Change, Edit, by_file
from mef_lsp.server.lsp.convert import Converter, Json, Serialised, json_range, quoted
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

if TYPE_CHECKING:
    from mef_lsp.features.formatting import Replacement

_START = {"line": 0, "character": 0}
_NOTE = "confirm"


def can_create_files(convert: Converter) -> bool:
    operations = convert.supports("workspace.workspace_edit.resource_operations", None) or ()
    return bool(convert.supports("workspace.workspace_edit.document_changes")) and "create" in operations


def _may_be_misread(edits: list[Edit]) -> bool:
    """Editors ignore the XML declaration. One that takes a code page for UTF-8 saves its letters as U+FFFD."""
    document = edits[0].span.document
    if document.encoding.codec.startswith("utf") and not document.encoding_fault:
        return False
    return not (document.text.isascii() and all(edit.text.isascii() for edit in edits))


def can_confirm(convert: Converter) -> bool:
    """Whether the client asks the user before it makes an edit that is marked so."""
    abilities = ("document_changes", "change_annotation_support")
    return all(convert.supports(f"workspace.workspace_edit.{each}") for each in abilities)


def _note(change: Change, files: dict[str, list[Edit]], versions: dict[str, int]) -> Json | None:
    closed = [
        os.path.basename(key) for key, own in files.items() if key not in versions and _may_be_misread(own)
    ]
    labels = [change.warning, f"Not in UTF-8: {', '.join(closed)}" if closed else ""]
    note: Json = {"label": ". ".join(filter(None, labels)), "needsConfirmation": True}
    if closed:
        note["description"] = "Open each with its own encoding first, or saving it may damage its letters."
    return note if any(labels) else None


def workspace_edit(convert: Converter, change: Change, versions: dict[str, int]) -> Json:
    """`versions` are those of the open files, by key."""
    files = by_file(change.edits)
    note = _note(change, files, versions) if can_confirm(convert) else None
    # On every edit, so that the change is confirmed whole.
    marked = {"annotationId": _NOTE} if note else {}
    edits = {
        key: [{"range": convert.range(span), "newText": text, **marked} for span, text in own]
        for key, own in files.items()
    }
    if not convert.supports("workspace.workspace_edit.document_changes"):
        return {"changes": {convert.uris.uri(key): own for key, own in edits.items()}}
    steps: list[Json] = []
    for key, text in change.new_files.items():
        steps.append({"kind": "create", "uri": convert.uris.uri(key)})
        edits[key] = [{"range": {"start": _START, "end": _START}, "newText": text}]
    for key, own in edits.items():
        # With the version, a client refuses an edit to a text that has changed meanwhile.
        document = {"uri": convert.uris.uri(key), "version": versions.get(key)}
        steps.append({"textDocument": document, "edits": own})
    return {"documentChanges": steps, **({"changeAnnotations": {_NOTE: note}} if note else {})}


def text_edits(
    convert: Converter, document: Document, replacements: Iterable[Replacement | None]
) -> Serialised:
    at = convert.locator(document)
    for each in replacements:
        yield each and f'{{"range":{json_range(at(each.start), at(each.end))},"newText":{quoted(each.text)}}}'


def line_edits(convert: Converter, document: Document, replacements: list[Replacement]) -> list[Json]:
    return [
        {"range": convert.range(Span(document, start, end)), "newText": text}
        for start, end, text in replacements
    ]


def rename_range(convert: Converter, span: Span, name: str) -> Json:
    return {"range": convert.range(span), "placeholder": name}
