"""Keeps an outline of each event tree and rule, and redoes the rules about them when one changes."""

from itertools import chain
from operator import attrgetter

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import Diagnostics
from mef_lsp.checks.rules.common import EXPRESSION_HOSTS
from mef_lsp.checks.rules.event_trees import (
    conflicting_event_trees,
    impossible_test,
    misplaced_link,
    state_case,
    unreachable_consequence,
)
from mef_lsp.checks.rules.event_trees._flow import Flow
from mef_lsp.checks.rules.event_trees._forks import ForkWalk
from mef_lsp.checks.rules.event_trees._outline import TreeOutline, TreePart
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Changes, Unit
from mef_lsp.workspace.settings import Settings

_FLOW_KINDS = {
    Kind.EVENT_TREE,
    Kind.RULE,
    Kind.INITIATING_EVENT,
    Kind.INITIATING_EVENT_GROUP,
    Kind.CONSEQUENCE,
}
# Looked up once: reading a member of an enum is slow.
_EVENT_TREE, _RULE, _CONSEQUENCE = Kind.EVENT_TREE, Kind.RULE, Kind.CONSEQUENCE


class EventTreeCheck(Check):
    def __init__(self, model: Model, settings: Settings) -> None:
        super().__init__(model, settings)
        self._outlines: dict[Definition, TreeOutline] = {}
        self._rules: dict[Definition, TreePart] = {}
        self._flows: dict[Definition, object] = {}
        self._consequences = unreachable_consequence.Consequences()
        self._tests = impossible_test.StateTests(self._outlines)

    def update(self, changes: Changes | None) -> None:
        stale: set[Unit] = set()
        if changes is None:
            due = set(chain.from_iterable(map(self.model.all_of, _FLOW_KINDS)))
            have_tests_changed = self._tests.update(self.model.general_units(EXPRESSION_HOSTS), ())
        else:
            # An outline has no use for what a formula or a flavour names.
            touched = {
                unit
                for unit in changes.touched_general()
                if not (unit.node.tag.startswith(("collect-", "set-")) and changes.is_only_rebound(unit))
            }
            touched.update(unit for unit in changes.touched if unit.scope.is_event_tree and unit.is_plain)
            level = stale = touched | changes.removed
            while level := {unit.parent for unit in level if unit.parent is not None} - stale:
                stale |= level
            due = {each for unit in stale for each in unit.definitions if each.kind in _FLOW_KINDS}
            have_tests_changed = self._tests.update(changes.touched, changes.removed)
        has_flow_changed = False
        for definition in due:
            is_tree = definition.kind is _EVENT_TREE
            has_flow_changed |= self._read_tree(definition, stale) if is_tree else self._read(definition)
        # Most edits in a tree leave its flow alone, and then cannot bring a fault across trees.
        if has_flow_changed or (due and self.found.get("across")):
            self.found["across"] = list(self._across_trees())
        if due or have_tests_changed:
            self.found["tests"] = list(self._tests.check())

    def _across_trees(self) -> Diagnostics:
        parts = dict(self._rules)
        for outline in self._outlines.values():
            parts.update(outline.parts)
        flow = Flow(self.model, parts)
        if any(map(attrgetter("has_link"), parts.values())):
            yield from chain(misplaced_link.check(flow), flow.link_rings())
        yield from flow.mixed_collections() if self.is_scram else ()
        yield from chain(
            conflicting_event_trees.check(flow), unreachable_consequence.check(flow, self._consequences)
        )

    def _read_tree(self, tree: Definition, stale: set[Unit]) -> bool:
        """Says whether its flow changed."""
        if not self.model.is_defined(tree):
            self.found.pop(tree, None)
            return self._outlines.pop(tree, None) is not None
        outline = self._outlines[tree] = self._outlines.get(tree) or TreeOutline(tree)
        has_flow_changed = outline.update(stale)
        self.found[tree] = [*state_case.check(outline), *ForkWalk(outline).faults()]
        return has_flow_changed

    def _read(self, definition: Definition) -> bool:
        """A rule, or what starts or ends a tree. Says whether its flow changed."""
        before = self._flows.pop(definition, None)
        self._rules.pop(definition, None)
        self._consequences.forget(definition)
        if not self.model.is_defined(definition):
            return before is not None
        if definition.kind is _RULE:
            self._rules[definition] = TreePart(definition.unit)
            self._flows[definition] = self._rules[definition].flow()
        else:
            self._flows[definition] = definition.node.is_broken, definition.unit.targets
        if definition.kind is _CONSEQUENCE:
            self._consequences.read(definition)
        return self._flows[definition] != before
