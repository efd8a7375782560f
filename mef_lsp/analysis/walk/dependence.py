"""Which of the flavours that reach a collected item it depends on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mef_lsp.analysis.walk.actions import Action, Collect, Factor
from mef_lsp.analysis.walk.paths import Setting, flavoured, node_of
from mef_lsp.base.graphs import reachable
from mef_lsp.model.event_trees import CONSEQUENCE_TAGS
from mef_lsp.model.kinds import EVENTS, VALUED, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

Item = Collect | Factor


class Dependence:
    """Good for one revision of a model."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._users: dict[Definition, list[Definition]] = {}
        self._above: dict[Definition, set[Definition]] = {}
        self._nearest: dict[tuple[Definition, frozenset[Definition]], list[Definition]] = {}

    def flavoured(self, actions: Sequence[Action]) -> list[tuple[Item, list[Setting]]]:
        """Each collected item, with the flavours that reach it and that it depends on."""
        return [(item, self._felt(node_of(item), settings)) for item, settings in flavoured(actions)]

    def idle(self, actions: Sequence[Action]) -> dict[Setting, list[Item]]:
        """The flavours that reach some items, none of which depends on them."""
        reached: dict[Setting, list[Item]] = {}
        for item, settings in flavoured(actions):
            for setting in settings:
                reached.setdefault(setting, []).append(item)
        felt = {setting for _, settings in self.flavoured(actions) for setting in settings}
        return {setting: items for setting, items in reached.items() if setting not in felt}

    def _felt(self, item: Node, settings: list[Setting]) -> list[Setting]:
        """The settings that the item depends on. A flavour's body can add dependences, and remove its target's."""
        if not settings or item.tag in CONSEQUENCE_TAGS:
            return settings
        chains: dict[Definition, list[Setting]] = {}
        for setting in settings:
            chains.setdefault(setting.flavour.target, []).append(setting)
        targets = frozenset(chains)
        felt: set[Definition] = set()
        pending = list(self._named_in(item))
        while pending:
            for target in self._first_targets(pending.pop(), targets):
                if target not in felt:
                    felt.add(target)
                    first = chains[target][0]
                    pending += (name for each in chains[target] for name in self._named_in(each.flavour.body))
                    if first.flavour.builds_on_previous or not first.is_certain:
                        pending += _inputs(target)
        return [each for each in settings if each.flavour.target in felt]

    def _named_in(self, root: Node) -> Iterator[Definition]:
        found = (self._model.target(node, self._model.scope) for node in root.walk())
        return (each for each in found if each and each.kind in VALUED)

    def _first_targets(self, start: Definition, targets: frozenset[Definition]) -> list[Definition]:
        """The targets that a search down from `start` meets first. That may be `start` itself."""
        if (start, targets) not in self._nearest:
            above = [each for each in map(self._users_of, targets) if start in each]

            def below(user: Definition) -> list[Definition]:
                inputs = () if user in targets else _inputs(user)
                return [each for each in inputs if any(each in users for users in above)]

            found = reachable([start], below)
            self._nearest[start, targets] = [each for each in found if each in targets]
        return self._nearest[start, targets]

    def _users_of(self, target: Definition) -> set[Definition]:
        """The target and all that depends on it. Searching upwards avoids reading whole fault trees."""
        if target not in self._above:
            self._above[target] = set(reachable([target], self._direct_users))
        return self._above[target]

    def _direct_users(self, used: Definition) -> list[Definition]:
        if used not in self._users:
            owners = (each for unit in self._model.users(used) for each in unit.definitions)
            self._users[used] = [each for each in owners if each.kind in VALUED]
        return self._users[used]


def _inputs(definition: Definition) -> list[Definition]:
    """A CCF member's unit is its group, from which it takes only parameters."""
    kinds = EVENTS if definition.kind is Kind.GATE else (Kind.PARAMETER,)
    return [each for each in definition.unit.targets if each and each.kind in kinds]
