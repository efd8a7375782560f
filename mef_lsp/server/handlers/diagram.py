"""Diagrams: `mef/diagram` for a client with a panel, and a file to open for any other."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from mef_lsp.analysis.result import MissionTime, Result
from mef_lsp.base.steps import Steps
from mef_lsp.diagram.canvas import Drawing
from mef_lsp.diagram.captions import Results
from mef_lsp.diagram.marks import resolved
from mef_lsp.diagram.sheets import Sheet, sheet_for
from mef_lsp.diagram.subjects import Subject, at_cursor, element_at, first_in, from_target
from mef_lsp.features.change_marks import change_marks
from mef_lsp.model.model import Model
from mef_lsp.server.background.baselines import baselines
from mef_lsp.server.background.probabilities import probabilities
from mef_lsp.server.lsp import custom
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.lsp.custom import DiagramRequest
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.server.server import MefServer, View
from mef_lsp.server.temporary import show_file
from mef_lsp.syntax.tree import Node

# How long to wait for numbers. A panel redraws when the rest arrive; a file does not.
_PANEL_SECONDS = 0.15
_FILE_SECONDS = 2.0
# How long the numbers are worked on after a request. A visible panel keeps asking; a file cannot.
_PANEL_LEASE = 4.0
_FILE_LEASE = 60.0
_NOT_READY = "still being computed when this was drawn; open the diagram again"
_REMEMBERED = 4


class _Drawn(NamedTuple):
    sheet: Sheet
    results: Results
    drawing: Drawing
    sources: Json


class _Diagrams:
    """Draws in slices between keystrokes, and keeps the last few drawings until something changes."""

    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._drawn: dict[tuple[object, ...], _Drawn] = {}
        server.on_change.append(self._drawn.clear)

    async def answer(self, request: DiagramRequest) -> Json | None:
        return await self._server.until_current(lambda: self._attempt(request))

    async def _attempt(self, request: DiagramRequest) -> Json | None:
        view = self._server.view(request.uri)
        if not request.is_for_file:
            self._keep_model(request.uri)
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
        return custom.diagram(drawing, subject.target, is_at_cursor, highlight, sources)

    def _keep_model(self, uri: str) -> None:
        """A panel outlives its file's tab, and its model must not be indexed anew after each key in another."""
        server, key = self._server, self._server.uris.key(uri)
        server.pins.hold(self, () if key in server.buffers.active else server.workspace.plans_of(key))

    def _cursor(self, request: DiagramRequest, view: View, model: Model) -> Node | None:
        if request.position is None:
            return None
        return element_at(model, view.document, self._server.convert.offset(view.document, request.position))

    def _choices(self, request: DiagramRequest, view: View) -> Iterator[tuple[Model, list[Subject], bool]]:
        for model in view.models:
            if request.target is not None:
                if subject := from_target(model, request.target):
                    yield model, [subject], False
            elif (cursor := self._cursor(request, view, model)) and (subjects := at_cursor(model, cursor)):
                yield model, subjects, True
        for model in view.models if request.target is None else ():
            if subject := first_in(model, view.document):
                yield model, [subject], False

    async def _draw(self, request: DiagramRequest, model: Model, subject: Subject) -> _Drawn:
        snapshot, numbers = self._server.snapshot(), probabilities(self._server)
        settings, reported = self._server.workspace.settings_of(model), self._server.reporter.reported(model)
        standing = self._server.option("diagram.markChanges", False) and baselines(self._server).standing(
            model
        )
        effects = standing.effects if standing else None
        key = snapshot.state, reported, model, subject, request.depth, request.marks, effects
        drawn = self._drawn.pop(key, None)
        marks = [] if drawn else resolved(model, request.marks)
        if effects and not drawn:
            marks += await snapshot.gather(change_marks(effects.comparison))
        steps = sheet_for(model, subject, settings, reported, request.depth, marks=marks)
        sheet = drawn.sheet if drawn else await snapshot.run(steps)
        seconds = _FILE_SECONDS if request.is_for_file else _PANEL_SECONDS
        lease = _FILE_LEASE if request.is_for_file else _PANEL_LEASE
        # A number that was too slow once is not waited for at every move of the cursor.
        if drawn is None or request.is_for_file:
            await numbers.wait(model, sheet.targets, seconds, lease)
            await self._server.scheduler.lull()
            snapshot.require_current()
        missing = Result(None, _NOT_READY, MissionTime.of(settings)) if request.is_for_file else None
        results = {
            each: result for each in sheet.targets if (result := numbers.ask(model, each, lease) or missing)
        }
        if drawn is None or drawn.results != results:
            drawing = await snapshot.run(sheet.draw(results))
            drawn = _Drawn(sheet, results, drawing, await snapshot.run(self._locations(drawing)))
        self._drawn[key] = drawn
        if len(self._drawn) > _REMEMBERED:
            del self._drawn[next(iter(self._drawn))]
        return drawn

    def _locations(self, drawing: Drawing) -> Steps[Json]:
        locations = {}
        for group, node in drawing.sources.items():
            attribute = {"path": "state", "fork": "functional-event"}.get(node.tag, "name")
            locations[group] = self._server.convert.location(node.value_span(attribute))
            yield
        return locations


def register(server: MefServer) -> None:
    diagrams = _Diagrams(server)

    @server.feature(custom.DIAGRAM)
    async def diagram(params: Any) -> Json | None:
        return await diagrams.answer(custom.read_diagram_request(params))

    @server.command(custom.SHOW_DIAGRAM)
    async def show_diagram(*arguments: Any) -> Json:
        cursor = custom.read_cursor(*(*arguments, None, None)[:2])
        answer = await diagrams.answer(custom.DiagramRequest(*cursor, is_for_file=True))
        if answer is None:
            raise RequestError("there is no event tree, fault tree or gate here to draw")
        return custom.written_file(await show_file(server, "diagram", answer["title"], ".svg", answer["svg"]))
