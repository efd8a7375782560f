"""Results for the editor: worked out in the background, and never shown stale.

An answer is known for one revision of a model. After a change each open question is stated again, in slices between
keystrokes. What comes out the same keeps its number, or its running calculation. All other calculations are ended.

A diagram asks for many numbers at once, so its questions have low priority: they give way to those of hovers and
lenses, and lapse unless it goes on asking.
"""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import count

from mef_lsp.analysis.explanation.explanation import Explanation, Wanted
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.probability.workings import Running
from mef_lsp.analysis.result import Result
from mef_lsp.analysis.workers.pool import LOW, NORMAL
from mef_lsp.compare.effects import Version
from mef_lsp.model.model import Model
from mef_lsp.server.background.revisions import Inquiry, Revision
from mef_lsp.server.background.workers import Workers
from mef_lsp.server.lsp.client import Progress
from mef_lsp.server.lsp.custom import PROBABILITIES_CHANGED
from mef_lsp.server.server import MefServer

logger = logging.getLogger(__name__)

WAIT_SECONDS = 0.8
_ANNOUNCE_SECONDS = 0.15
_REMINDER_SECONDS = 2.0

Question = tuple[Model, Inquiry]


@cache
def probabilities(server: MefServer) -> Probabilities:
    return Probabilities(server)


