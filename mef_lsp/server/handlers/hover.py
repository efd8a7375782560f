"""Hover."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Generator
from typing import Any

from lsprotocol import types

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.features.hover.dispatch import Hover, hover
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.server.background.baselines import baselines
from mef_lsp.server.background.hover_explanations import WANTED, HoverExplanations
from mef_lsp.server.background.probabilities import WAIT_SECONDS, probabilities
from mef_lsp.server.lsp import custom, explaining, reading
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer
from mef_lsp.server.snapshot import Snapshot

# For this long after a keystroke, a hover answers at once with the numbers that are known.
_TYPING_SECONDS = 1.0
# In a larger model numbers take longer than anyone would hold a pointer still, so a hover hardly waits for them.
_SMALL_MODEL = 1000  # gates and basic events
_LARGE_MODEL_SECONDS = 0.005
_LATE_SECONDS = 120.0
_LATE_SECONDS_FOR_EVENT = 3.0  # then it makes do with the results that are explained
_HEAD_START_SECONDS = 0.05  # of the hover itself, which a client may send after its late requests
# How long explanations are worked on after a hover, and after a request that is still waiting renewed them.
_HOVER_LEASE = 30.0
_WAITING_LEASE = 4.0

_Missing = dict[Model, list[Target]]


class _Hovers:
    def __init__(self, server: MefServer) -> None:
        self._server = server

    def found(
        self, uri: str, position: types.Position, explanations: HoverExplanations | None = None
    ) -> tuple[Hover | None, _Missing]:
        """With the results that are known, and asks for the others."""
        server = self._server
        missing: _Missing = {}

        def number(model: Model, target: Target) -> Result | None:
            result = baselines(server).ask(model, target)
            if result is None:
                missing.setdefault(model, []).append(target)
            return result

        view = server.view(uri)
        if view is None:
            return None, missing
        models = [
            (each, server.workspace.settings_of(each), server.reporter.reported(each)) for each in view.models
        ]
        offset = server.convert.offset(view.document, position)
        markdown = reading.hovers_take_markdown(server.convert)
        return hover(models, view.document, offset, number, explanations, markdown=markdown), missing

    def patience(self, missing: _Missing) -> float:
        """How long the first answer waits for them."""
        if not missing or time.monotonic() < self._server.buffers.last_edit + _TYPING_SECONDS:
            return 0.0
        size = max(len(each.all_of(Kind.GATE)) + len(each.all_of(Kind.BASIC_EVENT)) for each in missing)
        if size <= _SMALL_MODEL:
            return WAIT_SECONDS
        return 0.0 if probabilities(self._server).is_cold else _LARGE_MODEL_SECONDS

    async def wait(self, missing: _Missing, asked: Snapshot, seconds: float) -> bool:
        """Whether any result came, or anything changed."""
        numbers, deadline = probabilities(self._server), time.monotonic() + seconds
        for model, targets in missing.items():
            if asked.is_current:
                await numbers.wait(model, targets, deadline - time.monotonic())
        return not asked.is_current or any(
            numbers.ask(model, each) for model in missing for each in missing[model]
        )

    async def late_numbers(self, uri: str, position: types.Position) -> Hover | None:
        """The hover with all its results, unless its first answer had them."""
        asked = self._server.snapshot(uri)
        _, missing = self.found(uri, position)
        await self.wait(missing, asked, self.patience(missing))
        _, missing = self.found(uri, position)
        if not missing:
            return None
        await self.wait(missing, asked, _LATE_SECONDS)
        return self.found(uri, position)[0] if asked.is_current else None

    async def late_explanation(self, uri: str, position: types.Position) -> Hover | None:
        """The hover with its explanations, unless the model changes first."""
        server, asked = self._server, self._server.snapshot(uri)
        await asyncio.sleep(_HEAD_START_SECONDS)
        await server.scheduler.lull()
        if not asked.is_current:
            return None
        explanations = HoverExplanations(server, uri, tells=True)
        found, _ = self.found(uri, position, explanations)
        if not explanations.missing:
            return found
        numbers = probabilities(server)
        deadline = time.monotonic() + (
            _LATE_SECONDS_FOR_EVENT if explanations.is_for_event else _LATE_SECONDS
        )
        for model, targets in explanations.missing.items():
            while (
                asked.is_current
                and time.monotonic() < deadline
                and not all(numbers.explain(model, each, WANTED, _WAITING_LEASE) for each in targets)
            ):
                await numbers.wait(model, targets, _WAITING_LEASE / 4, _WAITING_LEASE, WANTED)
        if not asked.is_current:
            return None
        return self.found(uri, position, HoverExplanations(server, uri, tells=True))[0]


def register(server: MefServer) -> None:
    hovers = _Hovers(server)

    # A generator starts at once, where a coroutine would start after the edits that came in behind it.
    @server.feature(types.TEXT_DOCUMENT_HOVER)
    def on_hover(params: types.HoverParams) -> Generator[object, bool, Json | None]:
        uri = params.text_document.uri
        tells = not server.option("asksForLateExplanations", False)
        explanations = HoverExplanations(server, uri, tells=tells)
        found, missing = hovers.found(uri, params.position, explanations)
        if seconds := hovers.patience(missing):
            asked = server.snapshot(uri)
            has_news = yield hovers.wait, (missing, asked, seconds), None
            asked.require_same_text()
            if has_news:
                explanations = HoverExplanations(server, uri, tells=tells)
                found, _ = hovers.found(uri, params.position, explanations)
        else:
            for model, targets in missing.items():
                probabilities(server).put_first(model, targets)
        explanations.ask_for_missing(_HOVER_LEASE)
        return found and reading.hover(server.convert, found.text, found.span)

    @server.feature(custom.LATE_NUMBERS)
    async def late_numbers(params: Any) -> Json | None:
        found = await hovers.late_numbers(*custom.read_position(params))
        return reading.hover(server.convert, found.numbers, found.span) if found else None

    @server.feature(explaining.LATE_EXPLANATION)
    async def late_explanation(params: Any) -> Json | None:
        found = await hovers.late_explanation(*custom.read_position(params))
        if found is None:
            return None
        parts = {"whyZero": found.why_zero, "rankings": found.rankings}
        return {
            name: reading.hover(server.convert, text, found.span) if text else None
            for name, text in parts.items()
        }
