"""What a model's `set-*` instructions change, on any path."""

from collections.abc import Iterable

from mef_lsp.base import graphs
from mef_lsp.checks.rules.common import INSTRUCTION_HOLDERS, resolved_references
from mef_lsp.model.event_trees import SET_TAGS
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import Node

_SETTER_HOSTS = SET_TAGS | INSTRUCTION_HOLDERS
_INSTRUCTIONS_WITH_VALUES = frozenset({"set-parameter", "set-basic-event", "collect-expression", "if"})


class Setters:
    """Every `set-*` instruction of a model, by unit. `setters_of` keeps it current."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.by_unit: dict[Unit, list[tuple[Node, Definition | None]]] = {}
        self._flavoured: set[Unit] | None = None
        self._read(model.general_units(_SETTER_HOSTS))

    def catch_up(self, changes: Changes) -> bool:
        for unit in self.by_unit.keys() & changes.removed | self.by_unit.keys() & changes.touched:
            del self.by_unit[unit]
        self._read(unit for unit in changes.touched if unit.node.tag in _SETTER_HOSTS)
        self._flavoured = None
        return True

    def _read(self, units: Iterable[Unit]) -> None:
        for unit in units:
            if found := [each for each in resolved_references(unit) if each[0].tag in SET_TAGS]:
                self.by_unit[unit] = found

    def targets(self) -> set[Definition | None]:
        return {target for found in self.by_unit.values() for _, target in found}

    def flavoured_units(self) -> set[Unit]:
        """Those of the parameters that are set, and all that read one, however indirectly."""
        if self._flavoured is None:
            parameters = (each for each in self.targets() if each and each.kind is Kind.PARAMETER)
            self._flavoured = set(readers_of(self._model, parameters))
        return self._flavoured


def setters_of(model: Model) -> Setters:
    return model.derived(Setters, catch_up=Setters.catch_up)


def readers_of(model: Model, parameters: Iterable[Definition]) -> Iterable[Unit]:
    """Their own units, and those that name one of them, directly or through other parameters."""

    def users(unit: Unit) -> list[Unit]:
        return [
            user for each in unit.definitions if each.kind is Kind.PARAMETER for user in model.users(each)
        ]

    return graphs.reachable([each.unit for each in parameters], users)


def varies_by_path(model: Model, expression: Node, scope: Scope) -> bool:
    """Whether it stands in an instruction, and reads a parameter that a `set-parameter` may have changed by then."""
    if not any(each.tag in _INSTRUCTIONS_WITH_VALUES for each in expression.ancestors()):
        return False
    read = (model.target(node, scope) for node in expression.walk() if node.tag == "parameter")
    return any(each and each.unit in setters_of(model).flavoured_units() for each in read)


def reaches_back(setter: Node) -> bool:
    return setter.get("direction") in ("backward", "both")
