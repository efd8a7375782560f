"""Keeps the editor's diagnostics in step with the workspace."""

from __future__ import annotations

import asyncio
import logging
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from mef_lsp.checks.engine.diagnostic import Finding
from mef_lsp.server.background.idle import IdleWork
from mef_lsp.server.lsp.client import Progress
from mef_lsp.server.lsp.diagnostics import MOST_PER_FILE, DiagnosticWriter
from mef_lsp.server.server import MefServer
from mef_lsp.server.snapshot import OvertakenError
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.survey import PROJECT_TYPES

logger = logging.getLogger(__name__)

_SURVEY_STEPS = 20
_TURN_SECONDS = 0.02
_TITLE = "Indexing MEF models"
_LONG_BYTES = 3_000_000


class _Published(NamedTuple):
    uri: str
    version: int | None
    findings: list[Finding]
    diagnostics: list[str]


def _open_files_first(plan: ModelPlan, open_keys: list[str]) -> Iterator[str]:
    yield from (key for key in open_keys if key in plan.files)
    yield from sorted(plan.files.difference(open_keys))


class Publisher:
    """There is no debounce: a round starts as soon as no input waits, so a burst of edits gives one."""

    def __init__(self, server: MefServer) -> None:
        self._server = server
        self._workspace = server.workspace
        self._published: dict[str, _Published] = {}
        self._is_due = False
        self._idle = IdleWork(server, self.schedule)
        self._progress: Progress | None = None
        server.workspace.before_indexing = self._announce
        self._turn_ends = 0.0
        self.holds = 0  # while above 0, settings are on their way and nothing is published

    def schedule(self) -> None:
        self._is_due = True
        if not (self.holds or self._run in self._server.scheduler.tasks):
            self._server.scheduler.is_publishing = True
            self._server.scheduler.start(self._run)

    async def _run(self) -> None:
        self._progress = self._progress or Progress(self._server, _TITLE)
        try:
            while self._is_due and not self.holds:
                await self._server.scheduler.after_input()
                self._is_due = False
                with suppress(OvertakenError):
                    await self._publish_all()
        finally:
            self._end_progress()
            self._server.scheduler.is_publishing = False
        self._server.scheduler.start(self._idle.follow_round)

    async def _pause(self) -> None:
        await self._server.scheduler.after_input()
        if self._is_due:
            raise OvertakenError

    async def _pause_for_input(self) -> None:
        """A hover or completion that follows a key goes before that key's diagnostics."""
        if self._server.scheduler.inbox or time.monotonic() > self._turn_ends:
            await self._pause()
            self._turn_ends = time.monotonic() + _TURN_SECONDS

    async def _publish_all(self) -> None:
        workspace, scheduler = self._workspace, self._server.scheduler
        for step, _ in enumerate(workspace.discover(), 1):
            if step % _SURVEY_STEPS == 0:
                self._report(f"{len(workspace.catalogue.candidates)} files found")
                await scheduler.after_input()
        await self._pause()
        open_keys = list(reversed(self._server.buffers.active))
        wanted = {plan.identity: plan for key in open_keys for plan in workspace.plans_of(key)}
        open_count = len(wanted)
        if self._server.option("diagnosticScope", "") == "workspace":
            wanted |= {plan.identity: plan for plan in workspace.plans()}
        done: set[str] = set()
        needed, checked = dict(wanted), set()
        for position, plan in enumerate(wanted.values()):
            if position == open_count:
                # Models with no open file need not keep the editor's requests waiting.
                scheduler.is_publishing = False
            for key in _open_files_first(plan, open_keys):
                for sharing in workspace.plans_of(key) if key not in done else ():
                    needed[sharing.identity] = sharing
                    if sharing.identity not in checked:
                        checked.add(sharing.identity)
                        while self._step(sharing):
                            await self._pause_for_input()
                self._publish(key, done)
                await self._pause_for_input()
        for key in [*open_keys, *self._projects(list(wanted.values()))]:
            self._publish(key, done)
        for key in self._published.keys() - done:
            self._send(key, [])
            del self._published[key]
        workspace.keep_only(needed.values())
        self._server.reporter.keep_only(set(workspace.indexed_models()))

    def _step(self, plan: ModelPlan) -> bool:
        try:
            return self._server.reporter.step(plan)
        except Exception:
            return False  # it shows again, as a diagnostic, when the model's files are published

    def _announce(self, plan: ModelPlan) -> None:
        """Called before any indexing, since a request may need a model before the round reaches it."""
        self._report(plan.name, is_long=self._workspace.size_of(plan) > _LONG_BYTES)

    def _report(self, message: str, *, is_long: bool = False) -> None:
        if self._progress is None:
            self._progress = Progress(self._server, _TITLE)
            with suppress(RuntimeError):  # no loop runs
                asyncio.get_running_loop().call_soon(self._end_progress)
        self._progress.report(message, is_long=is_long)

    def _end_progress(self) -> None:
        if self._progress is not None:
            self._progress.end()
        self._progress = None

    def _projects(self, plans: list[ModelPlan]) -> list[str]:
        catalogue = self._workspace.catalogue
        found = {plan.origin for plan in plans if catalogue.facts(plan.origin).type in PROJECT_TYPES}
        starts = [plan.origin for plan in plans] + [os.path.join(each, "*") for each in catalogue.folders]
        found.update(filter(None, map(catalogue.nearest_toml, starts)))
        return sorted(found)

    def _publish(self, key: str, done: set[str]) -> None:
        if key in done:
            return
        done.add(key)
        try:
            self._send(key, *self._server.reporter.foremost(key, MOST_PER_FILE))
        except Exception:
            logger.exception("could not publish the diagnostics of %s", key)

    def _send(self, key: str, findings: list[Finding], left_out: int = 0) -> None:
        buffer = self._server.buffers.active.get(key)
        uri, version = self._server.uris.uri(key), buffer.version if buffer else None
        before = self._published.get(key) or _Published(uri, None, [], [])
        if before.uri != uri and before.diagnostics and before.uri not in self._server.buffers.by_uri:
            # Unless a changed symbolic link has given that URI to another file.
            is_taken = any(each.uri == before.uri and each is not before for each in self._published.values())
            if not is_taken:
                self._server.client.publish(before.uri, None, [])
        diagnostics = before.diagnostics
        if findings is not before.findings:
            diagnostics = DiagnosticWriter(self._server.convert).serialised(findings, left_out)
        self._published[key] = _Published(uri, version, findings, diagnostics)
        is_new_version = buffer is not None and (before.uri, before.version) != (uri, version)
        if is_new_version or diagnostics != before.diagnostics:
            self._server.client.publish(uri, version, diagnostics)

    def forget_version(self, key: str) -> None:
        """A reopened document may repeat a version number, and is owed its diagnostics all the same."""
        if key in self._published:
            self._published[key] = self._published[key]._replace(version=None)
