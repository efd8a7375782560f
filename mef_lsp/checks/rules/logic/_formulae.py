"""One pass over the connectives of each formula."""

from collections.abc import Iterable, Mapping

from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import Diagnostic, Diagnostics
from mef_lsp.checks.rules.common import (
    EVENT_TAGS,
    FORMULA_HOLDERS,
    FORMULA_HOSTS,
    is_intact,
    resolved_references,
)
from mef_lsp.checks.rules.logic import (
    complementary_arguments,
    repeated_argument,
    single_argument,
    vote_bounds,
)
from mef_lsp.model.literals import truth_in
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

_VOTES = frozenset({"atleast", "cardinality"})
_CONNECTIVES = _VOTES | {"and", "or", "nand", "nor", "xor", "iff", "imply", "not"}


class FormulaCheck(UnitCheck):
    tags = FORMULA_HOSTS

    def plain_gates(self, gates: Iterable[Unit]) -> Iterable[Unit]:
        return filter(Unit.has_repeats, gates)

    def inspect(self, unit: Unit) -> Iterable[Diagnostic]:
        # Most formulae that event trees collect are one gate, or its negation.
        nodes = () if unit.node.sketch else unit.nodes()
        is_literal = len(nodes) < 3 or (len(nodes) == 3 and nodes[1].tag == "not")
        return () if is_literal else self._faults(unit)

    def _faults(self, unit: Unit) -> Diagnostics:
        nodes = [unit.node] if unit.node.tag in FORMULA_HOLDERS else unit.nodes()
        targets = dict(resolved_references(unit)) if unit.has_repeats() else {}
        pending = [child for node in nodes if node.tag in FORMULA_HOLDERS for child in node.children]
        while pending:
            node = pending.pop()
            if node.tag in _CONNECTIVES:
                pending += node.children
                if node.tag != "not" and node.children and is_intact(node):
                    yield from vote_bounds.check(node) if node.tag in _VOTES else single_argument.check(node)
                    if targets or node.child("constant"):
                        yield from _repeats(node, targets)


def _repeats(node: Node, targets: Mapping[Node, Definition | None]) -> Diagnostics:
    seen: dict[tuple[object, bool], Node] = {}
    for argument in node.children:
        is_negated = argument.tag == "not" and len(argument.children) == 1
        event = argument.children[0] if is_negated else argument
        identity: object = truth_in(event) if event.tag == "constant" else None
        if event.tag in EVENT_TAGS and event in targets and not event.is_broken:
            identity = targets[event] or event.get("name") or None
        if identity is None:
            continue
        if (first := seen.setdefault((identity, is_negated), event)) is not event:
            yield repeated_argument.report(node, argument, event, first)
        elif event.tag != "constant" and (opposite := seen.get((identity, not is_negated))):
            yield complementary_arguments.report(node, event, opposite)
