"""A change with blanks to fill in: as the snippet edits of LSP 3.18, or as a plain edit and a client's command."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import count

from mef_lsp.edits.blanks import BLANK, blanks_after, without_blanks
from mef_lsp.edits.change import Change
from mef_lsp.server.lsp.convert import Converter, Json

FILL_BLANKS = "mef.fillBlanks"


def takes_snippet_edits(convert: Converter) -> bool:
    abilities = ("document_changes", "snippet_edit_support")
    return all(convert.supports(f"workspace.workspace_edit.{each}") for each in abilities)


def action_fields(convert: Converter, change: Change, write_edit: Callable[[Change], Json]) -> Json:
    """The `edit` of a code action, and its `command` if it needs one."""
    if not (blanks := blanks_after(change)):
        return {"edit": write_edit(change)}
    if takes_snippet_edits(convert):
        return {"edit": _with_snippets(write_edit(change))}
    arguments = [convert.uris.uri(blanks[0].document.key), [convert.range(each)["start"] for each in blanks]]
    command = {"title": "Type the values", "command": FILL_BLANKS, "arguments": arguments}
    return {"edit": write_edit(without_blanks(change)), "command": command}


def _with_snippets(edit: Json) -> Json:
    numbers = count(1)
    for each in (each for step in edit["documentChanges"] for each in step.get("edits", ())):
        if BLANK in each["newText"]:
            text = re.sub(r"[\\$}]", r"\\\g<0>", each.pop("newText"))
            each["snippet"] = {"kind": "snippet", "value": re.sub(BLANK, lambda _: f"${next(numbers)}", text)}
    return edit
