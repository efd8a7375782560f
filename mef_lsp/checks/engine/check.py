"""How checks keep up with a model: each redoes only what a change touched."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import chain
from typing import NamedTuple, Protocol

from mef_lsp.checks.engine.diagnostic import Diagnostic
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import SKIMMED
from mef_lsp.workspace.settings import Settings


class Context(NamedTuple):
    """Checks are made anew when the settings change."""

    model: Model
    settings: Settings

    @property
    def is_scram(self) -> bool:
        return self.settings.profile == "scram"


class Check(Protocol):
    def update(self, changes: Changes | None) -> None:
        """`changes` is None the first time, when all of the model is new."""

    def diagnostics(self) -> Iterable[Diagnostic]: ...


CheckFactory = Callable[[Context], Check]


def has_repeated_target(unit: Unit) -> bool:
    return len(set(unit.targets)) < len(unit.targets)


class UnitCheck:
    """Runs a function on each unit that changed. Links are skipped, and so are plain units
    (see model/plain.py) unless `plain_if` says that one needs a look."""

    def __init__(
        self,
        context: Context,
        function: Callable[[Context, Unit], Iterable[Diagnostic]],
        plain_if: Callable[[Unit], bool] | None = None,
    ) -> None:
        self._context = context
        self._function = function
        self._plain_if = plain_if
        self._found: dict[Unit, list[Diagnostic]] = {}

    def update(self, changes: Changes | None) -> None:
        model = self._context.model
        if changes is None:
            general, units = model.general_units(), model.units()
        else:
            general, units = (
                [unit for unit in changes.touched if not unit.node.flags & SKIMMED],
                iter(changes.touched),
            )
            for unit in self._found.keys() & changes.removed | self._found.keys() & changes.touched:
                del self._found[unit]
        due = [unit for unit in general if not unit.is_link]
        if self._plain_if is not None:
            due += [unit for unit in filter(self._plain_if, units) if unit.is_plain]
        for unit in due:
            if found := list(self._function(self._context, unit)):
                self._found[unit] = found

    def diagnostics(self) -> Iterable[Diagnostic]:
        return chain.from_iterable(self._found.values())


def event_tree_of(unit: Unit) -> Definition | None:
    """The event tree that a unit is, or is part of."""
    return unit.inner.definition if unit.inner.is_event_tree else None


class ModelCheck:
    """Runs a function on the whole model again when a unit changes for which `matters` holds."""

    def __init__(
        self,
        context: Context,
        function: Callable[[Context], Iterable[Diagnostic]],
        matters: Callable[[Unit], bool],
    ) -> None:
        self._context = context
        self._function = function
        self._matters = matters
        self._found: list[Diagnostic] = []

    def update(self, changes: Changes | None) -> None:
        if changes is None or any(map(self._matters, chain(changes.touched, changes.removed))):
            self._found = list(self._function(self._context))

    def diagnostics(self) -> Iterable[Diagnostic]:
        return self._found
