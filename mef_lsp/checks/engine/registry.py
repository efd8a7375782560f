"""The checks of what a model means, beyond its grammar and its names."""

from __future__ import annotations

from mef_lsp.checks.engine.check import Check, CheckFactory, Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Rule
from mef_lsp.checks.rules import common
from mef_lsp.checks.rules.event_trees import tree_rules
from mef_lsp.checks.rules.event_trees.check import EventTreesCheck
from mef_lsp.checks.rules.logic import cycles, formulae, substitutions
from mef_lsp.checks.rules.names import unused
from mef_lsp.checks.rules.numbers import alignments, ccf_groups, number_rules
from mef_lsp.checks.rules.numbers.check import NumberCheck
from mef_lsp.checks.rules.scram import scram_links
from mef_lsp.checks.rules.scram.scram_limits import InhibitCheck, member_references_check, scram_limits_check
from mef_lsp.model.units import Changes


class _Idle:
    def update(self, changes: Changes | None) -> None:
        """Nothing to keep up with."""

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return ()


def _for_scram(factory: CheckFactory) -> CheckFactory:
    def make(context: Context) -> Check:
        return factory(context) if context.is_scram else _Idle()

    make.__name__ = factory.__name__
    return make


CHECKS: tuple[CheckFactory, ...] = (
    cycles.CycleCheck,
    formulae.formula_check,
    EventTreesCheck,
    NumberCheck,
    ccf_groups.ccf_check,
    substitutions.substitution_check,
    alignments.alignment_check,
    unused.UnusedCheck,
    _for_scram(scram_limits_check),
    _for_scram(InhibitCheck),
    _for_scram(member_references_check),
    _for_scram(substitutions.interference_check),
    _for_scram(scram_links.ScramLinksCheck),
)
SECTIONS: dict[str, tuple[Rule, ...]] = {
    "Cycles": cycles.RULES,
    "Formulae": formulae.RULES,
    "Event trees": tree_rules.RULES,
    "Numbers": number_rules.RULES,
    "CCF groups": ccf_groups.RULES,
    "Substitutions": substitutions.RULES,
    "Alignments": alignments.RULES,
    "Unused definitions": unused.RULES,
    "SCRAM's limits": (common.SCRAM_LIMIT, *scram_links.RULES),
}
RULES = tuple(rule for section in SECTIONS.values() for rule in section)
