"""What a name means, for models whose names are codes."""

from __future__ import annotations

from functools import cached_property

from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition


class Labels:
    """Good for one revision of a model: get it by `model.derived(Labels)`."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def own(self, definition: Definition) -> str:
        """A CCF member may have a define-basic-event too, which describes it."""
        places = self._model.resolver.with_twin(definition)
        return next((each.label for each in reversed(places) if each.label), "")

    def of(self, definition: Definition) -> str:
        """Its own label. A top gate that has none borrows that of its fault tree, or of the column that collects it."""
        label = self.own(definition)
        if label or definition.kind is not Kind.GATE:
            return label
        columns = self.columns_of(definition)
        container = definition.scope.definition
        if container is not None and container.label and (columns or not definition.uses):
            return container.label
        labels = {each.label for each in columns if each.label}
        return labels.pop() if len(labels) == 1 else ""

    def columns_of(self, gate: Definition) -> list[Definition]:
        """The functional events whose paths collect this gate alone, or its negation."""
        return list(self._columns.get(gate, ()))

    @cached_property
    def _columns(self) -> dict[Definition, dict[Definition, None]]:
        found: dict[Definition, dict[Definition, None]] = {}
        for unit in self._model.general_units():
            if unit.node.tag == "collect-formula" and len(unit.targets) == 1 and unit.parent:
                fork = unit.parent.parent
                gate, column = (
                    unit.targets[0],
                    fork.targets[0] if fork and fork.node.tag == "fork" and fork.targets else None,
                )
                if gate and column:
                    found.setdefault(gate, {})[column] = None
        return found
