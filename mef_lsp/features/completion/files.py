"""Paths in links, and references to entities."""

from __future__ import annotations

import os
import re

from mef_lsp.base.words import natural_order
from mef_lsp.edits.values import as_uri_path
from mef_lsp.features.completion.items import Category, Completion, CompletionRequest, Field, Suggestion
from mef_lsp.features.completion.names import MOST_NAMES
from mef_lsp.model.links import Address
from mef_lsp.workspace.paths import MEF_SUFFIXES

_SYSTEM_PATH = re.compile(r"""<!ENTITY\s+[^\s<>]+\s+SYSTEM\s+(["'])([^"'<>\r\n]*)\Z""")
_REST_OF_PATH = re.compile(r"""[^"'<>\r\n]*""")
_ENTITY_BEFORE = re.compile(r"&([\w.-]*)\Z")
_ENTITY_AFTER = re.compile(r"([\w.-]*;)?")
_LINKED_SUFFIXES = (*MEF_SUFFIXES, ".ent")
_REACH = 500


def path_completion(request: CompletionRequest, field: Field, *, is_uri: bool) -> Completion:
    head = field.typed[: max(field.typed.rfind("/"), field.typed.rfind("\\")) + 1]
    separator = head[-1:] or "/"
    field = field.after(head) if head else field
    query = field.typed.lower()
    own_name = "" if head.strip("./\\") or ".." in head else os.path.basename(request.document.key)
    entries = [
        (as_uri_path(name) if is_uri else name, is_folder)
        for name, is_folder in request.read_folder(
            Address(request.model.route_to(request.document.key), head or ".", is_uri)
        )
        if not name.startswith(".")
        and (is_folder or (name.lower().endswith(_LINKED_SUFFIXES) and name != own_name))
    ]
    is_incomplete = len(entries) > MOST_NAMES
    if is_incomplete:
        entries = [each for each in entries if query in each[0].lower()]
    entries.sort(key=lambda each: (not each[0].lower().startswith(query), each[1], natural_order(each[0])))
    items = [
        field.as_step(field.item(name, Category.FOLDER), separator)
        if is_folder
        else field.item(name, Category.FILE)
        for name, is_folder in entries[:MOST_NAMES]
    ]
    return Completion(items, is_incomplete)


def entity_path_field(request: CompletionRequest) -> Field | None:
    """The path in an entity's declaration, if the cursor is in one."""
    text, offset = request.document.text, request.offset
    before = _SYSTEM_PATH.search(text, max(0, offset - _REACH), offset)
    after = _REST_OF_PATH.match(text, offset, offset + _REACH)
    if before is None or after is None:
        return None
    closing = "" if text.startswith(before[1], after.end()) else before[1]
    return Field("", before.start(2), before[2], after[0], "", closing)


def entity_items(request: CompletionRequest) -> list[Suggestion] | None:
    """None unless the cursor follows an ampersand."""
    document, offset = request.document, request.offset
    before = _ENTITY_BEFORE.search(document.text, max(0, offset - _REACH), offset)
    after = _ENTITY_AFTER.match(document.text, offset, offset + _REACH)
    if before is None or after is None:
        return None
    notes = {name: entity.system or "" for name, entity in document.entities.items()} | {
        "amp": "&",
        "lt": "<",
    }
    return [
        Suggestion(name, Category.ENTITY, before.start(1), after.end(), f"{name};", note=note)
        for name, note in notes.items()
    ]
