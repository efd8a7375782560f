"""What has changed since the baseline: `mef/changes`, and the command that picks the baseline."""

from __future__ import annotations

import os
from typing import Any
from weakref import WeakKeyDictionary

from mef_lsp.base.steps import Steps
from mef_lsp.compare import cut_sets
from mef_lsp.compare.effects import Effects, Movement, Pair, largest_first
from mef_lsp.compare.git import GitError
from mef_lsp.model.model import Model
from mef_lsp.server.background.baselines import Standing, baselines
from mef_lsp.server.background.probabilities import probabilities
from mef_lsp.server.lsp import changes, custom
from mef_lsp.server.lsp.convert import Json
from mef_lsp.server.rpc.protocol import RequestError
from mef_lsp.server.server import MefServer
from mef_lsp.workspace import paths

# How long the numbers are worked on after a request. A visible view keeps asking.
_LEASE = 4.0


class _Tally:
    """What is known so far of the results that one comparison reaches."""

    def __init__(self) -> None:
        self.pending: list[Pair] = []
        self.total: int | None = None  # until they have been found
        self.movements: list[Movement] = []

    @property
    def progress(self) -> tuple[int, int] | None:
        if self.total is None:
            return 0, 0
        return (self.total - len(self.pending), self.total) if self.pending else None


class _Changes:
    def __init__(self, server: MefServer) -> None:
        self._server = server
        # Weak, since a tally holds its baseline, which is as large as the model.
        self._tallies: WeakKeyDictionary[Effects, _Tally] = WeakKeyDictionary()

    async def answer(self, uri: str, limit: int) -> list[Json]:
        async def attempt() -> list[Json]:
            models = view.models if (view := self._server.view(uri)) else []
            return await self._server.snapshot().run(self._all(models, limit))

        return await self._server.until_current(attempt)

    def _all(self, models: list[Model], limit: int) -> Steps[list[Json]]:
        found = []
        for model in models:
            standing = baselines(self._server).standing(model)
            if standing is None or (effects := standing.effects) is None:
                found.append(
                    changes.without_changes(model, standing and standing.title, standing and standing.problem)
                )
                continue
            if tally := self._tallies.get(effects):
                yield from self._collect(standing, effects, tally)
            else:
                # Finding a plant's results takes seconds, so the changes go ahead.
                tally = self._tallies[effects] = _Tally()
                probabilities(self._server).announce_soon()
            ranked = self._with_cut_sets(effects, largest_first(tally.movements))
            found.append(
                (
                    yield from changes.listing(
                        self._server.convert, model, standing.title, effects, ranked, tally.progress, limit
                    )
                )
            )
        return found

    def _collect(self, standing: Standing, effects: Effects, tally: _Tally) -> Steps[None]:
        if tally.total is None:
            reached = yield from effects.reached()
            if tally.total is None:
                tally.pending, tally.total = reached, len(reached)
        numbers, new_version, moved = probabilities(self._server), effects.versions[1], {}
        for pair in list(tally.pending):
            new = pair.new and new_version and numbers.ask(new_version.model, pair.new, _LEASE)
            old = pair.old and baselines(self._server).former(standing, pair.old, _LEASE)
            if (new or not pair.new) and (old or not pair.old):
                moved[pair] = effects.movement(pair, old, new)
            yield
        # Another request may have recorded some of them meanwhile.
        tally.movements += filter(None, map(moved.get, tally.pending))
        tally.pending = [pair for pair in tally.pending if pair not in moved]

    def _with_cut_sets(self, effects: Effects, ranked: list[Movement]) -> list[Movement]:
        numbers, found = probabilities(self._server), {}
        for movement in cut_sets.worth_explaining(ranked):
            old, new = (
                version and target and numbers.explain(version.model, target, wanted, _LEASE)
                for version, target, wanted in zip(
                    effects.versions, movement.pair, cut_sets.WANTED, strict=True
                )
            )
            if old and new:
                found[movement.pair] = cut_sets.newcomers(effects.comparison.matching, old, new)
        return [
            each._replace(new_cut_sets=found[each.pair]) if each.pair in found else each for each in ranked
        ]


def register(server: MefServer) -> None:
    provider = _Changes(server)

    @server.feature(changes.CHANGES)
    async def list_changes(params: Any) -> list[Json]:
        return await provider.answer(*changes.read_request(params))

    @server.command(changes.SET_BASELINE)
    async def set_baseline(*arguments: Any) -> None:
        name = (*arguments, None)[0]
        custom.require(isinstance(name, str | None), "the baseline must be a string, or null for the setting")
        plans = filter(server.workspace.is_indexed, server.workspace.plans())
        folders = {os.path.dirname(each.origin) for each in plans if paths.is_on_disk(each.origin)}
        try:
            await baselines(server).choice.pick(name and name.strip(), folders)
        except GitError as error:
            raise RequestError(str(error)) from None
        baselines(server).start_over()
