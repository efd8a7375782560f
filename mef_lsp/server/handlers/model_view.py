"""The Model view, and what depends on an event."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from lsprotocol import types

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.base.steps import Steps
from mef_lsp.base.words import natural_order
from mef_lsp.features.model_view.contents import Contents, Row, Section
from mef_lsp.features.model_view.cursor import definitions_around, dependency_at
from mef_lsp.features.model_view.listing import Lister
from mef_lsp.features.model_view.page import dependents_page
from mef_lsp.model.symbols import Definition
from mef_lsp.server.background.probabilities import probabilities
from mef_lsp.server.lsp import custom, model_view
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.server.server import MefServer
from mef_lsp.server.temporary import show_file
from mef_lsp.syntax.document import Document
from mef_lsp.workspace.membership import ModelPlan

T = TypeVar("T")

# A view that is still shown asks again within this time, and so keeps its numbers being computed.
_LEASE_SECONDS = 5.0
# An edit leaves most numbers as they were. Waiting a moment for them keeps the rows from flickering.
_AFTER_EDIT_SECONDS, _RECALL_SECONDS = 2.0, 0.15


class _ModelView:
    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._listers: dict[str, Lister] = {}  # by the model's key
        self._plans: dict[str, ModelPlan] = {}  # likewise

    async def rows(self, request: model_view.RowsRequest) -> Json | None:
        if not request.parent:
            await self._server.scheduler.lull()
            return self._models(request)

        pending: list[Target] = []

        def find() -> ModelPlan | None:
            plans = [*self._plans_of(request.uri), *self._server.workspace.plans()]
            return next((each for each in plans if custom.model_key(each) == request.parent[0]), None)

        def work(lister: Lister, plan: ModelPlan) -> Steps[Json | None]:
            listing = yield from lister.listing(request.parent[1:], request.query)
            rows, pending[:] = [], []
            for line in listing.lines if listing else ():
                target = line.figure.target if line.figure.is_pending else None
                pending.extend([target] if target else [])
                progress = target and probabilities(self._server).progress(lister.contents.model, target)
                rows.append(model_view.row(self._server.convert, request.parent, line, progress))
                yield
            return None if listing is None else model_view.rows(rows, listing.total, listing.unranked)

        answer = await self._run(find, work)
        is_after_edit = time.monotonic() < self._server.buffers.last_edit + _AFTER_EDIT_SECONDS
        # The view may have turned to another model meanwhile.
        if pending and is_after_edit and (lister := self._listers.get(request.parent[0])):
            model = lister.contents.model
            await probabilities(self._server).wait(model, pending, _RECALL_SECONDS, _LEASE_SECONDS)
            answer = await self._run(find, work)
        return answer

    async def row_at(self, uri: str, position: types.Position) -> Json | None:
        def work(lister: Lister, plan: ModelPlan, document: Document, offset: int) -> Steps[Json | None]:
            for definition in definitions_around(lister.contents.model, document, offset):
                if keys := (yield from lister.contents.keys_to(definition)):
                    return model_view.row_id(plan, keys)
            return None

        return await self._at(uri, position, work)

    async def about_dependency(
        self, uri: str, position: types.Position, answer: Callable[[Lister, ModelPlan, Definition], Steps[T]]
    ) -> T | None:
        def work(lister: Lister, plan: ModelPlan, document: Document, offset: int) -> Steps[T | None]:
            subject = dependency_at(lister.contents.model, document, offset)
            return None if subject is None else (yield from answer(lister, plan, subject))

        return await self._at(uri, position, work)

    def _plans_of(self, uri: str | None) -> list[ModelPlan]:
        return self._server.workspace.plans_of(self._server.uris.key(uri)) if uri else []

    def _models(self, request: model_view.RowsRequest) -> Json:
        """The top rows: the document's models, or else all of the workspace's. None is indexed for this."""
        workspace = self._server.workspace
        plans = sorted(
            self._plans_of(request.uri) or workspace.plans(), key=lambda plan: natural_order(plan.name)
        )
        keys = set(map(custom.model_key, plans))
        self._listers = {key: each for key, each in self._listers.items() if key in keys}
        self._plans = {key: each for key, each in self._plans.items() if key in keys}
        self._server.pins.hold(self, self._plans.values())
        return model_view.model_rows(plans[: request.query.limit], len(plans))

    async def _at(
        self,
        uri: str,
        position: types.Position,
        work: Callable[[Lister, ModelPlan, Document, int], Steps[T | None]],
    ) -> T | None:
        server, asked = self._server, self._server.snapshot(uri)

        def at_cursor(lister: Lister, plan: ModelPlan) -> Steps[T | None]:
            asked.require_same_text()
            document = lister.contents.model.documents.get(server.uris.key(uri))
            if document is None:
                return None
            return (yield from work(lister, plan, document, server.convert.offset(document, position)))

        return await self._run(lambda: next(iter(self._plans_of(uri)), None), at_cursor)

    async def _run(
        self, find: Callable[[], ModelPlan | None], work: Callable[[Lister, ModelPlan], Steps[T | None]]
    ) -> T | None:
        async def attempt() -> T | None:
            plan = find()
            if plan is None:
                return None
            lister = self._lister(plan)
            return await self._server.snapshot().run(work(lister, plan))

        return await self._server.until_current(attempt)

    def _lister(self, plan: ModelPlan) -> Lister:
        server, key = self._server, custom.model_key(plan)
        self._plans[key] = plan
        server.pins.hold(self, self._plans.values())
        server.pins.hold_for_request([plan])
        model = server.workspace.model(plan)
        reported = server.reporter.reported(model)
        if key not in self._listers or self._listers[key].contents.reported is not reported:
            contents = Contents(model, server.workspace.settings_of(model), reported)
            self._listers[key] = Lister(
                contents, partial(probabilities(server).ask, model, lease=_LEASE_SECONDS)
            )
        return self._listers[key]


def register(server: MefServer) -> None:
    view = _ModelView(server)

    @server.feature(model_view.ROWS)
    async def rows(params: Any) -> Json | None:
        return await view.rows(model_view.read_rows_request(params))

    @server.feature(model_view.ROW_AT)
    async def row_at(params: Any) -> Json | None:
        return await view.row_at(*custom.read_position(params))

    @server.feature(model_view.DEPENDENTS)
    async def dependents(params: Any) -> Json | None:
        def root(lister: Lister, plan: ModelPlan, subject: Definition) -> Steps[Json]:
            yield
            return model_view.dependents_root(plan, Row(subject, Section.DEPENDENTS).key, subject)

        return await view.about_dependency(*custom.read_position(params), root)

    @server.command(model_view.SHOW_DEPENDENTS)
    async def show_dependents(*arguments: Any) -> Json:
        def page(lister: Lister, plan: ModelPlan, subject: Definition) -> Steps[tuple[str, str]]:
            link = partial(model_view.link_to, server.convert)
            return subject.public_name, (yield from dependents_page(lister.contents, subject, link))

        found = await view.about_dependency(*custom.read_position_arguments(arguments), page)
        if found is None:
            raise RequestError("there is no event, parameter or CCF group here")
        name, text = found
        return custom.written_file(await show_file(server, "list", f"Dependents of {name}", ".md", text))