class Probabilities:
    """Answers questions about results. Pass models that are up to date, as `server.view` gives them."""

    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._workers = Workers(self._answers_came)
        self._revisions: dict[Model, Revision] = {}
        self._guests: Mapping[Model, Version] = {}  # models that are not the workspace's
        self._to_state: dict[Question, None] = {}
        self._to_resume: dict[Question, None] = {}  # the workers have answered what they wait for
        self._ranks: dict[Question, int] = {}  # of the open questions that something waits for
        self._next_rank = count(NORMAL - 1, -1)  # the latest to wait goes first
        self._leases: dict[Question, float] = {}  # when each open question of low priority lapses
        self._reminder: asyncio.TimerHandle | None = None
        self._arrival = asyncio.Event()
        self._announcement: asyncio.TimerHandle | None = None
        self._bar: Progress | None = None
        server.on_change.append(self._changed)
        server.on_exit.append(self._workers.stop)

    def ask(self, model: Model, target: Target, lease: float | None = None) -> Result | None:
        """The result if it is known. If not, the client is told when it is.

        With a `lease` the question has low priority, and lapses unless it is asked again within so many seconds.
        """
        answer = self._ask((model, Inquiry(target)), lease)
        assert answer is None or isinstance(answer, Result)
        return answer

    def explain(
        self, model: Model, target: Target, wanted: Wanted, lease: float | None = None
    ) -> Explanation | None:
        """As `ask`."""
        answer = self._ask((model, Inquiry(target, wanted)), lease)
        assert answer is None or isinstance(answer, Explanation)
        return answer

    def results(self, model: Model) -> dict[Target, Result]:
        """Those that have been computed since the last change, the latest last. It starts no work."""
        answers = self._revision(model).answers.items()
        return {inquiry.target: each for inquiry, each in answers if isinstance(each, Result)}

    def explanations(self, model: Model) -> list[Explanation]:
        """One for each target that has been explained since the last change. It starts no work."""
        answers = self._revision(model).answers.values()
        return list({each.target: each for each in answers if isinstance(each, Explanation)}.values())

    def progress(self, model: Model, target: Target, wanted: Wanted | None = None) -> tuple[int, int] | None:
        """How many parts of a result are solved, and of how many, if it has several and is under way."""
        found = self._revision(model).open.get(Inquiry(target, wanted))
        return found.progress if found else None

    async def wait(
        self,
        model: Model,
        targets: Iterable[Target],
        seconds: float = WAIT_SECONDS,
        lease: float | None = None,
        wanted: Wanted | None = None,
    ) -> None:
        """Asks, and returns when all is known, the time is up, or anything has changed.

        Without a `lease` it goes ahead of all else. Afterwards take a new view, and `ask`. With `wanted` it waits for
        explanations.
        """
        inquiries = (Inquiry(target, wanted) for target in targets)
        missing = [each for each in inquiries if self._ask((model, each), lease) is None]
        revision, snapshot = self._revision(model), self._server.snapshot()
        if lease is None:
            self._put_first([(model, each) for each in missing], revision)
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while snapshot.is_current and any(each not in revision.answers for each in missing):
                    await self._arrival.wait()

    def put_first(self, model: Model, targets: Iterable[Target]) -> None:
        """Results that have been asked for, and are not known, go ahead of all else."""
        self._put_first([(model, Inquiry(each)) for each in targets], self._revision(model))

    @property
    def is_cold(self) -> bool:
        """Nothing has been solved yet, so a number must wait for a worker to start."""
        return not self._workers.solutions.answered

    def version_of(self, model: Model) -> Version:
        """It is equal for as long as the model's results are."""
        workspace, reporter = self._server.workspace, self._server.reporter
        return self._guests.get(model) or Version(
            model, workspace.settings_of(model), reporter.reported(model)
        )

    def set_guests(self, guests: Mapping[Model, Version]) -> None:
        """The baselines that may be asked about. What is known of earlier ones is dropped."""
        gone = self._guests.keys() - guests.keys()
        self._guests = guests
        self._revisions = {model: each for model, each in self._revisions.items() if model not in gone}
        for questions in (self._to_state, self._to_resume, self._ranks, self._leases) if gone else ():
            for question in [each for each in questions if each[0] in gone]:
                del questions[question]

    def rest_guests(self) -> None:
        """A baseline's answers never change, so what it took to find them can go."""
        busy = {model for model, _ in self._to_state}
        for model in (self._guests.keys() & self._revisions.keys()) - busy:
            self._server.workspace.dropped_models += self._revisions[model].drop_workings()

    def _ask(self, question: Question, lease: float | None) -> object:
        model, inquiry = question
        revision = self._revision(model)
        if inquiry in revision.answers:
            return revision.answers[inquiry]
        is_open = inquiry in revision.open
        if lease is None:
            if self._leases.pop(question, None):
                self._hurry(question, revision)
        elif question in self._leases or not (is_open or question in self._to_state):
            self._leases[question] = max(self._leases.get(question, 0), time.monotonic() + lease)
            self._remind_later()
        if not is_open:
            self._to_state[question] = None
            self._wake()
        return None

    def _put_first(self, questions: list[Question], revision: Revision) -> None:
        self._ranks |= dict.fromkeys(questions, next(self._next_rank))
        self._to_state = {each: None for each in questions if each in self._to_state} | self._to_state
        for question in questions:
            self._hurry(question, revision)

    def _hurry(self, question: Question, revision: Revision) -> None:
        if found := revision.open.get(question[1]):
            found.hurry(LOW if question in self._leases else self._ranks.get(question, NORMAL))
            self._workers.poll_soon()

    def _remind_later(self) -> None:
        if self._reminder is None:
            self._reminder = asyncio.get_running_loop().call_later(_REMINDER_SECONDS, self._remind)

    def _remind(self) -> None:
        """A client that still shows a diagram answers by asking for it again. One that does not lets it lapse."""
        self._reminder = None
        now = time.monotonic()
        for model, inquiry in [question for question, end in self._leases.items() if end < now]:
            del self._leases[model, inquiry]
            self._to_state.pop((model, inquiry), None)
            if revision := self._revisions.get(model):
                revision.open.pop(inquiry, None)
        self._wake()
        if self._leases:
            self._server.protocol.notify(PROBABILITIES_CHANGED)
            self._remind_later()

    def _revision(self, model: Model) -> Revision:
        revision = self._revisions.get(model)
        if revision is not None and revision.seen.is_current:
            return revision
        (_, settings, reported), seen = self.version_of(model), self._server.snapshot()
        if revision is None or revision.reported is not reported:
            self._to_state |= {(model, inquiry): None for inquiry in (revision.open if revision else ())}
            problems = Problems(model, settings, reported)
            revision = self._revisions[model] = Revision(
                problems, self._workers.solutions, reported, seen, revision
            )
        revision.seen = seen
        return revision

    def _changed(self) -> None:
        self._signal()
        if self._revisions:
            self._wake()

    def _wake(self) -> None:
        self._server.scheduler.start(self._work)

    def _signal(self) -> None:
        self._arrival.set()
        self._arrival = asyncio.Event()

    def _open_questions(self) -> Iterator[tuple[Question, Running[object]]]:
        for model, revision in self._revisions.items():
            yield from (((model, inquiry), found) for inquiry, found in revision.open.items())

    async def _work(self) -> None:
        seen = None
        while True:
            if not (seen and seen.is_current):
                await self._server.scheduler.lull()
                self._catch_up()
                seen = self._server.snapshot()
            elif self._to_resume or self._to_state:
                await self._advance(next(iter(self._to_resume or self._to_state)))
            elif holding := next(
                (each for each in self._revisions.values() if each.workings.holds_back), None
            ):
                for _ in holding.workings.submit():
                    await self._server.scheduler.breathe()
                    if not seen.is_current:
                        break
            else:
                break
        self._workers.solutions.keep_only(
            ticket for _, each in self._open_questions() for ticket in each.tickets
        )
        self._show_progress()

    def _catch_up(self) -> None:
        live = {*self._server.workspace.indexed_models(), *self._guests}
        # A file that is open but excluded has a model that the workspace does not list.
        live.update(
            model
            for key in self._server.workspace.store.open_keys
            for model in self._server.workspace.models_of(key)
        )
        self._revisions = {model: self._revision(model) for model in list(self._revisions) if model in live}
        self._to_state = {
            (model, each): None
            for model, each in self._to_state
            if model in live and each.target.is_in(model)
        }
        self._ranks = {question: rank for question, rank in self._ranks.items() if question[0] in live}

    async def _advance(self, question: Question) -> None:
        """Works on a question until it has its answer or must wait for the workers.

        It starts again later if it has to make way, or if a change cuts it short: old nodes must not be read.
        """
        model, inquiry = question
        snapshot = self._server.snapshot()
        is_resumed = question in self._to_resume
        self._to_resume.pop(question, None)
        revision = self._revisions.get(model)
        if revision is None or inquiry in revision.answers:
            self._to_state.pop(question, None)
            return
        if is_resumed and not (inquiry in revision.open and revision.open[inquiry].can_go_on()):
            return
        running = revision.open.pop(inquiry, None) or revision.begin(inquiry)
        if is_resumed:
            self._to_state = {question: None} | self._to_state
        try:
            while running.value is None and running.can_go_on():
                await self._server.scheduler.breathe()
                if not snapshot.is_current or next(iter(self._to_state), None) != question:
                    return
                running.step()
        except Exception as error:
            logger.exception("working out a result failed")
            reason = f"an internal error ({type(error).__name__}) stopped the calculation"
            running.value = revision.failed(inquiry, reason)
        self._to_state.pop(question, None)
        if running.value is None:
            revision.open[inquiry] = running
            self._hurry(question, revision)
        else:
            self._record(question, revision, running.value)

    def _answers_came(self) -> None:
        self._to_resume |= {question: None for question, each in self._open_questions() if each.can_go_on()}
        if self._to_resume:
            self._wake()
        self._show_progress()

    def _show_progress(self) -> None:
        sums = ((inquiry, parts) for (_, inquiry), each in self._open_questions() if (parts := each.progress))
        if shown := next(sums, None):
            inquiry, (solved, total) = shown
            self._bar = self._bar or Progress(self._server, "Computing")
            self._bar.report(f"{inquiry.target.subject.public_name}: {solved:,} of {total:,} parts")
        elif self._bar is not None:
            self._bar.end()
            self._bar = None

    def _record(self, question: Question, revision: Revision, answer: object) -> None:
        self._leases.pop(question, None)
        self._ranks.pop(question, None)
        revision.answers[question[1]] = answer
        self._signal()
        self.announce_soon()

    def announce_soon(self) -> None:
        """Tells the client to ask for results again."""
        if self._announcement is None:
            self._announcement = asyncio.get_running_loop().call_later(_ANNOUNCE_SECONDS, self._announce)

    def _announce(self) -> None:
        self._announcement = None
        self._server.protocol.notify(PROBABILITIES_CHANGED)
        if self._server.supports("workspace.code_lens.refresh_support"):
            self._server.workspace_code_lens_refresh(None)
