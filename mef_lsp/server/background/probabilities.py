"""Probabilities for the editor: worked out in the background, and never shown stale.

An answer is known for one revision of a model. After a change the problem is stated again, in slices between
keystrokes. If it comes out the same, its number is reused and its calculation goes on; if not, that is ended.

A diagram asks for many numbers at once, so its questions have low priority: they give way to those of hovers and
lenses, and lapse unless it goes on asking.
"""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.calculator import posed
from mef_lsp.analysis.probability.circuit import Problem
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.statement import Statement
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.result import Result
from mef_lsp.base.steps import Steps
from mef_lsp.model.model import Model
from mef_lsp.server.background.worker_queue import WorkerQueue
from mef_lsp.server.lsp.custom import PROBABILITIES_CHANGED
from mef_lsp.server.server import MefServer
from mef_lsp.server.snapshot import Snapshot
from mef_lsp.workspace.settings import Settings

logger = logging.getLogger(__name__)

WAIT_SECONDS = 0.8
# Every problem gets a short try first, so that a hard one does not hold up the easy ones.
FIRST_TRY = Budget(1.5, 512)
FULL_TRY = Budget(60.0, 1024)
_REMEMBERED = 10_000
_ANNOUNCE_SECONDS = 0.15
_REMINDER_SECONDS = 2.0

Question = tuple[Model, Target]


