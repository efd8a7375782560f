"""Diagnostics on references."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from mef_lsp.checks.engine.check import Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Place, Severity, at_value
from mef_lsp.checks.rules.names import core_rules as rules
from mef_lsp.checks.rules.names import excuses
from mef_lsp.checks.rules.names.reference_messages import Verdict, verdict
from mef_lsp.checks.rules.names.spelling import Speller
from mef_lsp.model import plain
from mef_lsp.model.kinds import SCOPED, Kind, Kinds
from mef_lsp.model.resolver import Outcome, Resolution
from mef_lsp.model.symbols import Scope
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import BROKEN_TAG

# With more undefined names than this, a file is missing or they are meant so, and a search for typos only costs.
_MOST_NAMES_TO_SPELL = 200
_SILENT = (Outcome.FOUND, Outcome.EXCUSED)
_SET_BASIC_EVENT = "set-basic-event"


class _Question(NamedTuple):
    """All that a message depends on, apart from the model's other names."""

    tag: str
    name: str
    kinds: Kinds
    scope: Scope
    resolution: Resolution


class _Group:
    """The references that share a question, and so a verdict."""

    __slots__ = ("diagnostics", "places", "question", "verdict")

    def __init__(self, question: _Question) -> None:
        self.question = question
        self.places: dict[Unit, list[Place]] = {}
        self.verdict: Verdict | None = None
        self.diagnostics: list[Diagnostic] = []


def _faulty(
    unit: Unit, remarks: list[tuple[int, Resolution]]
) -> Iterator[tuple[Place, str, str, Kinds, Resolution]]:
    faults = [(index, resolution) for index, resolution in remarks if resolution.outcome not in _SILENT]
    if unit.is_plain:
        # Anchored to the gate, so that it needs no tree. See Place.innermost.
        base, arguments = plain.argument_matches(unit.node)
        for index, resolution in faults:
            found = arguments[index]
            place = Place(unit.node, found.start(2) - base, found.end(2) - base)
            yield place, "", found[2], plain.WANTED_BY_INITIAL[found[1]], resolution
        return
    references = unit.references()
    for index, resolution in faults:
        node, attribute, name, kinds = references[index]
        if not node.flags & BROKEN_TAG:
            yield at_value(node, attribute), node.tag, name, kinds, resolution


class ReferenceCheck:
    def __init__(self, context: Context) -> None:
        self._model = context.model
        self._speller = Speller(context.model.symbols)
        self._groups: dict[_Question, _Group] = {}
        self._groups_of: dict[Unit, set[_Group]] = {}
        # Those whose message can change when an unrelated name comes or goes.
        self._volatile: set[_Group] = set()
        self._used_undeclared: Counter[str] = Counter()
        self._may_spell = (True, True)
        self._shared: dict[tuple[str, Kinds], Verdict] = {}

    def update(self, changes: Changes | None) -> None:
        remarks, regrouped = self._model.remarks, set[_Group]()
        for unit in chain(changes.removed, changes.touched) if changes is not None else ():
            for group in self._groups_of.pop(unit, ()):
                del group.places[unit]
                regrouped.add(group)
        for unit in remarks if changes is None else remarks.keys() & changes.touched:
            regrouped |= self._enter(unit, remarks[unit])
        for group in [each for each in regrouped if not each.places]:
            regrouped.remove(group)
            self._volatile.discard(group)
            self._count(self._groups.pop(group.question).question, -1)
        doubtful = self._doubtful(changes)
        self._shared.clear()
        for group in regrouped | doubtful:
            before = group.verdict
            found = group.verdict = self._judge(group) if before is None or group in doubtful else before
            if group in regrouped or found != before:
                group.diagnostics = [
                    Diagnostic(found.rule, place, found.message, found.related, found.severity, found.data)
                    for place in chain.from_iterable(group.places.values())
                ]

    def diagnostics(self) -> Iterable[Diagnostic]:
        groups = list(self._groups.values())
        if groups and excuses.names_lost_with_a_link(self._model):
            groups = [group for group in groups if not group.question.resolution.wanted]
        if groups and (doubtful := excuses.names_in_doubt(self._model)):
            groups = [group for group in groups if doubtful.isdisjoint(group.question.name.split("."))]
        return chain.from_iterable([group.diagnostics for group in groups])

    def _enter(self, unit: Unit, remarks: list[tuple[int, Resolution]]) -> set[_Group]:
        groups = self._groups_of[unit] = set()
        for place, tag, name, kinds, resolution in _faulty(unit, remarks):
            question = _Question(tag, name, kinds, unit.scope, resolution)
            group = self._groups.get(question)
            if group is None:
                group = self._groups[question] = _Group(question)
                self._count(question, 1)
            group.places.setdefault(unit, []).append(place)
            groups.add(group)
        return groups

    def _count(self, question: _Question, step: int) -> None:
        if question.resolution.outcome is Outcome.UNDECLARED and question.tag != _SET_BASIC_EVENT:
            self._used_undeclared[question.name] += step
            if not self._used_undeclared[question.name]:
                del self._used_undeclared[question.name]

    def _doubtful(self, changes: Changes | None) -> set[_Group]:
        """The groups whose verdict must be made again."""
        undefined = self._model.undefined_names()
        basic = sum(Kind.BASIC_EVENT in kinds for _, kinds in undefined)
        before = self._may_spell
        self._may_spell = len(undefined) - basic <= _MOST_NAMES_TO_SPELL, basic <= _MOST_NAMES_TO_SPELL
        has_new_names = changes is not None and bool(changes.names)
        if changes is not None:
            self._speller.forget(changes.names, keep={name for name, _ in undefined})
        if before != self._may_spell:
            return set(self._groups.values())
        return {
            group
            for group in self._volatile
            for tag, name, *_ in [group.question]
            if tag == _SET_BASIC_EVENT
            or (has_new_names and ("." in name or not self._speller.remembers(name)))
        }

    def _judge(self, group: _Group) -> Verdict:
        tag, name, kinds, scope, resolution = group.question
        speller = self._speller if self._may_spell[Kind.BASIC_EVENT in kinds] else None
        if resolution.wanted and (speller or "." in name or tag == _SET_BASIC_EVENT):
            self._volatile.add(group)
        else:
            self._volatile.discard(group)
        is_plain = bool(resolution.wanted) and "." not in name and kinds <= SCOPED
        if resolution.outcome is Outcome.PRIVATE or (
            is_plain and not (speller and speller.has_near(name, scope))
        ):
            # Nothing in it depends on the scope, and there may be hundreds.
            if (name, kinds) not in self._shared:
                self._shared[name, kinds] = verdict(self._model, name, kinds, scope, resolution, speller)
            found = self._shared[name, kinds]
            found = found._replace(data={**found.data, "scope": scope})
        else:
            found = verdict(self._model, name, kinds, scope, resolution, speller)
        if tag.startswith("test-"):
            message = found.message.replace(";", ", so this test is always false;", 1)
            return found._replace(message=message, severity=Severity.WARNING)
        if (
            tag == _SET_BASIC_EVENT
            and resolution.outcome is Outcome.UNDECLARED
            and name not in self._used_undeclared
        ):
            # No formula declares it by using it, so there is nothing to set.
            return found._replace(rule=rules.UNRESOLVED_REFERENCE)
        return found
