"""Code actions: quick fixes and refactorings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from lsprotocol import types

from mef_lsp.features.actions import Offer, findings_at, quick_fixes, refactorings
from mef_lsp.features.edits.change import Change, RefusalError
from mef_lsp.features.edits.sharing import Sharing
from mef_lsp.server.convert import Json
from mef_lsp.server.findings import FindingConverter
from mef_lsp.server.handlers.diagram import ACTION_KIND, diagram_actions
from mef_lsp.server.protocol import RequestError
from mef_lsp.server.server import MefServer, View
from mef_lsp.server.workspace_edits import can_create_files, catch_up_with_disk, workspace_edit
from mef_lsp.syntax.tree import Span

APPLY_COMMAND = "mef.applyAction"
_QUICK_FIX = "quickfix"
_EXTRACT = "refactor.extract"
_KINDS = [_QUICK_FIX, _EXTRACT, ACTION_KIND]


class _Actions:
    """An action that is built later carries a ticket, from which it is found again. No state is kept."""

    def __init__(self, server: MefServer) -> None:
        self._server = server

    def _supports(self, capability: str) -> Any:
        return self._server.supports(f"text_document.code_action.{capability}", None)

    def listed(self, view: View, params: types.CodeActionParams) -> Iterator[Json]:
        server, context = self._server, params.context
        span = server.convert.span(view.document, params.range)
        marked = [
            server.convert.span(view.document, each.range)
            for each in context.diagnostics[:50]
            if each.source in (None, "mef")
        ]
        for kind in (_QUICK_FIX, _EXTRACT):
            if not context.only or any(
                f"{kind}.".startswith(f"{each}.") or not each for each in context.only
            ):
                for offer in self._offers(kind, span, marked):
                    place = offer.finding.span if offer.finding else span
                    ticket = [
                        params.text_document.uri,
                        view.document.revision,
                        kind,
                        *place[1:],
                        offer.action.title,
                    ]
                    if (item := self._item(offer, kind, ticket)) is not None:
                        yield item

    def _offers(self, kind: str, span: Span, marked: list[Span]) -> Iterator[Offer]:
        sharing = Sharing(self._server.index)
        if kind == _EXTRACT:
            return refactorings(sharing, span)
        return quick_fixes(
            sharing, findings_at(self._server.reporter.findings(span.document.key), span, marked)
        )

    def _item(self, offer: Offer, kind: str, ticket: list[Any]) -> Json | None:
        server, action = self._server, offer.action
        has_literals, resolving = (
            self._supports("code_action_literal_support"),
            self._supports("resolve_support"),
        )
        can_resolve = (
            has_literals and resolving and "edit" in resolving.properties and self._supports("data_support")
        )
        item: Json = {"title": action.title, "kind": kind}
        change = None
        try:
            if not action.is_costly or (has_literals and not can_resolve):
                change = action.build()
        except RefusalError as refusal:
            is_shown = has_literals and kind == _EXTRACT and self._supports("disabled_support")
            return {**item, "disabled": {"reason": str(refusal)}} if is_shown else None
        if change and (not any(change) or (change.new_files and not can_create_files(server))):
            return None
        if not has_literals:
            command = {"title": action.title, "command": APPLY_COMMAND, "arguments": [ticket]}
            return command if server.supports("workspace.apply_edit") else None
        item.update({"edit": workspace_edit(server, change)} if change else {"data": ticket})
        if offer.finding:
            diagnostic = offer.finding._replace(diagnostic=offer.finding.diagnostic._replace(related=()))
            item["diagnostics"] = [FindingConverter(server).one(diagnostic)]
        if action.is_preferred and self._supports("is_preferred_support"):
            item["isPreferred"] = True
        return item

    def redeem(self, ticket: Any) -> Json:
        if not isinstance(ticket, list) or list(map(type, ticket)) != [str, int, str, int, int, str]:
            raise RequestError("this is not an action of mef-lsp", types.ErrorCodes.InvalidParams)
        catch_up_with_disk(self._server)
        uri, revision, kind, start, end, title = ticket
        view = self._server.view(uri)
        change: Change | None = None
        if view and view.document.revision == revision and 0 <= start <= end <= len(view.document.text):
            offers = self._offers(kind, Span(view.document, start, end), [])
            try:
                change = next((each.action.build() for each in offers if each.action.title == title), None)
            except RefusalError as refusal:
                raise RequestError(str(refusal)) from None
        if change is None:
            raise RequestError("the model has changed since this action was offered; ask for it again")
        return workspace_edit(self._server, change)


def register(server: MefServer) -> None:
    actions = _Actions(server)

    @server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(_KINDS, resolve_provider=True))
    def code_action(params: types.CodeActionParams) -> list[Json]:
        view = server.view(params.text_document.uri)
        if view is None or not view.models:
            return []
        return [*actions.listed(view, params), *diagram_actions(server, view, params)]

    @server.feature(types.CODE_ACTION_RESOLVE)
    def resolve(action: types.CodeAction) -> types.CodeAction | Json:
        if action.data is None or action.edit is not None:
            return action
        return {**server.protocol._converter.unstructure(action), "edit": actions.redeem(action.data)}

    @server.command(APPLY_COMMAND)
    async def apply_action(*arguments: Any) -> None:
        edit = actions.redeem(arguments[0] if arguments else None)
        request = {"label": arguments[0][-1], "edit": edit}
        await server.protocol.send_request_async(types.WORKSPACE_APPLY_EDIT, request)
