"""Whether work that began before an `await` is still about the current text."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NoReturn, TypeVar

from lsprotocol import types

from mef_lsp.base.steps import Steps
from mef_lsp.server.background.scheduler import Scheduler
from mef_lsp.server.rpc.protocol import RequestError

T = TypeVar("T")


class OvertakenError(Exception):
    """Something changed half way, so the nodes at hand must not be read. Whoever began the work starts again."""


def refuse_as_stale(reason: str) -> NoReturn:
    raise RequestError(reason, types.LSPErrorCodes.ContentModified)


class Snapshot:
    """Marks the state of the texts, the disk and the settings. It copies none of them."""

    def __init__(
        self, scheduler: Scheduler, state: Callable[[], object], version: Callable[[], int | None]
    ) -> None:
        self.state, self._state_now = state(), state
        self._version, self._version_now = version(), version
        self._scheduler = scheduler

    @property
    def is_current(self) -> bool:
        return self.state == self._state_now()

    def require_current(self) -> None:
        if not self.is_current:
            raise OvertakenError

    def require_same_text(self) -> None:
        """Ends the request if its own document was edited. Only after such an edit does a client ask again."""
        if self._version is not None and self._version_now() not in (None, self._version):
            refuse_as_stale("the text has changed")

    async def gather(self, items: Iterable[T]) -> list[T]:
        """Runs a generator in slices, for what it yields."""
        return await self._scheduler.gather(items, self.require_current)

    async def run(self, steps: Steps[T]) -> T:
        """Runs a generator in slices, for what it returns."""
        result: list[T] = []

        def keeping_result() -> Steps[None]:
            result.append((yield from steps))

        await self.gather(keeping_result())
        return result[0]
