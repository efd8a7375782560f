"""Runs every check on one model."""

from __future__ import annotations

import sys

from mef_lsp.checks.engine import registry as further_checks
from mef_lsp.checks.engine.check import Check, CheckFactory, Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Place
from mef_lsp.checks.rules.files.links import FileCheck
from mef_lsp.checks.rules.grammar import check as grammar_checks
from mef_lsp.checks.rules.names import core_rules
from mef_lsp.checks.rules.names.definitions import ClashCheck
from mef_lsp.checks.rules.names.portability import PortabilityCheck
from mef_lsp.checks.rules.names.references import ReferenceCheck
from mef_lsp.model.units import Changes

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


def _joined(earlier: Changes | None, later: Changes | None) -> Changes | None:
    if earlier is None or later is None:
        return None
    both = Changes()
    both.include(earlier)
    both.include(later)
    return both


def _without_leaves(changes: Changes | None) -> Changes | None:
    """Renaming a much-used event touches thousands of gates, in a way that only their references show."""
    if changes is None or not changes.leaves_only:
        return changes
    rest = Changes()
    rest.include(changes)
    rest.touched -= changes.leaves_only
    return rest


class Checker:
    def __init__(self, context: Context) -> None:
        self.context = context
        self._checks: dict[CheckFactory, Check] = {}
        self._revision: int | None = None
        self._due: dict[CheckFactory, Changes | None] = {}  # what each check has yet to learn
        self._by_file: dict[str, list[Diagnostic]] = {}

    def by_file(self) -> dict[str, list[Diagnostic]]:
        """The diagnostics of the model as it is now."""
        while self.step():
            pass
        return self._by_file

    def step(self) -> bool:
        """Run the next check that is due, if any. The model may change between two steps."""
        model = self.context.model
        if self._revision != model.revision:
            self._revision, self._by_file = model.revision, {}
            changes = model.changes_for(self)
            structural = _without_leaves(changes)
            news = {each: changes if each is ReferenceCheck else structural for each in CHECKS}
            self._due = {
                each: _joined(self._due[each], new) if each in self._due else new
                for each, new in news.items()
            }
        if not self._due:
            return False
        factory = next(iter(self._due))
        for diagnostic in self._run(factory, self._due.pop(factory)):
            self._by_file.setdefault(diagnostic.place.node.document.key, []).append(diagnostic)
        return True

    def _run(self, factory: CheckFactory, changes: Changes | None) -> list[Diagnostic]:
        try:
            known = self._checks.pop(factory, None)
            check = known or factory(self.context)
            check.update(changes if known else None)
            found = list(check.diagnostics())
        except Exception as error:
            # One failing check must not silence the others, nor pass for a clean result.
            log_defect()
            return self._defect(factory, error)
        self._checks[factory] = check
        return found

    def _defect(self, factory: CheckFactory, error: Exception) -> list[Diagnostic]:
        message = (
            f"the check {getattr(factory, '__name__', '')} failed, so it may have missed faults: {error!r}"
        )
        first = list(self.context.model.documents.values())[:1]
        return [Diagnostic(core_rules.INTERNAL_ERROR, Place(each.root, 0, 0), message) for each in first]
