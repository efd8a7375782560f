"""Keeps the models that are in use though none of their files is open, which a round would otherwise free."""

from __future__ import annotations

import asyncio
from collections.abc import Hashable, Iterable

from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.workspace import Workspace


class Pins:
    """A holder is a panel or a request. Each has its own pins, so that none takes away another's."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._held: dict[Hashable, set[tuple[str, str]]] = {}

    def hold(self, holder: Hashable, plans: Iterable[ModelPlan]) -> None:
        """In place of those that it held."""
        self._held[holder] = {plan.identity for plan in plans}
        if not self._held[holder]:
            del self._held[holder]
        self._workspace.pinned = set().union(*self._held.values())

    def hold_for_request(self, plans: Iterable[ModelPlan]) -> None:
        """Until the running task ends. A handler that has none cannot be interrupted by a round."""
        if task := asyncio.current_task():
            if task not in self._held:
                task.add_done_callback(lambda done: self.hold(done, ()))
            self.hold(task, plans)
