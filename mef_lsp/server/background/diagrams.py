"""Draws for the editor: in slices between keystrokes, and once for as long as nothing changes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from lsprotocol import types

from mef_lsp.analysis.probability.budget import Outcome
from mef_lsp.base.steps import Steps
from mef_lsp.diagram.canvas import Drawing
from mef_lsp.diagram.captions import Outcomes
from mef_lsp.diagram.sheets import Sheet, in_order_of_work, sheet_for
from mef_lsp.diagram.subjects import Subject, at_cursor, element_at, first_in, from_target
from mef_lsp.model.model import Model
from mef_lsp.server.background.probabilities import probabilities
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.server import MefServer, View
from mef_lsp.syntax.tree import Node

T = TypeVar("T")

# How long to wait for numbers. A panel redraws when the rest arrive; a file does not.
_PANEL_SECONDS = 0.15
_FILE_SECONDS = 2.0
# How long the numbers are worked on after a request. A visible panel renews this; a file is opened anew by its reader.
_PANEL_LEASE = 4.0
_FILE_LEASE = 60.0
_NOT_READY = Outcome(None, "still being computed when this was drawn; open the diagram again")
_REMEMBERED = 4


class Request(NamedTuple):
    uri: str
    position: types.Position | None = None
    target: str | None = None
    depth: int | None = None
    is_for_file: bool = False


class _Drawn(NamedTuple):
    sheet: Sheet
    outcomes: Outcomes
    drawing: Drawing
    sources: Json


class _Changed(Exception):
    """The model was edited half way, so its old nodes must not be read."""


class Diagrams:
    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._drawn: dict[tuple[object, ...], _Drawn] = {}
        self._changes = 0
        server.on_change.append(self._changed)

    def _changed(self) -> None:
        self._changes += 1
        self._drawn.clear()

    def _moment(self) -> tuple[int, int]:
        return self._changes, self._server.index.store.generation

    async def answer(self, request: Request) -> Json | None:
        """Starts again after an edit: an error would blank the panel in the middle of typing."""
        while True:
            await self._server.scheduler.lull()
            try:
                return await self._attempt(request)
            except _Changed:
                continue

    async def _attempt(self, request: Request) -> Json | None:
        view = self._server.view(request.uri)
        choice = next(self._choices(request, view), None) if view else None
        if view is None or choice is None:
            return None
        model, subjects, is_at_cursor = choice
        cursor = self._cursor(request, view, model)
        for subject in subjects:
            _, _, drawing, sources = await self._draw(request, model, subject)
            highlight = drawing.highlight(cursor) if cursor else []
            if highlight:
                break
        return {
            "svg": drawing.svg,
            "title": drawing.title,
            "target": subject.target,
            "atCursor": is_at_cursor,
            "highlight": highlight,
            "sources": sources,
        }

    def _cursor(self, request: Request, view: View, model: Model) -> Node | None:
        if request.position is None:
            return None
        return element_at(model, view.document, self._server.convert.offset(view.document, request.position))

    def _choices(self, request: Request, view: View) -> Iterator[tuple[Model, list[Subject], bool]]:
        for model in view.models:
            if request.target is not None:
                if subject := from_target(model, request.target):
                    yield model, [subject], False
            elif (cursor := self._cursor(request, view, model)) and (subjects := at_cursor(model, cursor)):
                yield model, subjects, True
        for model in view.models if request.target is None else ():
            if subject := first_in(model, view.document):
                yield model, [subject], False

    async def _draw(self, request: Request, model: Model, subject: Subject) -> _Drawn:
        moment, numbers = self._moment(), probabilities(self._server)
        mission_time = self._server.index.settings_of(model).mission_time
        key = moment, mission_time, model, subject, request.depth
        drawn = self._drawn.pop(key, None)
        sheet = (
            drawn.sheet if drawn else await self._run(sheet_for(model, subject, mission_time, request.depth))
        )
        seconds, lease = (
            (_FILE_SECONDS, _FILE_LEASE) if request.is_for_file else (_PANEL_SECONDS, _PANEL_LEASE)
        )
        # A number that was too slow once is not waited for at every move of the cursor.
        if drawn is None or request.is_for_file:
            await numbers.wait(model, in_order_of_work(sheet.targets), seconds, lease)
            await self._server.scheduler.lull()
            if moment != self._moment():
                raise _Changed
        missing = _NOT_READY if request.is_for_file else None
        outcomes = {
            each: outcome for each in sheet.targets if (outcome := numbers.ask(model, each, lease) or missing)
        }
        if drawn is None or drawn.outcomes != outcomes:
            drawing = await self._run(sheet.draw(outcomes))
            drawn = _Drawn(sheet, outcomes, drawing, await self._run(self._locations(drawing)))
        self._drawn[key] = drawn
        if len(self._drawn) > _REMEMBERED:
            del self._drawn[next(iter(self._drawn))]
        return drawn

    async def _run(self, steps: Steps[T]) -> T:
        moment = self._moment()
        try:
            while moment == self._moment():
                next(steps)
                await self._server.scheduler.breathe()
        except StopIteration as end:
            result: T = end.value
            return result
        raise _Changed

    def _locations(self, drawing: Drawing) -> Steps[Json]:
        locations = {}
        for group, node in drawing.sources.items():
            attribute = {"path": "state", "fork": "functional-event"}.get(node.tag, "name")
            locations[group] = self._server.convert.location(node.value_span(attribute))
            yield
        return locations
