"""The editor's `mef` settings."""

from __future__ import annotations

import asyncio
from typing import Any

from mef_lsp.server.background.publisher import Publisher
from mef_lsp.server.server import MefServer
from mef_lsp.workspace.settings import DEFAULT_MISSION_TIME, read_choices

_SECTION = "mef"
# Diagnostics wait this long for the settings, so that wrong ones do not flash by.
_PATIENCE_SECONDS = 0.5


def section_of(value: Any) -> dict[str, Any]:
    """Clients send the section either bare or under its name."""
    section = value.get(_SECTION, value) if isinstance(value, dict) else None
    entries = section.items() if isinstance(section, dict) else ()
    return {key: each for key, each in entries if each is not None}


class Configuration:
    def __init__(self, server: MefServer, publisher: Publisher) -> None:
        self._server = server
        self._publisher = publisher
        self._initial: dict[str, Any] = {}
        self._complaints: set[str] = set()

    def start(self, initialization_options: Any) -> None:
        self._initial = section_of(initialization_options)
        # Read only here, so that no setting of the workspace can vouch for it.
        self._server.is_trusted = self._initial.get("workspaceTrusted") is not False
        self._apply({})

    def changed(self, settings: Any) -> None:
        if pushed := section_of(settings):
            self._apply(pushed)
        if not (isinstance(settings, dict) and _SECTION in settings):
            self.pull()

    def pull(self) -> None:
        if self._server.supports("workspace.configuration"):
            self._publisher.holds += 1
            self._server.scheduler.start(lambda: self._pull())  # each pull is a task of its own

    async def _pull(self) -> None:
        answer = asyncio.ensure_future(self._server.client.settings(_SECTION))
        await asyncio.wait([answer], timeout=_PATIENCE_SECONDS)
        self._publisher.holds -= 1
        self._publisher.schedule()
        if isinstance(section := await answer, dict):
            self._apply(section_of(section))

    def _apply(self, section: dict[str, Any]) -> None:
        server = self._server
        server.options = {**self._initial, **section}
        choices, bad = read_choices(server.options, "missionTime")
        if choices.mission_time == DEFAULT_MISSION_TIME:  # VS Code sends it though nobody has set it
            choices = choices._replace(mission_time=None)
        server.workspace.set_editor_choices(choices)
        complaints = {each.message for each in bad}
        for message in sorted(complaints - self._complaints):
            server.client.show_message(f"A mef setting is ignored: {message}.")
        self._complaints = complaints
        server.changed()
