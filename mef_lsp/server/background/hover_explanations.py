"""The explanations behind one hover. They are asked for after it is answered, and give way to all other work."""

from __future__ import annotations

from mef_lsp.analysis.explanation.explanation import Explanation, Wanted
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.features.hover.explained import CUT_SETS
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.server.background.probabilities import probabilities
from mef_lsp.server.lsp import explaining
from mef_lsp.server.lsp.custom import model_key
from mef_lsp.server.server import MefServer

WANTED = Wanted(CUT_SETS, contributors=False)
_MOST_FOR_AN_EVENT = 12  # how many computed results an event's hover has explained


class HoverExplanations:
    """Valid until the next change. `tells` is off for a client that fetches explanations by a request of its own."""

    def __init__(self, server: MefServer, uri: str, *, tells: bool) -> None:
        self._server, self._uri, self._tells = server, uri, tells
        self.missing: dict[Model, list[Target]] = {}
        self.is_for_event = False

    def known(self, model: Model, target: Target) -> Explanation | None:
        if not self._tells:
            return None
        found = next((each for each in self._explained(model) if each.target == target), None)
        if found is None:
            self.missing.setdefault(model, []).append(target)
        return found

    def all_known(self, model: Model) -> list[Explanation]:
        """The latest results that have just a value are wanted too, except sums, which may take minutes."""
        if not self._tells:
            return []
        self.is_for_event = True
        found = self._explained(model)
        explained = {each.target for each in found}
        results = probabilities(self._server).results(model).items()
        latest = [target for target, each in results if each.value and not each.parts][-_MOST_FOR_AN_EVENT:]
        if missing := [each for each in latest if each not in explained]:
            self.missing[model] = missing
        return found

    def progress(self, model: Model, target: Target) -> tuple[int, int] | None:
        return probabilities(self._server).progress(model, target)

    def address(self, definition: Definition) -> str:
        return self._server.convert.address(definition.name_span)

    def action(self, model: Model, target: Target) -> str | None:
        server = self._server
        if not server.has_client_command(explaining.OPEN_EXPLANATION):
            return None
        plans = server.workspace.plans_of(server.uris.key(self._uri))
        key = next((model_key(each) for each in plans if server.workspace.model(each) is model), None)
        return explaining.command_address(self._uri, key, target)

    def ask_for_missing(self, lease: float) -> None:
        for model, targets in self.missing.items():
            for target in targets:
                probabilities(self._server).explain(model, target, WANTED, lease)

    def _explained(self, model: Model) -> list[Explanation]:
        return probabilities(self._server).explanations(model)
