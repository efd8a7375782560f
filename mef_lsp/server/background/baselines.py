"""Keeps each model that someone asks about compared with its baseline.

A key does nothing here but start a timer. The baseline is read in a thread, and only once a text differs from it. The
comparison runs in slices when typing has paused.
"""

from __future__ import annotations

import asyncio
import os
import time
from collections.abc import Hashable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Former, Result
from mef_lsp.base.steps import Steps
from mef_lsp.compare.baseline import Baseline, fingerprint
from mef_lsp.compare.changes import compare
from mef_lsp.compare.effects import Effects, Movement, Version, has_moved
from mef_lsp.compare.git import GitError
from mef_lsp.compare.inventory import Inventory
from mef_lsp.compare.versions import names_in
from mef_lsp.compare.wording import former_value
from mef_lsp.model.model import Model
from mef_lsp.server.background.baseline_choice import OFF, BaselineChoice
from mef_lsp.server.background.probabilities import probabilities
from mef_lsp.server.server import MefServer
from mef_lsp.server.snapshot import OvertakenError, Snapshot
from mef_lsp.syntax.document import Document
from mef_lsp.workspace import paths
from mef_lsp.workspace.membership import ModelPlan

_PAUSE_SECONDS = 0.3
_POLL_SECONDS = 1.0


class Standing(NamedTuple):
    """How a model stands against its baseline."""

    title: str  # of the baseline
    effects: Effects | None = None  # None if no text differs, or if there is a `problem`
    problem: str | None = None


class _Tracked:
    def __init__(self) -> None:
        self.baseline: Baseline | None = None
        self.standing: Standing | None = None
        self.version: Version | None = None  # that `standing` was worked out for
        self.lacks_model: set[Hashable] = set()  # the identities of baselines without this model


@cache
def baselines(server: MefServer) -> Baselines:
    return Baselines(server)


class Baselines:
    def __init__(self, server: MefServer) -> None:
        self._server = server
        self.choice = BaselineChoice(server)
        self._tracked: dict[Model, _Tracked] = {}
        self._fingerprints: dict[Document, tuple[int, int]] = {}  # each with the revision that it is for
        self._due = asyncio.Event()

    def standing(self, model: Model) -> Standing | None:
        """None while it is being worked out; the client is told when it is known. Pass a model that is up to date."""
        if self.choice.name == OFF:
            return Standing(OFF, problem="The comparison with a baseline is turned off.")
        tracked = self._tracked.setdefault(model, _Tracked())
        if tracked.standing and tracked.version == self._version(model):
            return tracked.standing
        self._due.set()
        self._server.scheduler.start(self._work)
        return None

    def ask(self, model: Model, target: Target) -> Result | None:
        """As `Probabilities.ask`, with what the result was, as soon as that is known to differ."""
        numbers = probabilities(self._server)
        result, standing = numbers.ask(model, target), self.standing(model)
        if result is None or result.value is None or not (standing and (effects := standing.effects)):
            return result
        pair, old_version = effects.pair_of(target), effects.versions[0]
        if pair.old is None or old_version is None or not effects.is_reached(pair):
            return result
        old = numbers.ask(old_version.model, pair.old)
        if old is None or not has_moved(old, result):
            return result
        return result._replace(former=Former(former_value(old, Movement(pair, old, result)), standing.title))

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
            self._tracked = {model: each for model, each in self._tracked.items() if model in plans}
            for model, tracked in list(self._tracked.items()):
                try:
                    await self._update(model, plans[model], tracked)
                except OvertakenError:
                    self._due.set()
                    break
                except (GitError, OSError) as error:
                    problem = f"The baseline cannot be read: {error}."
                    self._settle(tracked, self._version(model), Standing(self.choice.name, problem=problem))
            self._admit_baselines()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._due.wait(), _POLL_SECONDS)
        self._admit_baselines()

    def _live_plans(self) -> list[ModelPlan]:
        workspace = self._server.workspace
        return [] if self.choice.name == OFF else list(filter(workspace.is_indexed, workspace.plans()))

    def _admit_baselines(self) -> None:
        loaded = (each.baseline and each.baseline.loaded for each in self._tracked.values())
        probabilities(self._server).set_guests({each.version.model: each.version for each in loaded if each})
        documents = {each for model in self._tracked for each in model.documents.values()}
        self._fingerprints = {each: known for each, known in self._fingerprints.items() if each in documents}

    async def _update(self, model: Model, plan: ModelPlan, tracked: _Tracked) -> None:
        server = self._server
        version, snapshot = self._version(model), server.snapshot()
        if not paths.is_on_disk(plan.origin):
            return self._settle(
                tracked, version, Standing("nothing", problem="This model has not been saved yet.")
            )
        found = await self.choice.baseline_of(model, os.path.dirname(plan.origin), tracked.lacks_model)
        if tracked.baseline is None or tracked.baseline.identity != found.identity:
            tracked.baseline, tracked.standing = found, None
        baseline = tracked.baseline
        snapshot.require_current()
        if tracked.standing and tracked.version == version and not tracked.standing.problem:
            return None
        if baseline.loaded is None and await self._differs(model, baseline, snapshot):
            choices = server.workspace.catalogue.editor_choices
            if not await asyncio.to_thread(self._between_keys, baseline.load(plan, names_in(model), choices)):
                if baseline.identity in tracked.lacks_model:
                    problem = f"This model is not in {baseline.title}."
                    return self._settle(tracked, version, Standing(baseline.title, problem=problem))
                tracked.lacks_model.add(baseline.identity)
                raise OvertakenError
            await server.scheduler.lull()
            snapshot.require_current()
        effects = await snapshot.run(_effects(*baseline.loaded, version)) if baseline.loaded else None
        self._admit_baselines()
        return self._settle(tracked, version, Standing(baseline.title, effects))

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

    async def _differs(self, model: Model, baseline: Baseline, snapshot: Snapshot) -> bool:
        workspace = self._server.workspace
        projects = map(workspace.store.document, workspace.projects_of(model))
        documents = [*model.documents.values(), *filter(None, projects)]
        if unknown := [each.key for each in documents if each.key not in baseline.fingerprints]:
            await asyncio.to_thread(baseline.take_fingerprints, unknown)
            snapshot.require_current()
        # A file that has gone leaves no text to differ, but the link to it fails.
        if any(link.fault for link in model.links):
            return True
        found = await snapshot.gather(map(self._fingerprint, documents))
        return found != [baseline.fingerprints[each.key] for each in documents]

    def _fingerprint(self, document: Document) -> int:
        if self._fingerprints.get(document, (None,))[0] != document.revision:
            self._fingerprints[document] = document.revision, fingerprint(document.text)
        return self._fingerprints[document][1]

    def _settle(self, tracked: _Tracked, version: Version, standing: Standing) -> None:
        is_news = (tracked.standing, tracked.version) != (standing, version)
        tracked.standing, tracked.version = standing, version
        if is_news:
            probabilities(self._server).announce_soon()


def _effects(old: Version, before: Inventory, new: Version) -> Steps[Effects]:
    after = yield from Inventory.take(new.model)
    comparison = yield from compare(before, after, (old.settings, new.settings))
    effects = Effects(comparison, old, new)
    yield from effects.prepare()
    return effects
