"""Explanations: as data for a client with a panel, and as a page to open for any other."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from lsprotocol import types

from mef_lsp.analysis.explanation.explanation import Explanation, Wanted, plain_text
from mef_lsp.analysis.explanation.failure import failure_of
from mef_lsp.analysis.explanation.table import as_csv
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.base.words import counted
from mef_lsp.features.explaining.page import ExplanationPage
from mef_lsp.features.explaining.results import SUMS, name_of, named, subject_at, targets_of, title_of
from mef_lsp.features.explaining.tables import cut_sets_by_key
from mef_lsp.model.model import Model
from mef_lsp.server.background.probabilities import probabilities
from mef_lsp.server.lsp import custom, explaining
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.explaining import ExplanationRequest
from mef_lsp.server.rpc.protocol import RawJson, RequestError
from mef_lsp.server.server import MefServer
from mef_lsp.server.snapshot import Snapshot
from mef_lsp.server.temporary import show_file

_PANEL_SECONDS = 0.3  # how long an answer waits for the work; a panel asks again when the rest arrives
# A sum may take minutes, so it gives way to other work, and lapses unless a request keeps asking for it.
_LEASE_SECONDS = 6.0
_MOST_ON_A_PAGE = 10


class _Found(NamedTuple):
    model_key: str
    model: Model
    target: Target


class _Explanations:
    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._numbers = probabilities(server)
        self._sent: Explanation | None = None  # the last whose content went out, since the last change
        self._version = 0
        self._is_shown = False
        server.on_change.append(self._changed)

    def _changed(self) -> None:
        """The client cannot see a change to a closed file, and must not go on showing old numbers."""
        if self._is_shown:
            self._server.protocol.notify(custom.PROBABILITIES_CHANGED)
        self._sent, self._is_shown = None, False

    def _models(self, uri: str) -> dict[str, Model]:
        workspace = self._server.workspace
        plans = workspace.plans_of(self._server.uris.key(uri))
        self._server.pins.hold(self, plans)  # none of their files need be open
        self._server.pins.hold_for_request(plans)
        return {custom.model_key(plan): workspace.model(plan) for plan in plans}

    async def _at(self, uri: str, position: types.Position, asked: Snapshot) -> list[_Found]:
        asked.require_same_text()
        server, found = self._server, []
        models, snapshot = self._models(uri), server.snapshot()
        for key, model in models.items():
            document = model.documents.get(server.uris.key(uri))
            if document and (
                subject := subject_at(model, document, server.convert.offset(document, position))
            ):
                targets = await snapshot.run(targets_of(model, server.workspace.settings_of(model), subject))
                found += [_Found(key, model, each) for each in targets]
        return found

    async def _named(self, request: ExplanationRequest) -> _Found | None:
        models, snapshot = self._models(request.uri), self._server.snapshot()
        for key in [request.model] if request.model in models else models:
            settings = self._server.workspace.settings_of(models[key])
            if target := await snapshot.run(named(models[key], settings, request.result)):
                return _Found(key, models[key], target)
        return None

    async def _explained(self, found: _Found, wanted: Wanted, seconds: float) -> Explanation | None:
        _, model, target = found
        snapshot, lease = self._server.snapshot(), _lease_of(target)
        await self._numbers.wait(model, [target], seconds, lease, wanted)
        snapshot.require_current()
        return self._numbers.explain(model, target, wanted, lease)

    async def _awaited(self, found: _Found, wanted: Wanted) -> Explanation:
        while True:
            if explanation := await self._explained(found, wanted, _LEASE_SECONDS / 2):
                return explanation

    async def results_at(self, uri: str, position: types.Position) -> list[Json]:
        found = await self._server.until_current(partial(self._at, uri, position, self._server.snapshot(uri)))
        return [explaining.choice(*each) for each in found]

    async def explanation(self, request: ExplanationRequest) -> RawJson | None:
        return await self._server.until_current(partial(self._so_far, request))

    async def _so_far(self, request: ExplanationRequest) -> RawJson | None:
        """A sum over initiating events comes in stages, since its sequences take much longer than its cut sets."""
        self._is_shown = True
        found = await self._named(request)
        if found is None:
            return None
        _, model, target = found
        snapshot = self._server.snapshot()
        stages = {"cut sets and importance": Wanted(request.cut_sets)}
        if target.subject.kind in SUMS:
            stages = {
                "cut sets and importance": Wanted(request.cut_sets, contributors=False),
                "sequences": Wanted(request.cut_sets),
            }
        known, pending, progress = None, None, None
        for stage, wanted in stages.items():
            explanation = await self._explained(found, wanted, _PANEL_SECONDS)
            if explanation is None:
                pending, progress = stage, self._numbers.progress(model, target, wanted)
                break
            known = explanation
        result = known.result if known else self._numbers.ask(model, target, _lease_of(target))
        fields = explaining.heading(self._server.convert, model, target, result)
        fields |= explaining.work_left(pending if result else "value", progress)
        if known is None and result and result.parts:
            known = Explanation(target, result)
        if known is None:
            return explaining.answer(fields)
        if known == self._sent and request.version == self._version:
            return explaining.answer(fields, self._version)
        settings = self._server.workspace.settings_of(model)
        content = await snapshot.run(explaining.content(self._server.convert, model, settings, known))
        self._sent, self._version = known, self._version + 1
        return explaining.answer(fields, self._version, content)

    async def csv(self, request: ExplanationRequest) -> Json | None:
        async def attempt() -> Json | None:
            found = await self._named(request)
            if found is None:
                return None
            explanation = await self._awaited(found, Wanted(request.cut_sets))
            return explaining.csv(as_csv(found.model, [explanation]))

        return await self._server.until_current(attempt)

    async def cut_set(self, request: ExplanationRequest) -> Json | None:
        async def attempt() -> Json | None:
            server, found = self._server, await self._named(request)
            if found is None:
                return None
            _, model, target = found
            wanted = Wanted(request.cut_sets, contributors=target.subject.kind not in SUMS)
            explanation, snapshot = await self._awaited(found, wanted), server.snapshot()
            keyed = await snapshot.gather(cut_sets_by_key(explanation))
            cut_set = next((each for key, each in keyed if key == request.cut_set), None)
            if cut_set is None:
                return None
            settings, reported = server.workspace.settings_of(model), server.reporter.reported(model)
            failure = await snapshot.run(
                failure_of(partial(Problems, model, settings, reported), target, cut_set)
            )
            return explaining.failure(server.convert, model, cut_set, failure)

        return await self._server.until_current(attempt)

    async def page(self, uri: str, position: types.Position) -> tuple[str, str]:
        """Its title and its text. Its results are kept by name, so that edits meanwhile do not lose them."""
        server = self._server
        chosen = await server.until_current(partial(self._at, uri, position, server.snapshot(uri)))
        requests = [ExplanationRequest(uri, each.model_key, name_of(each.target)) for each in chosen]

        async def attempt() -> tuple[str, str]:
            page, titles = ExplanationPage(lambda each: server.convert.address(each.name_span)), []
            for request in requests[:_MOST_ON_A_PAGE]:
                if found := await self._named(request):
                    explanation = await self._awaited(found, Wanted(request.cut_sets))
                    settings = server.workspace.settings_of(found.model)
                    await server.snapshot().run(page.add(found.model, settings, explanation))
                    titles.append(plain_text(title_of(found.target)))
            if not titles:
                raise RequestError("there is no gate, sequence or consequence here to explain")
            if rest := requests[_MOST_ON_A_PAGE:]:
                page.add_note(
                    f"Left out: {counted(len(rest), 'more result')}. `mef-lsp explain` gives them all."
                )
            return titles[0], page.render()

        return await self._server.until_current(attempt)


def _lease_of(target: Target) -> float | None:
    return _LEASE_SECONDS if target.subject.kind in SUMS else None


def register(server: MefServer) -> None:
    explanations = _Explanations(server)

    @server.feature(explaining.RESULTS_AT)
    async def results_at(params: Any) -> list[Json]:
        return await explanations.results_at(*custom.read_position(params))

    @server.feature(explaining.EXPLANATION)
    async def explanation(params: Any) -> RawJson | None:
        return await explanations.explanation(explaining.read_request(params))

    @server.feature(explaining.EXPLANATION_CSV)
    async def csv(params: Any) -> Json | None:
        return await explanations.csv(explaining.read_request(params))

    @server.feature(explaining.CUT_SET)
    async def cut_set(params: Any) -> Json | None:
        return await explanations.cut_set(explaining.read_request(params))

    @server.command(explaining.SHOW_EXPLANATION)
    async def show_explanation(*arguments: Any) -> Json:
        title, text = await explanations.page(*custom.read_position_arguments(arguments))
        return custom.written_file(
            await show_file(server, "explanation", f"Explanation of {title}", ".md", text)
        )
