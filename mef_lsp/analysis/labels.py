"""What a name means, for models whose names are codes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

# A borrowed label says so: a column's label often names the success, and its gate the failure.
IN_TREE, FOR_COLUMN = "in: ", "collected for: "


def _marked(prefix: str, label: str) -> str:
    return label and prefix + label


def fault_tree_of(definition: Definition) -> Definition | None:
    """The one that holds it, through any components."""
    scope = definition.scope
    while scope.parent is not None and scope.parent.parent is not None:
        scope = scope.parent
    return scope.definition


class Labels:
    """Good for one revision of a model: get it by `model.derived(Labels)`."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def prepare(self) -> None:
        """Find now what the first borrowed label would otherwise wait for."""
        _ = self._borrowers

    def own(self, definition: Definition) -> str:
        """A CCF member may have a define-basic-event too, which describes it."""
        places = self._model.resolver.with_twin(definition)
        return next((each.label for each in reversed(places) if each.label), "")

    def of(self, definition: Definition) -> str:
        """Its own label, or else a borrowed one."""
        if (label := self.own(definition)) or definition.kind not in (Kind.GATE, Kind.FAULT_TREE):
            return label
        container = definition.scope.definition
        is_top = definition.kind is Kind.GATE and not definition.uses
        return (
            _marked(IN_TREE, container.label)
            if is_top and container
            else self.borrowed(definition.node.source)
        )

    def borrowed(self, node: Node) -> str:
        """For a collected gate, the label of its fault tree or of its column. For a fault tree, that of its column."""
        if (borrower := self._borrowers.get(node)) is None:
            return ""
        container = borrower.scope.definition
        if container and container.label:
            return IN_TREE + container.label
        columns = self._columns[borrower] if borrower.kind is Kind.GATE else self._columns_of_trees[borrower]
        labels = {column.label for column in columns if column.label}
        return FOR_COLUMN + labels.pop() if len(labels) == 1 else ""

    def named_in(self, roots: Iterable[Node]) -> dict[str, str]:
        """The labels of what some formulae or expressions at model level name, by the name as they write it."""
        model = self._model
        nodes = (node for root in roots for node in root.walk() if "name" in node.attrs)
        targets = {node.get("name") or "": model.target(node, model.scope) for node in nodes}
        return {name: label for name, each in targets.items() if each and (label := self.of(each))}

    def columns_in(self, tree: Definition) -> list[Definition]:
        """The functional events that collect a gate of a fault tree."""
        gates = (gate for gate in self._columns if tree.inner and tree.inner.encloses(gate.scope))
        return list(dict.fromkeys(column for gate in gates for column in self._columns[gate]))

    @cached_property
    def _borrowers(self) -> dict[Node, Definition]:
        return {each.node.source: each for each in (*self._columns, *self._columns_of_trees)}

    @cached_property
    def _columns_of_trees(self) -> dict[Definition, dict[Definition, None]]:
        found: dict[Definition, dict[Definition, None]] = {}
        for gate, columns in self._columns.items():
            if tree := fault_tree_of(gate):
                found.setdefault(tree, {}).update(columns)
        return found

    @cached_property
    def _columns(self) -> dict[Definition, dict[Definition, None]]:
        found: dict[Definition, dict[Definition, None]] = {}
        for unit in self._model.general_units(["collect-formula"]):
            if len(unit.targets) == 1 and unit.parent:
                gate, fork = unit.targets[0], unit.parent.parent
                if (
                    gate
                    and gate.kind is Kind.GATE
                    and fork
                    and fork.node.tag == "fork"
                    and fork.targets
                    and (column := fork.targets[0])
                ):
                    found.setdefault(gate, {})[column] = None
        return found
