"""Keeps each model that someone asks about compared with its baseline.

A key does nothing here but start a timer. Results from before the first edit serve as the old values. The baseline
itself takes as much memory as the model, so it is read only once a text differs from it and more than those is asked
for. That happens in a thread, unless a large model needs only old values: those come from another process. The
comparison runs in slices when typing has paused.
"""

from __future__ import annotations

import asyncio
import os
import time
from collections.abc import Hashable
from functools import cache
from typing import NamedTuple

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Former, Result
from mef_lsp.base.steps import Steps
from mef_lsp.compare.baseline import DISK, Baseline, KnownResults, fingerprint
from mef_lsp.compare.changes import compare
from mef_lsp.compare.effects import Effects, Movement, Pair, Version, has_moved
from mef_lsp.compare.git import GitError
from mef_lsp.compare.inventory import Inventory
from mef_lsp.compare.old_values import Order
from mef_lsp.compare.versions import names_in
from mef_lsp.compare.wording import former_value
from mef_lsp.model.model import Model
from mef_lsp.server.background.baseline_choice import OFF, BaselineChoice
from mef_lsp.server.background.memory import collect_all
from mef_lsp.server.background.old_values import OldValueQueue
from mef_lsp.server.background.probabilities import probabilities
from mef_lsp.server.background.workers import FULL_TRY
from mef_lsp.server.server import MefServer
from mef_lsp.server.snapshot import OvertakenError, Snapshot
from mef_lsp.syntax.document import Document
from mef_lsp.workspace import paths
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.settings import Choices

_PAUSE_SECONDS = 0.3
_POLL_SECONDS = 1.0
_LARGE_MODEL = 1_000_000  # bytes


class Standing(NamedTuple):
    """How a model stands against its baseline."""

    title: str  # of the baseline
    effects: Effects | None = None  # None if no text differs, or if there is a `problem`
    problem: str | None = None
    known: KnownResults | None = None
    is_unread: bool = False  # a text differs, but nothing has needed the baseline itself yet

    @property
    def is_unchanged(self) -> bool:
        return not (self.effects or self.problem or self.is_unread)


class _Tracked:
    def __init__(self) -> None:
        self.baseline: Baseline | None = None
        self.plan: ModelPlan | None = None  # of a large model, whose old values come from another process
        self.choices: Choices | None = None  # the editor's, which hold for the baseline too
        self.standing: Standing | None = None
        self.version: Version | None = None  # that `standing` was worked out for
        self.needs_reading: Version | None = None  # the latest for which the known results were not enough
        self.lacks_model: set[Hashable] = set()  # the identities of baselines without this model

    def is_settled(self, version: Version) -> bool:
        if self.standing is None or self.version != version:
            return False
        return not (self.standing.is_unread and self.needs_reading == version)


@cache
def baselines(server: MefServer) -> Baselines:
    return Baselines(server)


