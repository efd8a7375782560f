"""A substitution, as its rules read it."""

from mef_lsp.checks.rules.common import resolved_references
from mef_lsp.model.literals import truth_in
from mef_lsp.model.units import Unit


class SubstitutionParts:
    def __init__(self, unit: Unit) -> None:
        node = unit.node
        # For each reference its definition, or its name if it has none.
        self.events = {each: target or each.get("name") for each, target in resolved_references(unit)}
        holders = map(node.child, ("hypothesis", "source", "target"))
        hypothesis, source, target = (each.children if each else [] for each in holders)
        self.premises = [each for top in hypothesis for each in top.walk() if each in self.events]
        self.sources = [each for each in source if each in self.events]
        self.targets = [each for each in target if each in self.events]
        self.constant = truth_in(target[0]) if len(target) == 1 and target[0].tag == "constant" else None
        is_whole = len(self.sources) == len(source) and not any(each.is_broken for each in unit.nodes())
        has_target = self.targets or self.constant is not None
        # None if a fault that has its own report leaves any part in doubt.
        self.formula = hypothesis[0] if len(hypothesis) == 1 and is_whole and has_target else None
        self.changes_nothing = self.constant is True and node.child("source") is None
        self.has_idle_source = self.constant is False and bool(self.sources)