class _Solving:
    """A statement whose roots are being solved."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.outcomes: dict[int, Outcome] = {}
        self.open: dict[bytes, tuple[Problem, list[int]]] = {}  # by digest, each problem with its roots

    def answer(self, digest: bytes, outcome: Outcome) -> None:
        self.outcomes.update(dict.fromkeys(self.open.pop(digest)[1], outcome))


class _Revision:
    """What is known of a model as it stands."""

    def __init__(self, model: Model, settings: Settings, reported: Reported, seen: Snapshot) -> None:
        self.reported = reported  # a new one comes with each change to the model or its settings
        self.seen = seen
        self.problems = Problems(model, settings, reported)
        self.results: dict[Target, Result] = {}
        self.solving: dict[Target, _Solving] = {}

    def state(self, target: Target) -> Steps[_Solving | Result]:
        statement = yield from self.problems.state(target)
        if isinstance(statement, Result):
            return statement
        solving = _Solving(statement)
        for root in statement.roots:
            found = yield from posed(self.problems.circuit, root)
            if isinstance(found, Outcome):
                solving.outcomes[root] = found
            else:
                solving.open.setdefault(found[1], (found[0], []))[1].append(root)
        return solving


@cache
def probabilities(server: MefServer) -> Probabilities:
    return Probabilities(server)


class Probabilities:
    """Pass models that are up to date, as `server.view` gives them."""

    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._revisions: dict[Model, _Revision] = {}
        self._to_state: dict[Question, None] = {}
        self._urgent: set[Question] = set()
        self._leases: dict[Question, float] = {}  # when each open question of low priority lapses
        self._reminder: asyncio.TimerHandle | None = None
        self._solved: dict[bytes, Outcome] = {}  # least recently used first
        self._quick = WorkerQueue(server.scheduler, FIRST_TRY, self._tried)
        self._slow = WorkerQueue(server.scheduler, FULL_TRY, self._finished)
        self._arrival = asyncio.Event()
        self._announcement: asyncio.TimerHandle | None = None
        server.on_change.append(self._changed)
        server.on_exit += [self._quick.stop, self._slow.stop]

    def ask(self, model: Model, target: Target, lease: float | None = None) -> Result | None:
        """The result if it is known. If not, the client is told when it is.

        With a `lease` the question has low priority, and lapses unless it is asked again within so many seconds.
        """
        revision, question = self._revision(model), (model, target)
        if target in revision.results:
            return revision.results[target]
        statement = revision.solving.get(target)
        if lease is None:
            if self._leases.pop(question, None) and statement:
                for digest in statement.open:
                    self._quick.promote(digest)
                    self._slow.promote(digest)
        elif question in self._leases or not (statement or question in self._to_state):
            self._leases[question] = max(self._leases.get(question, 0), time.monotonic() + lease)
            self._remind_later()
        if statement is None:
            self._to_state[question] = None
            self._wake()
        return None

    async def wait(
        self,
        model: Model,
        targets: Iterable[Target],
        seconds: float = WAIT_SECONDS,
        lease: float | None = None,
    ) -> None:
        """Asks, and returns when all is known, the time is up, or anything has changed.

        Without a `lease` it goes ahead of all else. Afterwards take a new view, and `ask`.
        """
        missing = {(model, target): None for target in targets if self.ask(model, target, lease) is None}
        if lease is None:
            self._to_state = {**missing, **self._to_state}
            self._urgent = set(missing)
        revision, snapshot = self._revision(model), self._server.snapshot()
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while snapshot.is_current and any(each not in revision.results for _, each in missing):
                    await self._arrival.wait()

    def _remind_later(self) -> None:
        if self._reminder is None:
            self._reminder = asyncio.get_running_loop().call_later(_REMINDER_SECONDS, self._remind)

    def _remind(self) -> None:
        """A client that still shows a diagram answers by asking for it again. One that does not lets it lapse."""
        self._reminder = None
        now = time.monotonic()
        for model, target in [question for question, end in self._leases.items() if end < now]:
            del self._leases[model, target]
            self._to_state.pop((model, target), None)
            if revision := self._revisions.get(model):
                revision.solving.pop(target, None)
        self._wake()
        if self._leases:
            self._server.protocol.notify(PROBABILITIES_CHANGED)
            self._remind_later()

    def _revision(self, model: Model) -> _Revision:
        revision = self._revisions.get(model)
        if revision is not None and revision.seen.is_current:
            return revision
        reported, seen = self._server.reporter.reported(model), self._server.snapshot()
        if revision is None or revision.reported is not reported:
            self._to_state |= {(model, target): None for target in (revision.solving if revision else ())}
            revision = self._revisions[model] = _Revision(
                model, self._server.workspace.settings_of(model), reported, seen
            )
        revision.seen = seen
        return revision

    def _changed(self) -> None:
        self._signal()
        if self._revisions:
            self._wake()

    def _wake(self) -> None:
        self._server.scheduler.start(self._state_all)

    def _signal(self) -> None:
        self._arrival.set()
        self._arrival = asyncio.Event()

    async def _state_all(self) -> None:
        seen = None
        while not (seen and seen.is_current) or self._to_state:
            if not (seen and seen.is_current):
                await self._server.scheduler.lull()
                self._catch_up()
                seen = self._server.snapshot()
            elif await self._state(question := next(iter(self._to_state))):
                self._to_state.pop(question, None)
        wanted = {
            digest
            for revision in self._revisions.values()
            for each in revision.solving.values()
            for digest in each.open
        }
        self._quick.keep_only(wanted)
        self._slow.keep_only(wanted)

    def _catch_up(self) -> None:
        live = set(self._server.workspace.indexed_models())
        # A file that is open but excluded has a model that the workspace does not list.
        live.update(
            model
            for key in self._server.workspace.store.open_keys
            for model in self._server.workspace.models_of(key)
        )
        self._revisions = {model: self._revision(model) for model in list(self._revisions) if model in live}
        self._to_state = {
            (model, target): None for model, target in self._to_state if model in live and target.is_in(model)
        }
        self._urgent &= self._to_state.keys()

    async def _state(self, question: Question) -> bool:
        """False if it had to make way, or a change cut it short, after which old nodes must not be read."""
        model, target = question
        snapshot = self._server.snapshot()
        revision = self._revisions.get(model)
        if revision is None or target in revision.results:
            return True
        if target in revision.solving:
            self._submit(question, revision, revision.solving[target])
            return True
        is_low_priority = question in self._leases
        steps, spent = revision.state(target), 0.0
        stated: _Solving | Result = revision.problems.without_number(FULL_TRY.out_of_time)
        try:
            while spent < FULL_TRY.seconds:
                await self._server.scheduler.breathe()
                if not snapshot.is_current or (
                    is_low_priority and next(iter(self._to_state), None) != question
                ):
                    return False
                started = time.perf_counter()
                next(steps)
                spent += time.perf_counter() - started
        except StopIteration as done:
            stated = done.value
        except Exception as error:
            logger.exception("stating a probability failed")
            stated = revision.problems.without_number(
                f"an internal error ({type(error).__name__}) stopped the calculation"
            )
        if isinstance(stated, Result):
            self._record(question, revision, stated)
        else:
            self._submit(question, revision, stated)
        return True

    def _submit(self, question: Question, revision: _Revision, solving: _Solving) -> None:
        revision.solving[question[1]] = solving
        for digest, (problem, _) in list(solving.open.items()):
            if digest in self._solved:
                self._solved[digest] = self._solved.pop(digest)
                solving.answer(digest, self._solved[digest])
                continue
            if digest not in self._quick and digest not in self._slow:
                self._quick.add(digest, problem, is_low_priority=question in self._leases)
            elif question not in self._leases:
                self._quick.promote(digest)
                self._slow.promote(digest)
            if question in self._urgent:
                self._quick.hurry(digest)
                self._slow.hurry(digest)
        if not solving.open:
            self._record(question, revision, solving.statement.result(solving.outcomes))

    def _tried(self, digest: bytes, problem: Problem, outcome: Outcome, is_final: bool) -> None:
        if outcome.probability is None:
            self._slow.add(
                digest,
                problem,
                is_low_priority=all(each in self._leases for each, _ in self._solving(digest)),
            )
        else:
            self._finished(digest, problem, outcome, is_final)

    def _finished(self, digest: bytes, _: Problem, outcome: Outcome, is_final: bool) -> None:
        if is_final:
            self._solved[digest] = outcome
            if len(self._solved) > _REMEMBERED:
                del self._solved[next(iter(self._solved))]
        for question, solving in self._solving(digest):
            solving.answer(digest, outcome)
            if not solving.open:
                self._record(
                    question, self._revisions[question[0]], solving.statement.result(solving.outcomes)
                )

    def _solving(self, digest: bytes) -> list[tuple[Question, _Solving]]:
        return [
            ((model, target), statement)
            for model, revision in self._revisions.items()
            for target, statement in revision.solving.items()
            if digest in statement.open
        ]

    def _record(self, question: Question, revision: _Revision, result: Result) -> None:
        _, target = question
        self._leases.pop(question, None)
        revision.solving.pop(target, None)
        revision.results[target] = result
        self._signal()
        if self._announcement is None:
            self._announcement = asyncio.get_running_loop().call_later(_ANNOUNCE_SECONDS, self._announce)

    def _announce(self) -> None:
        self._announcement = None
        self._server.protocol.notify(PROBABILITIES_CHANGED)
        if self._server.supports("workspace.code_lens.refresh_support"):
            self._server.workspace_code_lens_refresh(None)
