"""Code actions: quick fixes and refactorings."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from typing import Any

from lsprotocol import types

from mef_lsp.base.words import clipped, printable
from mef_lsp.checks import outside
from mef_lsp.diagram.subjects import element_at, has_diagram
from mef_lsp.edits.sharing import Sharing
from mef_lsp.features.actions import Offer, findings_at, quick_fixes, refactorings, surroundings
from mef_lsp.features.explaining.results import subject_at
from mef_lsp.features.model_view.cursor import dependency_at
from mef_lsp.server.lsp import actions, blanks, custom
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.diagnostics import SOURCE
from mef_lsp.server.lsp.explaining import OPEN_EXPLANATION, SHOW_EXPLANATION
from mef_lsp.server.lsp.model_view import OPEN_DEPENDENTS, SHOW_DEPENDENTS
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.server.server import MefServer, View
from mef_lsp.syntax.tree import Span

_MOST_MARKED = 10
_MOST_BYTES_AWAITED = 40_000_000


def _read_outsiders(server: MefServer, view: View) -> None:
    """Read the files outside the model now, or the fix that links one would be missing from this answer."""
    workspace = server.workspace
    for model in view.models:
        unread = outside.unread_files(workspace, model) if model.undefined_names() else []
        if unread and sum(map(workspace.catalogue.size_of, unread)) <= _MOST_BYTES_AWAITED:
            for _ in outside.read_outsiders(workspace, model):
                pass


def _offers(server: MefServer, kind: str, span: Span, marked: list[Span]) -> Iterator[Offer]:
    sharing = Sharing(server.workspace)
    if kind == actions.EXTRACT:
        return refactorings(sharing, span)
    findings = findings_at(server.reporter.findings_within(surroundings(span, *marked)), span, marked)
    # A bare command can carry neither a snippet nor a second command.
    takes_blanks = bool(server.supports("text_document.code_action.code_action_literal_support", None)) and (
        blanks.takes_snippet_edits(server.convert) or server.has_client_command(blanks.FILL_BLANKS)
    )
    return quick_fixes(sharing, findings, takes_blanks)


def _is_asked_for(kind: str, only: Sequence[str] | None) -> bool:
    return not only or any(not each or f"{kind}.".startswith(f"{each}.") for each in only)


def _actions(server: MefServer, view: View, params: types.CodeActionParams) -> Iterator[Json | None]:
    convert, document, context = server.convert, view.document, params.context
    writer = actions.ActionWriter(
        convert, params.text_document.uri, server.workspace_edit, server.buffers.active
    )
    span = convert.span(document, params.range)
    # Clients pass all, some or none of our diagnostics, so only their ranges are used.
    ours = [each for each in context.diagnostics if each.source in (None, SOURCE)]
    marked = [convert.span(document, each.range) for each in ours[:_MOST_MARKED]]
    for kind in (actions.QUICK_FIX, actions.EXTRACT):
        for offer in _offers(server, kind, span, marked) if _is_asked_for(kind, context.only) else ():
            yield writer.offer(offer, kind, offer.finding.span if offer.finding else span, document.revision)
    offset = convert.offset(document, params.range.start)
    if _is_asked_for(actions.DIAGRAM, context.only) and any(
        has_diagram(model, element_at(model, document, offset)) for model in view.models
    ):
        name = custom.OPEN_DIAGRAM if server.has_client_command(custom.OPEN_DIAGRAM) else custom.SHOW_DIAGRAM
        yield writer.command("Open diagram", actions.DIAGRAM, name, params.range.start)
    if _is_asked_for(actions.DEPENDENTS, context.only) and (
        subject := dependency_at(view.models[0], document, offset)
    ):
        name = OPEN_DEPENDENTS if server.has_client_command(OPEN_DEPENDENTS) else SHOW_DEPENDENTS
        title = f"List what depends on '{clipped(printable(subject.name), 60)}'"
        yield writer.command(title, actions.DEPENDENTS, name, params.range.start)
    if _is_asked_for(actions.EXPLANATION, context.only) and (
        subject := subject_at(view.models[0], document, offset)
    ):
        name = OPEN_EXPLANATION if server.has_client_command(OPEN_EXPLANATION) else SHOW_EXPLANATION
        title = f"Explain '{clipped(printable(subject.name), 60)}'"
        yield writer.command(title, actions.EXPLANATION, name, params.range.start)


def _fields_for(server: MefServer, bookmark: actions.Bookmark) -> Json:
    server.catch_up_with_disk()
    return server.with_current_files(lambda: _built_again(server, bookmark))


def _built_again(server: MefServer, bookmark: actions.Bookmark) -> Json:
    uri, revision, kind, start, end, title = bookmark
    view = server.view(uri)
    if view and view.document.revision == revision and 0 <= start <= end <= len(view.document.characters):
        for action, _ in _offers(server, kind, Span(view.document, start, end), []):
            if action.title == title:
                return blanks.action_fields(server.convert, action.build(), server.workspace_edit)
    raise RequestError("the model has changed since this action was offered; ask for it again")


def register(server: MefServer) -> None:
    @server.feature(types.TEXT_DOCUMENT_CODE_ACTION, actions.OPTIONS)
    def code_action(params: types.CodeActionParams) -> Generator[object, None, list[Json]]:
        is_automatic = params.context.trigger_kind == types.CodeActionTriggerKind.Automatic
        if is_automatic and server.scheduler.is_publishing:
            # Editors ask on every key, and that must not delay the key's diagnostics.
            asked = server.snapshot(params.text_document.uri)
            yield server.scheduler.after_diagnostics, (), None
            asked.require_same_text()

        def offered() -> list[Json]:
            view = server.view(params.text_document.uri)
            if view is None or not view.models:
                return []
            if not is_automatic:
                _read_outsiders(server, view)
            return [*filter(None, _actions(server, view, params))]

        return server.with_current_files(offered)

    @server.feature(types.CODE_ACTION_RESOLVE)
    def resolve(action: types.CodeAction) -> types.CodeAction | Json:
        if action.data is None or action.edit is not None:
            return action
        return actions.with_edit(
            server.protocol, action, _fields_for(server, actions.read_bookmark(action.data))
        )

    @server.command(custom.APPLY_ACTION)
    async def apply_action(*arguments: Any) -> Json | None:
        bookmark = actions.read_bookmark(arguments[0] if arguments else None)
        edit: Json = _fields_for(server, bookmark)["edit"]
        if not server.supports("workspace.apply_edit"):
            return edit
        await server.client.apply_edit(edit, bookmark.title)
        return None
