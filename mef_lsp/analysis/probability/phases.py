"""The phases and substitutions of a model, which bear on every result without being named by any."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.values import content_of
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node


class Phase(NamedTuple):
    alignment: Definition
    node: Node

    @property
    def name(self) -> str:
        return self.node.get("name") or "?"

    @property
    def path(self) -> str:
        return f"{self.alignment.name}.{self.name}"

    @property
    def fraction(self) -> float | None:
        """None unless it is a number in (0, 1]."""
        try:
            fraction = float(self.node.get("time-fraction") or "")
        except ValueError:
            return None
        return fraction if 0 < fraction <= 1 else None


def phases_of(model: Model) -> list[Phase]:
    alignments = model.definitions(Kind.ALIGNMENT)
    return [
        Phase(each, node) for each in alignments for node in each.node.children if node.tag == "define-phase"
    ]


class Substitution(NamedTuple):
    unit: Unit

    @property
    def name(self) -> str:
        return self.unit.node.get("name") or "one without a name"

    @property
    def is_constraint(self) -> bool:
        """One with a source rewrites cut sets, and has no Boolean meaning."""
        return self.unit.node.child("source") is None

    def implication(self, model: Model) -> Node | None:
        """The formula `hypothesis ⇒ target`. None if the text does not give one of each."""
        node = self.unit.node
        parts = content_of(node)
        if [(each.tag, len(content_of(each))) for each in parts] != [("hypothesis", 1), ("target", 1)]:
            return None
        if any(map(damage_of, node.walk())):
            return None
        formula = Node(node.document, None, "imply", {}, 0, 0)
        formula.children.extend(self._from_model_level(model, content_of(each)[0], formula) for each in parts)
        return formula

    def _from_model_level(self, model: Model, node: Node, parent: Node) -> Node:
        """A copy with full paths, since a substitution may stand in a fault tree and name its private events."""
        event = model.target(node, self.unit.scope)
        copy = Node(
            node.document, parent, node.tag, {**node.attrs, "name": event.path} if event else node.attrs, 0, 0
        )
        copy.children.extend(self._from_model_level(model, each, copy) for each in node.children)
        return copy


def substitutions_of(model: Model) -> list[Substitution]:
    """In the order of the text. A substitution needs no name, so it may not be among the definitions."""
    in_force = {each.unit for each in model.definitions(Kind.SUBSTITUTION)}
    units = model.general_units(["define-substitution"])
    return [
        Substitution(each)
        for each in sorted(units, key=Unit.order)
        if each in in_force or not each.definitions
    ]
