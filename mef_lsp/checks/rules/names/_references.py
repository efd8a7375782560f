"""One pass over the references that did not simply resolve. References with the same fault are judged once."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from operator import itemgetter
from typing import cast

from mef_lsp import grammar
from mef_lsp.base import graphs
from mef_lsp.base.tuples import quickly
from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import WARNING, Anchor, Diagnostic, Lookup
from mef_lsp.checks.rules.common import inner_scopes
from mef_lsp.checks.rules.files._links import names_lost_with_a_link
from mef_lsp.checks.rules.names import (
    ambiguous_reference,
    non_portable_reference,
    private_reference,
    shadowed_name,
    undeclared_basic_event,
    unresolved_reference,
    wrong_kind,
)
from mef_lsp.checks.spelling import Speller
from mef_lsp.model.kinds import SCOPED, Kind, Kinds
from mef_lsp.model.model import Model
from mef_lsp.model.resolver import Outcome, Resolution
from mef_lsp.model.symbols import Scope
from mef_lsp.model.units import CONTAINER_TAGS, Changes, Mention, Unit
from mef_lsp.syntax.tree import BROKEN_CONTENT, BROKEN_TAG, DOCUMENT_TAG, HAS_TEXT, UNCLOSED
from mef_lsp.workspace.settings import Settings

# With more undefined names than this, a file is missing or they are meant so, and a search for typos only costs.
_MOST_NAMES_TO_SPELL = 200
_SILENT = (Outcome.FOUND, Outcome.EXCUSED)
_SAME_IN_ANY_SCOPE = (Outcome.PRIVATE, Outcome.AMBIGUOUS, Outcome.WRONG_KIND)
_SET_BASIC_EVENT = "set-basic-event"
_NOWHERE = cast(Anchor, None)  # of a verdict: each reference gets a copy with its own anchor
_LOST_TAG = r"""define-[\w-]+\s+name\s*=\s*["']\s*([^"'\s]+)"""


class _Group:
    """The references of one tag and lookup, which share a verdict."""

    __slots__ = ("anchors", "lookup", "tag", "verdict")

    def __init__(self, tag: str, lookup: Lookup) -> None:
        self.tag, self.lookup = tag, lookup
        self.anchors: dict[Unit, list[Anchor]] = {}
        self.verdict: Diagnostic | None = None


class ReferenceCheck(Check):
    follows_leaves = True

    def __init__(self, model: Model, settings: Settings) -> None:
        super().__init__(model, settings)
        self._speller = Speller(model.symbols)
        self._groups: dict[tuple[str, Lookup], _Group] = {}
        self._groups_of: dict[Unit, list[_Group]] = {}
        # Those whose message can change when an unrelated name comes or goes.
        self._volatile: set[_Group] = set()
        self._waiting: set[Unit] = set()
        self._used_undeclared: Counter[str] = Counter()
        self._may_spell = (True, True)  # other names, and those of basic events
        self._shared: dict[tuple[str, Kinds, Resolution], Diagnostic] = {}

    def update(self, changes: Changes | None) -> None:
        regrouped = set[_Group]()
        for unit in chain(changes.removed, changes.touched) if changes is not None else ():
            for group in self._groups_of.pop(unit, ()):
                del group.anchors[unit]
                regrouped.add(group)
        regrouped.update(self._enter(self._due(changes)))
        for group in [each for each in regrouped if not each.anchors]:
            regrouped.remove(group)
            self._volatile.discard(group)
            self._count(self._groups.pop((group.tag, group.lookup)), -1)
            del self.found[group]
        doubtful = self._doubtful(changes)
        self._shared.clear()
        for group in regrouped | doubtful:
            before = group.verdict
            found = group.verdict = self._judge(group) if before is None or group in doubtful else before
            if group in regrouped or found != before:
                rule, _, problem, advice, related, severity, fix, lookup = found
                self.found[group] = [
                    quickly(Diagnostic, (rule, anchor, problem, advice, related, severity, fix, lookup))
                    for anchors in group.anchors.values()
                    for anchor in anchors
                ]

    def _due(self, changes: Changes | None) -> set[Unit]:
        """While a failed link explains the undefined names, the units with no other fault can wait."""
        remarks = self.model.remarks
        due = set(remarks) if changes is None else remarks.keys() & changes.touched
        if changes is not None:
            self._waiting = self._waiting - changes.removed - changes.touched
        if not names_lost_with_a_link(self.model):
            due, self._waiting = due | self._waiting, set()
            return due
        self._waiting.update(unit for unit in due if all(each.wanted for _, each in remarks[unit]))
        return due - self._waiting

    def diagnostics(self) -> Iterable[Diagnostic]:
        """Leaves out what merely follows from a failed link or a syntax fault, which have their own reports."""
        found = self.found
        if found and names_lost_with_a_link(self.model):
            found = {group: own for group, own in found.items() if not group.lookup.resolution.wanted}
        if found and (doubtful := _names_in_doubt(self.model)):
            found = {
                group: own
                for group, own in found.items()
                if doubtful.isdisjoint(group.lookup.name.split("."))
            }
        return chain.from_iterable(found.values())

    def _enter(self, units: Iterable[Unit]) -> Iterable[_Group]:
        """Puts the faulty references of some units in their groups, and returns those groups."""
        # References that were bound together share their resolution, and its identity is far cheaper than its hash.
        entered: dict[tuple[str, str, Kinds, Scope, int], _Group] = {}
        for unit, mention, resolution in _faults(self.model, units):
            key = mention.tag, mention.name, mention.kinds, unit.scope, id(resolution)
            if (group := entered.get(key)) is None:
                lookup = quickly(Lookup, (mention.name, mention.kinds, unit.scope, resolution, ()))
                group = entered[key] = self._group(mention.tag, lookup)
            anchor = quickly(Anchor, mention[:3])
            if unit in group.anchors:
                group.anchors[unit].append(anchor)
            else:
                group.anchors[unit] = [anchor]
                self._groups_of.setdefault(unit, []).append(group)
        return entered.values()

    def _group(self, tag: str, lookup: Lookup) -> _Group:
        new = _Group(tag, lookup)
        group = self._groups.setdefault((tag, lookup), new)
        if group is new:
            self._count(group, 1)
        return group

    def _count(self, group: _Group, step: int) -> None:
        if group.lookup.resolution.outcome is Outcome.UNDECLARED and group.tag != _SET_BASIC_EVENT:
            self._used_undeclared[group.lookup.name] += step
            if not self._used_undeclared[group.lookup.name]:
                del self._used_undeclared[group.lookup.name]

    def _doubtful(self, changes: Changes | None) -> set[_Group]:
        """The groups whose verdict must be made again."""
        undefined = self.model.undefined_names()
        basic = self.model.count_undefined(Kind.BASIC_EVENT)
        before = self._may_spell
        self._may_spell = len(undefined) - basic <= _MOST_NAMES_TO_SPELL, basic <= _MOST_NAMES_TO_SPELL
        has_new_names = changes is not None and bool(changes.names)
        if changes is not None and has_new_names:
            self._speller.forget(changes.names, keep=set(map(itemgetter(0), undefined)))
        if before != self._may_spell:
            return set(self._groups.values())
        return {
            group
            for group in self._volatile
            if group.tag == _SET_BASIC_EVENT
            or (has_new_names and ("." in (name := group.lookup.name) or not self._speller.remembers(name)))
        }

    def _judge(self, group: _Group) -> Diagnostic:
        tag, (name, kinds, scope, resolution, _) = group.tag, group.lookup
        speller = self._speller if self._may_spell[Kind.BASIC_EVENT in kinds] else None
        if resolution.wanted and (speller or "." in name or tag == _SET_BASIC_EVENT):
            self._volatile.add(group)
        else:
            self._volatile.discard(group)
        is_simple = bool(resolution.wanted) and "." not in name and kinds <= SCOPED
        if resolution.outcome in _SAME_IN_ANY_SCOPE or (
            is_simple and not (speller and speller.has_near(name, scope))
        ):
            # Nothing in the message depends on the scope, and there may be hundreds.
            if (found := self._shared.get((name, kinds, resolution))) is None:
                found = self._shared[name, kinds, resolution] = self._verdict(group.lookup, speller)
            lookup = found.lookup and quickly(Lookup, (name, kinds, scope, *found.lookup[3:]))
            found = quickly(Diagnostic, (*found[:-1], lookup))
        else:
            found = self._verdict(group.lookup, speller)
        if tag.startswith("test-"):
            return found._replace(problem=f"{found.problem}, so this test is always false", severity=WARNING)
        if (
            tag == _SET_BASIC_EVENT
            and resolution.outcome is Outcome.UNDECLARED
            and name not in self._used_undeclared
        ):
            # No formula declares it by using it, so there is nothing to set.
            return found._replace(rule=unresolved_reference.RULE)
        return found

    def _verdict(self, lookup: Lookup, speller: Speller | None) -> Diagnostic:
        outcome, anchor = lookup.resolution.outcome, _NOWHERE
        if outcome is Outcome.UNRESOLVED:
            return unresolved_reference.report(anchor, lookup, self.model, speller)
        if outcome is Outcome.UNDECLARED:
            return undeclared_basic_event.report(anchor, lookup, self.model, speller)
        if outcome is Outcome.PRIVATE and len(lookup.resolution.candidates) == 1:
            report = private_reference.report
        else:
            report = _REPORTS.get(outcome, ambiguous_reference.report)
        return report(anchor, lookup)._replace(lookup=lookup)


_REPORTS = {
    Outcome.WRONG_KIND: wrong_kind.report,
    Outcome.ENCLOSING: non_portable_reference.report,
    Outcome.SHADOWS: shadowed_name.report,
}


def _faults(model: Model, units: Iterable[Unit]) -> Iterator[tuple[Unit, Mention, Resolution]]:
    remarks = model.remarks
    for unit in units:
        if unit.initials:  # a plain gate
            for index, resolution in remarks[unit]:
                if resolution.outcome not in _SILENT:
                    yield unit, unit.plain_mention(index), resolution
            continue
        faults = {index: each for index, each in remarks[unit] if each.outcome not in _SILENT}
        for mention, resolution in zip(unit.mentions(faults), faults.values(), strict=True):
            if not mention.anchor.flags & BROKEN_TAG:
                yield unit, mention, resolution


def _names_in_doubt(model: Model) -> set[str]:
    """Names whose place a syntax fault leaves open."""
    if not any(document.faults(fragment=True) for document in model.malformed):
        return set()
    # The neighbours of an unclosed component may have slipped into it, or its own members out.
    around = [each.scope for each in model.all_of(Kind.COMPONENT) if each.node.flags & UNCLOSED]
    names = {name for scope in graphs.reachable(around, inner_scopes) for name in scope.members}
    for unit in model.general_units({*CONTAINER_TAGS, *grammar.LINK_TAGS, DOCUMENT_TAG}):
        if (node := unit.node).flags & BROKEN_CONTENT and node.flags & HAS_TEXT:
            # A start tag that has lost its '<' is text.
            spans = node.document.text_spans(node.source)
            names.update(name for span in spans for name in re.findall(_LOST_TAG, span.text))
    return names
