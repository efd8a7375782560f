"""Code actions, as literals or as commands, with their edits or with a bookmark to get them later."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import Any, NamedTuple

from lsprotocol import types

from mef_lsp.checks.engine.diagnostic import Finding
from mef_lsp.edits.change import Change, RefusalError
from mef_lsp.features.actions import Offer
from mef_lsp.server.lsp.blanks import action_fields
from mef_lsp.server.lsp.convert import Converter, Json
from mef_lsp.server.lsp.custom import APPLY_ACTION
from mef_lsp.server.lsp.diagnostics import DiagnosticWriter
from mef_lsp.server.lsp.edits import can_create_files
from mef_lsp.server.rpc.protocol import Protocol, RequestError
from mef_lsp.syntax.tree import Span

QUICK_FIX, EXTRACT = "quickfix", "refactor.extract"
DIAGRAM, DEPENDENTS, EXPLANATION = "source.diagram", "source.dependents", "source.explanation"
OPTIONS = types.CodeActionOptions(
    [QUICK_FIX, EXTRACT, DIAGRAM, DEPENDENTS, EXPLANATION], resolve_provider=True
)


class Bookmark(NamedTuple):
    """All that is needed to find an offered action again, so that the server keeps no state."""

    uri: str
    revision: int
    kind: str
    start: int
    end: int
    title: str


def read_bookmark(data: Any) -> Bookmark:
    if not isinstance(data, list) or list(map(type, data)) != [str, int, str, int, int, str]:
        raise RequestError("this is not an action of mef-lsp", types.ErrorCodes.InvalidParams)
    return Bookmark(*data)


def with_edit(protocol: Protocol, action: types.CodeAction, fields: Json) -> Json:
    return {**protocol.unstructure(action), **fields}


class ActionWriter:
    """Writes the actions of one answer."""

    def __init__(
        self, convert: Converter, uri: str, write_edit: Callable[[Change], Json], open_keys: Container[str]
    ) -> None:
        self._open_keys = open_keys
        self._convert, self._uri, self._write_edit = convert, uri, write_edit
        self._client = convert.supports("text_document.code_action") or types.CodeActionClientCapabilities()
        self._has_literals = self._client.code_action_literal_support is not None
        resolving = self._client.resolve_support
        can_resolve = bool(self._client.data_support and resolving and "edit" in resolving.properties)
        self._takes_edits = convert.supports("workspace.apply_edit")
        self._can_wait = can_resolve if self._has_literals else self._takes_edits
        self._diagnostics: dict[int, list[Json]] = {}

    def command(self, title: str, kind: str, name: str, position: types.Position) -> Json:
        command = {"title": title, "command": name, "arguments": [self._uri, position]}
        return {"title": title, "kind": kind, "command": command} if self._has_literals else command

    def offer(self, offer: Offer, kind: str, place: Span, revision: int) -> Json | None:
        action, finding = offer
        if action.creates_a_file and not can_create_files(self._convert):
            return None
        item: Json = {"title": action.title, "kind": kind}
        try:
            change = None if action.is_costly and self._can_wait else action.build()
        except RefusalError as refusal:
            is_shown = self._has_literals and kind == EXTRACT and self._client.disabled_support
            return {**item, "disabled": {"reason": str(refusal)}} if is_shown else None
        if change and not any(change):
            return None
        if (
            change
            and self._can_wait
            and any(each.span.document.key not in self._open_keys for each in change.edits)
        ):
            # No version guards a closed file while the menu is open, so the edit is made once it is chosen.
            change = None
        bookmark = Bookmark(self._uri, revision, kind, place.start, place.end, action.title)
        if not self._has_literals:
            command: Json = {"title": action.title, "command": APPLY_ACTION, "arguments": [bookmark]}
            # A client that declares nothing, such as a script, cannot be sent the edit later.
            if change and not self._takes_edits:
                command |= {"kind": kind, "edit": self._write_edit(change)}
            return command
        item.update(action_fields(self._convert, change, self._write_edit) if change else {"data": bookmark})
        if finding:
            item["diagnostics"] = self._diagnostics_of(finding)
        if action.is_preferred and self._client.is_preferred_support:
            item["isPreferred"] = True
        return item

    def _diagnostics_of(self, finding: Finding) -> list[Json]:
        """Without the related places: a fix for each of 400 candidates would list all 400 again."""
        if id(finding) not in self._diagnostics:
            bare = finding._replace(diagnostic=finding.diagnostic._replace(related=()))
            self._diagnostics[id(finding)] = [DiagnosticWriter(self._convert).one(bare)]
        return self._diagnostics[id(finding)]