class Baselines:
    def __init__(self, server: MefServer) -> None:
        self._server = server
        self.choice = BaselineChoice(server)
        self._tracked: dict[Model, _Tracked] = {}
        self._fingerprints: dict[Document, tuple[int, int]] = {}  # each with the revision that it is for
        self._queues: dict[Baseline, OldValueQueue] = {}
        self._due = asyncio.Event()
        self._loaded = 0  # how many baselines are in use
        server.on_exit.append(lambda: self._close_queues(set()))

    def standing(self, model: Model) -> Standing | None:
        """None while it is being worked out; the client is told when it is known. Pass a model that is up to date."""
        found = self._standing(model, needs_reading=True)
        return None if found and found.is_unread else found

    def _standing(self, model: Model, *, needs_reading: bool) -> Standing | None:
        if self.choice.name == OFF:
            return Standing(OFF, problem="The comparison with a baseline is turned off.")
        tracked, version = self._tracked.setdefault(model, _Tracked()), self._version(model)
        if needs_reading:
            tracked.needs_reading = version
        if not tracked.is_settled(version):
            self._due.set()
            self._server.scheduler.start(self._work)
        return tracked.standing if tracked.version == version else None

    def ask(self, model: Model, target: Target) -> Result | None:
        """As `Probabilities.ask`, with what the result was, as soon as that is known to differ."""
        result = probabilities(self._server).ask(model, target)
        if not _has_counterpart(target) or (result and result.value is None):
            return result
        baseline = tracked.baseline if (tracked := self._tracked.get(model)) else None
        old = baseline.known.get(target) if baseline else None
        is_small = baseline is not None and tracked is not None and tracked.plan is None
        standing = self._standing(model, needs_reading=old is None and is_small)
        if result is None or standing is None or standing.known is None:
            return result
        if standing.is_unchanged:
            standing.known.add(target, result)
            return result
        if effects := standing.effects:
            pair = effects.pair_of(target)
            old = self.former(standing, pair.old) if pair.old and effects.is_reached(pair) else None
        elif old is None and tracked and tracked.plan and baseline:
            self._ask_process(model, tracked.plan, baseline, target)
        if old is None or not has_moved(old, result):
            return result
        words = former_value(old, Movement(Pair(target, target), old, result))
        return result._replace(former=Former(words, standing.title))

    def _ask_process(self, model: Model, plan: ModelPlan, baseline: Baseline, target: Target) -> None:
        def order() -> Order:
            source = None if baseline.source is DISK else baseline.source
            choices = self._server.workspace.catalogue.editor_choices
            return Order(source, baseline.texts, plan, names_in(model), choices, FULL_TRY)

        if baseline not in self._queues:
            self._queues[baseline] = OldValueQueue(self._server, baseline)
        self._queues[baseline].ask(target, order)

    def _close_queues(self, kept: set[Baseline | None]) -> None:
        for baseline in [each for each in self._queues if each not in kept]:
            self._queues.pop(baseline).close()

    def former(self, standing: Standing, target: Target, lease: float | None = None) -> Result | None:
        """As `Probabilities.ask`, for a target of the baseline that has been read."""
        if known := standing.known and standing.known.get(target):
            return known
        old = standing.effects.versions[0] if standing.effects else None
        return probabilities(self._server).ask(old.model, target, lease) if old else None

    def start_over(self) -> None:
        """Another baseline was chosen."""
        for tracked in self._tracked.values():
            tracked.standing = None
        self._due.set()
        probabilities(self._server).announce_soon()

    def _version(self, model: Model) -> Version:
        return probabilities(self._server).version_of(model)

    async def _work(self) -> None:
        server = self._server
        while self._tracked:
            self._due.clear()
            while (left := self._until_pause()) > 0:
                await asyncio.sleep(left)
            await server.scheduler.lull()
            plans = {server.workspace.model(each): each for each in self._live_plans()}
            if self._tracked and self.choice.name == OFF:
                probabilities(server).announce_soon()
            self._tracked = {model: each for model, each in self._tracked.items() if model in plans}
            snapshot = server.snapshot()
            try:
                for model, tracked in list(self._tracked.items()):
                    await self._update(model, plans[model], tracked, snapshot)
            except OvertakenError:
                self._due.set()
            self._admit_baselines()
            try:
                await asyncio.wait_for(self._due.wait(), _POLL_SECONDS)
            except TimeoutError:
                probabilities(server).rest_guests()
        self._admit_baselines()

    def _live_plans(self) -> list[ModelPlan]:
        workspace = self._server.workspace
        return [] if self.choice.name == OFF else list(filter(workspace.is_indexed, workspace.plans()))

    def _admit_baselines(self) -> None:
        loaded = (each.baseline and each.baseline.loaded for each in self._tracked.values())
        guests = {each.version.model: each.version for each in loaded if each}
        probabilities(self._server).set_guests(guests)
        self._server.workspace.dropped_models += max(0, self._loaded - len(guests))
        self._loaded = len(guests)
        self._close_queues({each.baseline for each in self._tracked.values()})
        documents = {each for model in self._tracked for each in model.documents.values()}
        self._fingerprints = {each: known for each, known in self._fingerprints.items() if each in documents}

    async def _update(self, model: Model, plan: ModelPlan, tracked: _Tracked, snapshot: Snapshot) -> None:
        snapshot.require_current()
        version = self._version(model)
        tracked.plan = plan if self._server.workspace.size_of(plan) > _LARGE_MODEL else None
        if not paths.is_on_disk(plan.origin):
            unsaved = Standing("nothing", problem="This model has not been saved yet.")
            return self._settle(tracked, version, unsaved)
        try:
            found = await self.choice.baseline_of(model, os.path.dirname(plan.origin), tracked.lacks_model)
        except GitError as error:
            tracked.baseline = None
            return self._settle(tracked, version, _unreadable(self.choice.name, error))
        baseline = self._follow(tracked, found)
        snapshot.require_current()
        if not tracked.is_settled(version):
            try:
                standing = await self._compare(version, plan, baseline, tracked, snapshot)
            except (GitError, OSError) as error:
                standing = _unreadable(baseline.title, error)
            self._admit_baselines()
            self._settle(tracked, version, standing)
        if tracked.standing and tracked.standing.is_unchanged:
            snapshot.require_current()
            for target, result in probabilities(self._server).results(model).items():
                if _has_counterpart(target):
                    baseline.known.add(target, result)

    def _follow(self, tracked: _Tracked, found: Baseline) -> Baseline:
        """The tracked baseline if `found` is the same one. Else `found` replaces it, and the client is told."""
        known, choices = tracked.baseline, self._server.workspace.catalogue.editor_choices
        if known and (known.identity, tracked.choices) == (found.identity, choices):
            if known.title == found.title:
                return known
            known.title, found = found.title, known
        if tracked.standing and not tracked.standing.is_unchanged:
            probabilities(self._server).announce_soon()
        tracked.baseline, tracked.choices, tracked.standing = found, choices, None
        return found

    async def _compare(
        self,
        version: Version,
        plan: ModelPlan,
        baseline: Baseline,
        tracked: _Tracked,
        snapshot: Snapshot,
    ) -> Standing:
        if baseline.loaded:
            effects = await snapshot.run(_effects(*baseline.loaded, version))
            return Standing(baseline.title, effects, known=baseline.known)
        if baseline.identity in tracked.lacks_model:
            return Standing(baseline.title, problem=f"This model is not in {baseline.title}.")
        if not await self._differs(version.model, plan, baseline, snapshot):
            return Standing(baseline.title, known=baseline.known)
        if tracked.needs_reading != version:
            return Standing(baseline.title, known=baseline.known, is_unread=True)
        # It takes the room of the one before it.
        self._admit_baselines()
        if self._server.workspace.dropped_models:
            collect_all()
        steps = baseline.load(plan, names_in(version.model), self._server.workspace.catalogue.editor_choices)
        if not await asyncio.to_thread(self._between_keys, steps):
            tracked.lacks_model.add(baseline.identity)
        # That may have taken long enough for a commit, or for another baseline to be picked.
        raise OvertakenError

    def _between_keys(self, steps: Steps[bool]) -> bool:
        """Runs in a thread, which would take half of the interpreter's time from a key if it went on."""
        while True:
            while (left := self._until_pause()) > 0:
                time.sleep(left)
            try:
                next(steps)
            except StopIteration as done:
                return bool(done.value)

    def _until_pause(self) -> float:
        return self._server.scheduler.last_change + _PAUSE_SECONDS - time.monotonic()

    async def _differs(self, model: Model, plan: ModelPlan, baseline: Baseline, snapshot: Snapshot) -> bool:
        workspace = self._server.workspace
        projects = map(workspace.store.document, workspace.projects_of(model))
        documents = [*model.documents.values(), *filter(None, projects)]
        if unknown := [each.key for each in documents if each.key not in baseline.fingerprints]:
            await asyncio.to_thread(baseline.take_fingerprints, unknown)
            snapshot.require_current()
        # A file that has gone leaves no text to differ, but the link to it fails.
        if any(link.fault for link in model.links) or not plan.files <= model.documents.keys():
            return True
        has_other_files = await asyncio.to_thread(baseline.has_other_files, plan)
        snapshot.require_current()
        found = await snapshot.gather(map(self._fingerprint, documents))
        return has_other_files or found != [baseline.fingerprints[each.key] for each in documents]

    def _fingerprint(self, document: Document) -> int:
        if self._fingerprints.get(document, (None,))[0] != document.revision:
            self._fingerprints[document] = document.revision, fingerprint(document.text)
        return self._fingerprints[document][1]

    def _settle(self, tracked: _Tracked, version: Version, standing: Standing) -> None:
        is_news = (tracked.standing, tracked.version) != (standing, version)
        tracked.standing, tracked.version = standing, version
        if is_news:
            probabilities(self._server).announce_soon()


def _has_counterpart(target: Target) -> bool:
    """A single path, or a choice of sequences, is not compared."""
    return not (target.path or target.among)


def _unreadable(title: str, error: Exception) -> Standing:
    return Standing(title, problem=f"The baseline cannot be read: {error}.")


def _effects(old: Version, before: Inventory, new: Version) -> Steps[Effects]:
    after = yield from Inventory.take(new.model)
    comparison = yield from compare(before, after, (old.settings, new.settings))
    effects = Effects(comparison, old, new)
    yield from effects.prepare()
    return effects
