"""Keeps an outline of each event tree and rule, and redoes the checks on them when one changes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from mef_lsp.checks.engine.check import Context, event_tree_of
from mef_lsp.checks.engine.diagnostic import Diagnostic, Related, at_value, listed
from mef_lsp.checks.rules.common import EXPRESSION_HOSTS, resolved_references
from mef_lsp.checks.rules.event_trees import tree_rules as rules
from mef_lsp.checks.rules.event_trees.forks import fork_faults
from mef_lsp.checks.rules.event_trees.transfers import Transfers
from mef_lsp.checks.rules.event_trees.tree_outline import Part, TreeOutline
from mef_lsp.checks.rules.names.reference_messages import describe, quoted
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import Node

_FLOW_KINDS = frozenset(
    {Kind.EVENT_TREE, Kind.RULE, Kind.INITIATING_EVENT, Kind.INITIATING_EVENT_GROUP, Kind.CONSEQUENCE}
)


class EventTreesCheck:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._model = context.model
        self._outlines: dict[Definition, TreeOutline] = {}
        self._rules: dict[Definition, Part] = {}
        self._flows: dict[Definition, object] = {}
        self._in_tree: dict[Definition, list[Diagnostic]] = {}
        self._across: list[Diagnostic] = []
        self._tests: dict[Unit, list[tuple[Node, Definition]]] = {}
        self._impossible: list[Diagnostic] = []

    def update(self, changes: Changes | None) -> None:
        model = self._model
        stale: set[Unit] = set()
        if changes is None:
            due = set(chain.from_iterable(map(model.all_of, _FLOW_KINDS)))
            have_tests_changed = self._find_tests(model.general_units(), ())
        else:
            stale = _with_ancestors(chain(changes.touched, changes.removed))
            due = {each for unit in stale for each in unit.definitions if each.kind in _FLOW_KINDS}
            have_tests_changed = self._find_tests(changes.touched, changes.removed)
        has_flow_changed = False
        for definition in due:
            is_tree = definition.kind is Kind.EVENT_TREE
            has_flow_changed |= self._read_tree(definition, stale) if is_tree else self._read(definition)
        # Most edits in a tree leave its flow alone, and then cannot bring a fault across trees.
        if has_flow_changed or (due and self._across):
            parts = dict(self._rules)
            for outline in self._outlines.values():
                parts.update(outline.parts)
            self._across = list(Transfers(self._context, parts).faults())
        if due or have_tests_changed:
            self._impossible = list(self._impossible_tests())

    def diagnostics(self) -> Iterable[Diagnostic]:
        return chain(*self._in_tree.values(), self._across, self._impossible)

    def _read_tree(self, tree: Definition, stale: set[Unit]) -> bool:
        """Says whether its flow changed."""
        if not self._model.is_defined(tree):
            self._in_tree.pop(tree, None)
            return self._outlines.pop(tree, None) is not None
        outline = self._outlines[tree] = self._outlines.get(tree) or TreeOutline(tree)
        has_flow_changed = outline.update(stale)
        self._in_tree[tree] = list(fork_faults(outline))
        return has_flow_changed

    def _read(self, definition: Definition) -> bool:
        """A rule, or what starts or ends a tree. Says whether its flow changed."""
        before = self._flows.pop(definition, None)
        self._rules.pop(definition, None)
        if not self._model.is_defined(definition):
            return before is not None
        if definition.kind is Kind.RULE:
            self._rules[definition] = Part(definition.unit)
            self._flows[definition] = self._rules[definition].flow()
        else:
            self._flows[definition] = definition.node.is_broken, definition.unit.targets
        return self._flows[definition] != before

    def _find_tests(self, touched: Iterable[Unit], removed: Iterable[Unit]) -> bool:
        has_changed = False
        for unit in chain(removed, touched) if self._tests else ():
            has_changed |= self._tests.pop(unit, None) is not None
        for unit in touched:
            if unit.node.tag in EXPRESSION_HOSTS and any(
                each and each.kind is Kind.FUNCTIONAL_EVENT for each in unit.targets
            ):
                references = resolved_references(unit)
                self._tests[unit] = [
                    (node, to) for node, to in references if to and node.tag == "test-functional-event"
                ]
                has_changed = True
        return has_changed

    def _impossible_tests(self) -> Iterator[Diagnostic]:
        known: dict[tuple[Definition | None, str], list[str] | None] = {}
        for unit, tests in self._tests.items():
            # Any tree can run a rule, use a parameter, or end in another tree's sequence.
            tree = None if unit.node.tag == "define-sequence" else event_tree_of(unit)
            for node, event in tests:
                if (tree, event.name) not in known:
                    known[tree, event.name] = self._states(tree, event.name)
                state, states = node.get("state"), known[tree, event.name]
                if state and states is not None and state not in states and not node.is_broken:
                    yield _impossible_test(node, event, state, states, tree)

    def _states(self, tree: Definition | None, event: str) -> list[str] | None:
        """None if a fault may hide some."""
        outlines = [self._outlines[tree]] if tree else list(self._outlines.values())
        outlines = [each for each in outlines if each.tree.inner and event in each.tree.inner.members]
        if not all(outline.is_whole for outline in outlines):
            return None
        return sorted({state for outline in outlines for state in outline.states.get(event, ())})


def _with_ancestors(units: Iterable[Unit]) -> set[Unit]:
    found = set(units)
    level = found
    while level := {unit.parent for unit in level if unit.parent is not None} - found:
        found |= level
    return found


def _impossible_test(
    node: Node, event: Definition, state: str, states: list[str], tree: Definition | None
) -> Diagnostic:
    related = (Related(event, describe(event)),)
    if not states:
        message = f"no fork{' of this tree' if tree else ''} is on {quoted(event.name)}, so this test is always false"
        return Diagnostic(
            rules.IMPOSSIBLE_TEST, at_value(node), f"{message}; correct the name, or add the fork", related
        )
    likely = [each for each in states if each.casefold() == state.casefold()] or states
    message = f"{quoted(event.name)} is never {quoted(state)}, so this test is always false"
    advice = f"write {listed([quoted(each) for each in likely], 5)}"
    place = at_value(node, "state")
    return Diagnostic(
        rules.IMPOSSIBLE_TEST, place, f"{message}; {advice}", related, data={"replacements": likely}
    )
