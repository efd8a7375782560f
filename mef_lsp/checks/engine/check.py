"""How checks keep up with a model: each redoes only what a change touched."""

from collections.abc import Collection, Iterable
from itertools import chain, filterfalse
from typing import Any, ClassVar

from mef_lsp.checks.engine.diagnostic import Diagnostic
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.units import Changes, Unit
from mef_lsp.workspace.settings import Settings


class Check:
    """Finds the diagnostics of one or more rules in one model. It is made anew when the settings change.

    The registry takes every public subclass that a module of `rules` defines.
    """

    profile: ClassVar[str | None] = None  # the only one in which it runs
    # Whether to be told of `Changes.leaves_only`. Renaming a much-used event puts thousands of gates there.
    follows_leaves: ClassVar[bool] = False

    def __init__(self, model: Model, settings: Settings) -> None:
        self.model, self.settings = model, settings
        self.is_scram = settings.profile == "scram"
        self.found: dict[Any, list[Diagnostic]] = {}  # by whatever the check redoes in one piece

    def update(self, changes: Changes | None) -> None:
        """`changes` is None the first time, when all of the model is new."""

    def diagnostics(self) -> Iterable[Diagnostic]:
        return chain.from_iterable(self.found.values())


class UnitCheck(Check):
    """Inspects each unit that came or changed. Links are skipped, and so are plain units unless it asks for them."""

    tags: ClassVar[Collection[str] | None] = None  # of the units to inspect; None for all
    reads_targets: ClassVar[bool] = True  # if not, it is spared the units that were only bound again

    def inspect(self, unit: Unit) -> Iterable[Diagnostic]:
        raise NotImplementedError

    def doubtful(self, units: Iterable[Unit]) -> Iterable[Unit]:
        """Those that need inspecting. A check of thousands of like units may clear most of them in one quick loop."""
        return units

    def plain_gates(self, gates: Iterable[Unit]) -> Iterable[Unit]:
        """Those of the gates that need a look even if they are plain, which costs a parse."""
        return ()

    def update(self, changes: Changes | None) -> None:
        if changes is None:
            due = self.model.general_units(self.tags)
            gates = (gate.unit for gate in self.model.all_of(Kind.GATE))
        else:
            due = changes.touched_general(self.tags)
            gates = (unit for unit in changes.touched if unit.node.tag == "define-gate")
            stale = self.found.keys() & changes.touched
            if not self.reads_targets:
                due = list(filterfalse(changes.is_only_rebound, due))
                stale = set(filterfalse(changes.is_only_rebound, stale))
            for unit in stale | self.found.keys() & changes.removed:
                del self.found[unit]
        for unit in chain(self.doubtful(due), (gate for gate in self.plain_gates(gates) if gate.is_plain)):
            if not unit.is_link and (found := self.inspect(unit)) and (found := list(found)):
                self.found[unit] = found
