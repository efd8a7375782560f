"""A check of the units that have certain tags."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable

from mef_lsp.checks.engine.check import Context, UnitCheck
from mef_lsp.checks.engine.diagnostic import Diagnostic
from mef_lsp.model.kinds import Kind
from mef_lsp.model.units import Changes, Unit


class TaggedCheck(UnitCheck):
    """Passes over the other units at almost no cost. `plain_if` picks among plain gates."""

    def __init__(
        self,
        context: Context,
        tags: Container[str],
        function: Callable[[Context, Unit], Iterable[Diagnostic]],
        plain_if: Callable[[Unit], bool] | None = None,
    ) -> None:
        super().__init__(context, function, plain_if)
        self._tags = tags

    def update(self, changes: Changes | None) -> None:
        model, tags, narrowed = self._context.model, self._tags, Changes()
        units = model.general_units() if changes is None else changes.touched
        narrowed.touched = {unit for unit in units if unit.node.tag in tags}
        if changes is not None:
            narrowed.removed = changes.removed
        elif self._plain_if is not None:
            narrowed.touched.update(filter(self._plain_if, [gate.unit for gate in model.all_of(Kind.GATE)]))
        super().update(narrowed)
