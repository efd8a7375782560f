"""Runs every check on one model."""

from __future__ import annotations

import sys

from mef_lsp.checks import core_rules, further_checks, grammar_checks
from mef_lsp.checks.definitions import ClashCheck
from mef_lsp.checks.diagnostic import Diagnostic, Place
from mef_lsp.checks.engine import Check, CheckFactory, Context
from mef_lsp.checks.files import FileCheck
from mef_lsp.checks.portability import PortabilityCheck
from mef_lsp.checks.references import ReferenceCheck

CHECKS: tuple[CheckFactory, ...] = (
    FileCheck,
    ReferenceCheck,
    ClashCheck,
    PortabilityCheck,
    *grammar_checks.CHECKS,
    *further_checks.CHECKS,
)
RULES = {rule.code: rule for rule in (*core_rules.RULES, *grammar_checks.RULES, *further_checks.RULES)}


def log_defect() -> None:
    """Write the exception being handled to the server's log. The commands keep quiet: they have no log."""
    if "pygls" in sys.modules:
        import logging

        logging.getLogger("mef_lsp").exception("defect in a check")


class Checker:
    def __init__(self, context: Context) -> None:
        self.context = context
        self._checks: dict[CheckFactory, Check] = {}
        self._revision: int | None = None
        self._by_file: dict[str, list[Diagnostic]] = {}

    def by_file(self) -> dict[str, list[Diagnostic]]:
        """The diagnostics of the model as it is now. The same object until the model changes."""
        model = self.context.model
        if self._revision != model.revision:
            self._revision = model.revision
            changes = model.changes_for(self)
            self._by_file = {}
            for factory in CHECKS:
                try:
                    known = self._checks.pop(factory, None)
                    check = known or factory(self.context)
                    check.update(changes if known else None)
                    found = list(check.diagnostics())
                    self._checks[factory] = check
                except Exception as error:
                    # One failing check must not silence the others, nor pass for a clean result.
                    log_defect()
                    found = self._defect(factory, error)
                for diagnostic in found:
                    self._by_file.setdefault(diagnostic.place.node.document.key, []).append(diagnostic)
        return self._by_file

    def _defect(self, factory: CheckFactory, error: Exception) -> list[Diagnostic]:
        message = (
            f"the check {getattr(factory, '__name__', '')} failed, so it may have missed faults: {error!r}"
        )
        first = list(self.context.model.documents.values())[:1]
        return [Diagnostic(core_rules.INTERNAL_ERROR, Place(each.root, 0, 0), message) for each in first]
