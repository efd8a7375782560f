"""Code actions: quick fixes and refactorings."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import Any

from lsprotocol import types

from mef_lsp.checks.engine.report import Finding
from mef_lsp.checks.rules.names import outside
from mef_lsp.edits.change import RefusalError
from mef_lsp.edits.sharing import Sharing
from mef_lsp.features.actions import Offer, findings_at, quick_fixes, refactorings
from mef_lsp.server.handlers.diagram import ACTION_KIND, diagram_actions
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.findings import SOURCE, FindingConverter
from mef_lsp.server.lsp.workspace_edits import can_create_files, catch_up_with_disk, workspace_edit
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.server.server import MefServer, View
from mef_lsp.syntax.tree import Span

APPLY_COMMAND = "mef.applyAction"
_QUICK_FIX = "quickfix"
_EXTRACT = "refactor.extract"
_KINDS = [_QUICK_FIX, _EXTRACT, ACTION_KIND]
_MOST_MARKED = 10
_MOST_BYTES_AWAITED = 40_000_000


def _read_outsiders(server: MefServer, view: View) -> None:
    """Other files are read in the background, but whoever asks for a fix just once must not miss a link to one."""
    workspace = server.index
    for model in view.models:
        unread = outside.unread_files(workspace, model) if model.undefined_names() else []
        if unread and sum(map(workspace.catalogue.size_of, unread)) <= _MOST_BYTES_AWAITED:
            for _ in outside.read_outsiders(workspace, model):
                pass


def _offers(server: MefServer, kind: str, span: Span, marked: list[Span]) -> Iterator[Offer]:
    sharing = Sharing(server.index)
    if kind == _EXTRACT:
        return refactorings(sharing, span)
    return quick_fixes(sharing, findings_at(server.reporter.findings(span.document.key), span, marked))


class _Listing:
    """One answer. An action that is built later carries a ticket by which it is found again: no state is kept."""

    def __init__(self, server: MefServer, view: View, params: types.CodeActionParams) -> None:
        self._server, self._document, self._params = server, view.document, params
        self._client = server.supports("text_document.code_action") or types.CodeActionClientCapabilities()
        self._has_literals = self._client.code_action_literal_support is not None
        resolving = self._client.resolve_support
        can_resolve = bool(self._client.data_support and resolving and "edit" in resolving.properties)
        self._takes_edits = server.supports("workspace.apply_edit")
        self._can_wait = can_resolve if self._has_literals else self._takes_edits
        self._diagnostics: dict[int, list[Json]] = {}

    def items(self) -> Iterator[Json]:
        convert, context = self._server.convert, self._params.context
        span = convert.span(self._document, self._params.range)
        # Clients pass all, some or none of our diagnostics, so only their ranges are used.
        ours = [each for each in context.diagnostics if each.source in (None, SOURCE)]
        marked = [convert.span(self._document, each.range) for each in ours[:_MOST_MARKED]]
        for kind in (_QUICK_FIX, _EXTRACT):
            if not context.only or any(
                not each or f"{kind}.".startswith(f"{each}.") for each in context.only
            ):
                for offer in _offers(self._server, kind, span, marked):
                    if item := self._item(offer, kind, offer.finding.span if offer.finding else span):
                        yield item

    def _item(self, offer: Offer, kind: str, place: Span) -> Json | None:
        server, (action, finding) = self._server, offer
        if action.creates_a_file and not can_create_files(server):
            return None
        item: Json = {"title": action.title, "kind": kind}
        try:
            change = None if action.is_costly and self._can_wait else action.build()
        except RefusalError as refusal:
            is_shown = self._has_literals and kind == _EXTRACT and self._client.disabled_support
            return {**item, "disabled": {"reason": str(refusal)}} if is_shown else None
        if change and not any(change):
            return None
        uri = self._params.text_document.uri
        ticket = [uri, self._document.revision, kind, place.start, place.end, action.title]
        if not self._has_literals:
            command: Json = {"title": action.title, "command": APPLY_COMMAND, "arguments": [ticket]}
            # A client that declares nothing, such as a script, cannot be sent the edit later.
            if change and not self._takes_edits:
                command |= {"kind": kind, "edit": workspace_edit(server, change)}
            return command
        item.update({"edit": workspace_edit(server, change)} if change else {"data": ticket})
        if finding:
            item["diagnostics"] = self._diagnostics_of(finding)
        if action.is_preferred and self._client.is_preferred_support:
            item["isPreferred"] = True
        return item

    def _diagnostics_of(self, finding: Finding) -> list[Json]:
        """Without the related places: a fix for each of 400 candidates would list all 400 again."""
        if id(finding) not in self._diagnostics:
            bare = finding._replace(diagnostic=finding.diagnostic._replace(related=()))
            self._diagnostics[id(finding)] = [FindingConverter(self._server).one(bare)]
        return self._diagnostics[id(finding)]


def _redeem(server: MefServer, ticket: Any) -> Json:
    if not isinstance(ticket, list) or list(map(type, ticket)) != [str, int, str, int, int, str]:
        raise RequestError("this is not an action of mef-lsp", types.ErrorCodes.InvalidParams)
    catch_up_with_disk(server)
    uri, revision, kind, start, end, title = ticket
    view = server.view(uri)
    if view and view.document.revision == revision and 0 <= start <= end <= len(view.document.text):
        for action, _ in _offers(server, kind, Span(view.document, start, end), []):
            if action.title == title:
                try:
                    return workspace_edit(server, action.build())
                except RefusalError as refusal:
                    raise RequestError(str(refusal)) from None
    raise RequestError("the model has changed since this action was offered; ask for it again")


def register(server: MefServer) -> None:
    @server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(_KINDS, resolve_provider=True))
    def code_action(params: types.CodeActionParams) -> Generator[object, None, list[Json]]:
        is_automatic = params.context.trigger_kind == types.CodeActionTriggerKind.Automatic
        if is_automatic and server.scheduler.is_publishing:
            # Editors ask on every key, and that must not delay the key's diagnostics.
            buffer = server.buffers.by_uri.get(params.text_document.uri)
            version = buffer and buffer.version
            yield server.scheduler.after_diagnostics, (), None
            if buffer and buffer.version != version:
                raise RequestError("the text has changed", types.LSPErrorCodes.ContentModified)
        view = server.view(params.text_document.uri)
        if view is None or not view.models:
            return []
        if not is_automatic:
            _read_outsiders(server, view)
        return [*_Listing(server, view, params).items(), *diagram_actions(server, view, params)]

    @server.feature(types.CODE_ACTION_RESOLVE)
    def resolve(action: types.CodeAction) -> types.CodeAction | Json:
        if action.data is None or action.edit is not None:
            return action
        return {**server.protocol._converter.unstructure(action), "edit": _redeem(server, action.data)}

    @server.command(APPLY_COMMAND)
    async def apply_action(*arguments: Any) -> Json | None:
        edit = _redeem(server, arguments[0] if arguments else None)
        if not server.supports("workspace.apply_edit"):
            return edit
        structured = server.protocol._converter.structure(edit, types.WorkspaceEdit)
        await server.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(structured, arguments[0][-1]))
        return None
