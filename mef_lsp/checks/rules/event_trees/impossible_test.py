"""`test-functional-event` asks for a state that the event never takes.

The test is always false. The message lists the states that do occur.

    <define-functional-event name="Trip"/>
    <define-sequence name="End"/>
    <initial-state><fork functional-event="Trip"><path state="failure">
      <if><test-functional-event name="Trip" state="failed"/><block/></if><sequence name="End"/>
    </path></fork></initial-state>
"""

from collections.abc import Collection, Mapping
from functools import cache

from mef_lsp.base.words import listed
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic, Diagnostics, Rule, at_value, see
from mef_lsp.checks.engine.fix import change_to
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import EXPRESSION_HOSTS, resolved_references
from mef_lsp.checks.rules.event_trees._outline import TreeOutline
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

RULE = Rule(__name__, WARNING)


class StateTests:
    """Every `test-functional-event` of a model."""

    def __init__(self, outlines: Mapping[Definition, TreeOutline]) -> None:
        self._outlines = outlines
        self._tests: dict[Unit, list[tuple[Node, Definition]]] = {}

    def update(self, touched: Collection[Unit], removed: Collection[Unit]) -> bool:
        """Says whether any came, went or changed."""
        gone = [self._tests.pop(unit) for unit in list(self._tests) if unit in touched or unit in removed]
        count = len(self._tests)
        for unit in (unit for unit in touched if unit.node.tag in EXPRESSION_HOSTS):
            if any(each and each.kind is Kind.FUNCTIONAL_EVENT for each in unit.targets):
                found = resolved_references(unit)
                self._tests[unit] = [
                    (node, to) for node, to in found if to and node.tag == "test-functional-event"
                ]
        return bool(gone) or len(self._tests) > count

    def check(self) -> Diagnostics:
        states_of = cache(self._states)
        for unit, tests in self._tests.items():
            # Any tree can run a rule, use a parameter, or end in another tree's sequence.
            is_local = unit.inner.is_event_tree and unit.node.tag != "define-sequence"
            tree = unit.inner.definition if is_local else None
            for node, event in tests:
                state, states = node.get("state"), states_of(tree, event.name)
                if state and states is not None and state not in states and not node.is_broken:
                    yield _report(node, event, state, states, is_local)

    def _states(self, tree: Definition | None, event: str) -> list[str] | None:
        """None if a fault may hide some."""
        outlines = [self._outlines[tree]] if tree else list(self._outlines.values())
        outlines = [each for each in outlines if each.tree.inner and event in each.tree.inner.members]
        if not all(outline.is_whole for outline in outlines):
            return None
        return sorted({state for outline in outlines for state in outline.states.get(event, ())})


def _report(node: Node, event: Definition, state: str, states: list[str], is_local: bool) -> Diagnostic:
    if not states:
        problem = (
            f"no fork{' of this tree' * is_local} is on {quoted(event.name)}, so this test is always false"
        )
        return RULE.report(at_value(node), problem, "correct the name, or add the fork", see(event))
    likely = [each for each in states if each.casefold() == state.casefold()] or states
    problem = f"{quoted(event.name)} is never {quoted(state)}, so this test is always false"
    advice = f"write {listed([quoted(each) for each in likely], 5)}"
    return RULE.report(at_value(node, "state"), problem, advice, see(event), fix=change_to(*likely))
