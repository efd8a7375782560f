"""Runs every check on one model."""

from itertools import groupby
from operator import attrgetter

from mef_lsp.base.steps import Steps
from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import Diagnostic
from mef_lsp.checks.engine.registry import checks_for
from mef_lsp.checks.rules.files import internal_error
from mef_lsp.model.model import Model
from mef_lsp.model.units import Changes
from mef_lsp.workspace.settings import Settings


def _joined(earlier: Changes | None, later: Changes | None) -> Changes | None:
    if earlier is None or later is None:
        return None
    both = Changes()
    both.include(earlier)
    both.include(later)
    return both


def _without_leaves(changes: Changes | None) -> Changes | None:
    if changes is None or not changes.leaves_only:
        return changes
    rest = Changes()
    rest.include(changes)
    rest.touched -= changes.leaves_only
    return rest


class Checker:
    def __init__(self, model: Model, settings: Settings) -> None:
        self._model, self.settings = model, settings
        self._checks: dict[type[Check], Check] = {}
        self._revision: int | None = None
        self._due: dict[type[Check], Changes | None] = {}  # what each check has yet to learn
        self._by_file: dict[str, list[Diagnostic]] = {}

    def all_diagnostics(self) -> Steps[list[Diagnostic]]:
        """Finishes the checks first."""
        while self.step():
            yield
        return [each for own in self.by_file().values() for each in own]

    def by_file(self) -> dict[str, list[Diagnostic]]:
        """The diagnostics of the model as it is now."""
        while self.step():
            pass
        return self._by_file

    def step(self) -> bool:
        """Run the next check that is due, if any. The model may change between two steps."""
        if self._revision != self._model.revision:
            self._revision, self._by_file = self._model.revision, {}
            changes = self._model.changes_for(self)
            structural, behind, self._due = _without_leaves(changes), self._due, {}
            for each in checks_for(self.settings.profile):
                new = changes if each.follows_leaves else structural
                self._due[each] = _joined(behind[each], new) if each in behind else new
        if not self._due:
            return False
        kind = next(iter(self._due))
        found = self._run(kind, self._due.pop(kind))
        if found and len(documents := self._model.documents) == 1:  # spares a look at each of thousands
            self._by_file.setdefault(next(iter(documents)), []).extend(found)
        else:
            for document, own in groupby(found, attrgetter("anchor.node.document")):
                self._by_file.setdefault(document.key, []).extend(own)
        return True

    def _run(self, kind: type[Check], changes: Changes | None) -> list[Diagnostic]:
        try:
            known = self._checks.pop(kind, None)
            check = known or kind(self._model, self.settings)
            check.update(changes if known else None)
            found = list(check.diagnostics())
        except Exception as error:
            # One failing check must not silence the others, nor pass for a clean result.
            problem = f"the check {kind.__name__} failed, so it may have missed faults"
            return internal_error.report(next(iter(self._model.documents.values()), None), problem, error)
        self._checks[kind] = check
        return found
