"""Code lenses. What is costly waits for `codeLens/resolve`, if the client sends it."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.walk import walks_of
from mef_lsp.base.steps import Steps
from mef_lsp.features import lenses
from mef_lsp.features.lenses import Paths, Subjects, Topic
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.server.background import bulk
from mef_lsp.server.background.baselines import baselines
from mef_lsp.server.background.probabilities import WAIT_SECONDS, probabilities
from mef_lsp.server.lsp import reading
from mef_lsp.server.lsp.convert import Serialised, json_range
from mef_lsp.server.lsp.custom import OPEN_DIAGRAM, SHOW_DIAGRAM, SHOW_REFERENCES
from mef_lsp.server.lsp.explaining import OPEN_EXPLANATION
from mef_lsp.server.lsp.reading import lens_caption, lens_command
from mef_lsp.server.rpc.protocol import RawJson
from mef_lsp.server.server import MefServer, View
from mef_lsp.server.snapshot import refuse_as_stale
from mef_lsp.syntax.tree import Node

_SETTINGS = {
    Topic.USES: "references",
    Topic.SEQUENCE: "sequences",
    Topic.VALUE: "sequences",
    Topic.EXPLANATION: "sequences",
    Topic.DIAGRAM: "diagrams",
}
_WITH_NUMBERS = {Topic.SEQUENCE, Topic.VALUE}
# Long enough for a known number to be found again after an edit, so that it does not flicker.
_RECALL_SECONDS = 0.15
# How many lenses get a number without the client asking for each. A plant's would take minutes.
_MOST_UNSEEN_NUMBERS = 20


_Question = tuple[Model, Target]


def _has_many_numbers(view: View) -> bool:
    nodes: set[Node] = set()
    for _, definition in lenses.with_numbers(view.models, view.document):
        nodes.add(definition.node.source)
        if len(nodes) > _MOST_UNSEEN_NUMBERS:
            return True
    return False


class _Lenses:
    def __init__(self, server: MefServer) -> None:
        self._server = server
        # A lens carries a number for its file: the URI, 50,000 times, would double the answer.
        self._uris: list[str] = []

    def _diagram_command(self) -> str | None:
        if self._server.has_client_command(OPEN_DIAGRAM):
            return OPEN_DIAGRAM
        return SHOW_DIAGRAM if self._server.supports("window.show_document.support") else None

    def _wanted(self) -> set[Topic]:
        wanted = {topic for topic, name in _SETTINGS.items() if self._server.option(f"codeLens.{name}", True)}
        if not self._server.has_client_command(OPEN_EXPLANATION):
            wanted.discard(Topic.EXPLANATION)
        return wanted if self._diagram_command() else wanted - {Topic.DIAGRAM}

    def _deferred(self, *, has_many_numbers: bool) -> set[Topic]:
        """What is left to `codeLens/resolve`. Cheap titles are not: some clients resolve every lens of a file."""
        has_command = self._server.has_client_command(SHOW_REFERENCES)
        resolvable = self._server.supports("text_document.code_lens.resolve_support.properties", None)
        # Clients resolved lenses long before they could say so.
        if not (has_command or has_many_numbers if resolvable is None else "command" in resolvable):
            return set()
        return _WITH_NUMBERS | {Topic.USES} if has_command else _WITH_NUMBERS

    async def all(self, uri: str) -> RawJson | None:
        server, wanted = self._server, self._wanted()
        if not wanted:
            return None
        if uri not in self._uris:
            self._uris.append(uri)
        number = self._uris.index(uri)

        def work(view: View) -> Serialised:
            at, by_tally = server.convert.locator(view.document), lenses.has_text_once(view.models)
            has_many = _has_many_numbers(view)
            deferred = self._deferred(has_many_numbers=has_many)
            for lens in lenses.lenses(view.models, view.document):
                if lens is None:
                    yield None
                    continue
                position = at(lens.start)
                place = json_range(position, at(lens.end))
                for topic in lens.topics:
                    if topic not in wanted:
                        yield None
                    elif topic in deferred:
                        yield reading.unresolved_lens(place, number, topic)
                    else:
                        command = yield from self._command(
                            topic, lens.subjects, uri, position, by_tally=by_tally, with_numbers=not has_many
                        )
                        yield reading.lens(place, command)

        def questions(view: View) -> Iterator[_Question | None]:
            if not _has_many_numbers(view):
                yield from self._questions(list(lenses.with_numbers(view.models, view.document)))

        await bulk.settle(server, uri)
        if Topic.SEQUENCE in wanted - self._deferred(has_many_numbers=False):
            await self._await_numbers(await bulk.sliced(server, uri, questions))
        return await bulk.answer(server, uri, work)

    async def resolve(self, lens: types.CodeLens) -> RawJson | types.CodeLens:
        server = self._server
        match lens.data:
            case [int(number), int(code)] if 0 <= number < len(self._uris) and code in _SETTINGS:
                uri, topic = self._uris[number], Topic(code)
            case _:
                return lens
        start = lens.range.start.line, lens.range.start.character

        def subjects(view: View) -> Subjects:
            node = view.document.root.descendant_at(server.convert.offset(view.document, lens.range.start))
            found = lenses.subjects_of(view.models, node)
            return found if found and topic in lenses.topics_of(found) else []

        def work(view: View) -> Serialised:
            if found := subjects(view):
                yield (yield from self._command(topic, found, uri, start))

        if topic in _WITH_NUMBERS:
            await self._await_numbers(
                await bulk.sliced(server, uri, lambda view: self._questions(subjects(view)))
            )
        command = next(filter(None, await bulk.sliced(server, uri, work) or ()), None)
        if command is None:
            refuse_as_stale("the lens's definition has gone")
        return reading.resolved_lens(lens, command)

    def _command(
        self,
        topic: Topic,
        subjects: Subjects,
        uri: str,
        position: tuple[int, int],
        *,
        by_tally: bool = False,
        with_numbers: bool = True,
    ) -> Steps[str]:
        server = self._server
        if topic is Topic.EXPLANATION:
            return lens_command("Explain", OPEN_EXPLANATION, uri, position)
        if topic is Topic.DIAGRAM:
            return lens_command("Open diagram", self._diagram_command() or "", uri, position)
        ask = baselines(server).ask if with_numbers else None
        if topic is Topic.VALUE:
            title, tooltip = lenses.value_caption(subjects, ask)
            if subjects[0][1].kind is Kind.GATE and Topic.DIAGRAM in self._wanted():
                tooltip = f"{tooltip}\nClick to open its diagram.".lstrip()
                return lens_command(title, self._diagram_command() or "", uri, position, tooltip=tooltip)
            return lens_caption(title, tooltip)
        if topic is Topic.SEQUENCE:
            return lens_caption(*lenses.sequence_caption((yield from self._paths(subjects)), ask))
        if not server.has_client_command(SHOW_REFERENCES):
            return lens_caption(lenses.uses_title((yield from lenses.use_count(subjects, by_tally=by_tally))))
        locations: list[str] = []
        for location in server.convert.locations(each and each.span for each in lenses.all_uses(subjects)):
            locations += [location] if location else ()
            yield None
        title = lenses.uses_title(len(locations))
        return (
            lens_command(title, SHOW_REFERENCES, uri, position, locations)
            if locations
            else lens_caption(title)
        )

    def _paths(self, subjects: Subjects) -> Steps[list[Paths]]:
        found = []
        for model, sequence in subjects:
            walks = walks_of(model, self._server.workspace.settings_of(model))
            found.append((yield from lenses.paths_to(model, walks, sequence)))
        return found

    def _questions(self, subjects: Subjects) -> Iterator[_Question | None]:
        for model, definition in subjects:
            if definition.kind is Kind.SEQUENCE:
                (paths,) = yield from self._paths([(model, definition)])
                yield from ((model, each) for each in lenses.shown_targets(paths))
            else:
                yield model, lenses.value_target(model, definition)

    async def _await_numbers(self, steps: list[_Question | None] | None) -> None:
        """A client that cannot be told of late numbers is given more time."""
        server, found = self._server, [each for each in steps or () if each]
        seconds = _RECALL_SECONDS if server.supports("workspace.code_lens.refresh_support") else WAIT_SECONDS
        snapshot = server.snapshot()
        for model in dict.fromkeys(model for model, _ in found):
            if snapshot.is_current:
                await probabilities(server).wait(
                    model, [each for owner, each in found if owner is model], seconds
                )


def register(server: MefServer) -> None:
    provider = _Lenses(server)
    bulk.refresh_with(server, "code_lens", types.WORKSPACE_CODE_LENS_REFRESH, is_urgent=True)

    @server.feature(types.TEXT_DOCUMENT_CODE_LENS)
    async def code_lenses(params: types.CodeLensParams) -> RawJson | None:
        return await provider.all(params.text_document.uri)

    @server.feature(types.CODE_LENS_RESOLVE)
    async def resolve(lens: types.CodeLens) -> RawJson | types.CodeLens:
        return await provider.resolve(lens)
