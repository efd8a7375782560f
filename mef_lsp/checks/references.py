"""Diagnostics on references."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from mef_lsp.checks import core_rules as rules
from mef_lsp.checks.diagnostic import Diagnostic, Place, Severity, at_value
from mef_lsp.checks.engine import Context
from mef_lsp.checks.reference_messages import Verdict, verdict
from mef_lsp.checks.spelling import Speller
from mef_lsp.model.kinds import Kinds
from mef_lsp.model.resolver import Outcome, Resolution
from mef_lsp.model.symbols import Scope
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import BROKEN_TAG

# With more undefined names than this, a file is missing or they are meant so, and a search for typos only costs.
_MOST_NAMES_TO_SPELL = 200
_UNDEFINED = (Outcome.UNRESOLVED, Outcome.UNDECLARED)


class _Question(NamedTuple):
    """All that a message depends on. References that agree in it share one verdict."""

    tag: str
    name: str
    kinds: Kinds
    scope: Scope
    resolution: Resolution


class ReferenceCheck:
    def __init__(self, context: Context) -> None:
        self._model = context.model
        self._speller = Speller(context.model.symbols)
        self._faulty: dict[Unit, list[tuple[Place, _Question]]] = {}
        self._verdicts: dict[_Question, Verdict] = {}
        self._mode: object = None

    def update(self, changes: Changes | None) -> None:
        remarks = self._model.remarks
        if changes is not None:
            self._speller.forget(changes.names)
            if changes.names:
                self._verdicts.clear()
            for unit in chain(changes.removed, changes.touched):
                self._faulty.pop(unit, None)
        for unit in remarks if changes is None else changes.touched & remarks.keys():
            references = unit.references()
            self._faulty[unit] = [
                (at_value(node, attribute), _Question(node.tag, name, kinds, unit.scope, resolution))
                for index, resolution in remarks[unit]
                if resolution.outcome not in (Outcome.FOUND, Outcome.EXCUSED)
                for node, attribute, name, kinds in [references[index]]
                if not node.flags & BROKEN_TAG
            ]

    def diagnostics(self) -> Iterable[Diagnostic]:
        faulty = list(chain.from_iterable(self._faulty.values()))
        questions = {question for _, question in faulty}
        undefined = {
            outcome: {each.name for each in questions if each.resolution.outcome is outcome}
            for outcome in _UNDEFINED
        }
        used = {
            each.name
            for each in questions
            if each.resolution.outcome in _UNDEFINED and each.tag[:4] != "set-"
        }
        spelt = [outcome for outcome, names in undefined.items() if len(names) <= _MOST_NAMES_TO_SPELL]
        mode = spelt, {each.name for each in questions if each.tag == "set-basic-event"} & used
        known = self._verdicts if mode == self._mode else {}
        self._mode = mode
        self._verdicts = {
            each: known.get(each) or self._judge(each, each.resolution.outcome in spelt, each.name in used)
            for each in questions
        }
        for place, question in faulty:
            rule, message, related, severity, data = self._verdicts[question]
            yield Diagnostic(rule, place, message, related, severity, data)

    def _judge(self, question: _Question, may_spell: bool, is_used: bool) -> Verdict:
        tag, name, kinds, scope, resolution = question
        found = verdict(self._model, name, kinds, scope, resolution, self._speller if may_spell else None)
        if tag.startswith("test-"):
            message = found.message.replace(";", ", so this test is always false;", 1)
            return found._replace(message=message, severity=Severity.WARNING)
        if tag == "set-basic-event" and found.rule is rules.UNDECLARED_BASIC_EVENT and not is_used:
            # No formula declares it by using it, so there is nothing to set.
            return found._replace(rule=rules.UNRESOLVED_REFERENCE)
        return found
