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

    def __init__(self, pending: list[Pair]) -> None:
        self.pending = pending
        self.total = len(pending)
        self.movements: list[Movement] = []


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
            if (tally := self._tallies.get(effects)) is None:
                tally = self._tallies.setdefault(effects, _Tally((yield from effects.reached())))
            yield from self._collect(standing, effects, tally)
            ranked = self._with_cut_sets(effects, largest_first(tally.movements))
            progress = tally.total - len(tally.pending), tally.total
            found.append(
                (
                    yield from changes.listing(
                        self._server.convert, model, standing.title, effects, ranked, progress, limit
                    )
                )
            )
        return found

    def _collect(self, standing: Standing, effects: Effects, tally: _Tally) -> Steps[None]:
        numbers, pending, results = probabilities(self._server), list(tally.pending), {}
        # One version at a time, since results that are asked for in a row share their work.
        for pair in pending:
            if pair.new and (version := effects.versions[1]):
                results[pair, 1] = numbers.ask(version.model, pair.new, _LEASE)
                yield
        for pair in pending:
            if pair.old:
                results[pair, 0] = baselines(self._server).former(standing, pair.old, _LEASE)
                yield
        moved = {}
        for pair in pending:
            if all(results.get((pair, side), True) for side in (0, 1)):
                moved[pair] = effects.movement(pair, results.get((pair, 0)), results.get((pair, 1)))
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
