"""No model uses this definition.

This covers basic events, house events, parameters, functional events, sequences, branches and rules. An unused gate
is a top event, and no fault. A file of data with no gate or event tree is taken to serve some other file, so its
events get no hint.

    <define-gate name="Top"><basic-event name="PumpFails"/></define-gate>
    <define-basic-event name="PumpFails"/>
    <define-basic-event name="ValveSticks"/>
"""

from itertools import chain

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import HINT, Diagnostic, Diagnostics, Rule, at_value
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import text_in_doubt
from mef_lsp.model.kinds import DEFINED_BY, Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Changes

RULE = Rule(__name__, HINT, is_about_disuse=True, is_unnecessary=True)
_WHY = {
    Kind.BASIC_EVENT: "no formula names it",
    Kind.HOUSE_EVENT: "no formula names it",
    Kind.PARAMETER: "no expression names it",
    Kind.FUNCTIONAL_EVENT: "no fork is on it",
    Kind.SEQUENCE: "no path ends in it",
    Kind.BRANCH: "no path leads to it",
    Kind.RULE: "no instruction runs it",
}
_LOGIC = (Kind.GATE, Kind.EVENT_TREE, Kind.SUBSTITUTION)


class UnusedCheck(Check):
    _unused: dict[Kind, dict[Definition, Diagnostic | None]]  # a hint is made when it is first shown

    def update(self, changes: Changes | None) -> None:
        model = self.model
        if changes is None:
            self._unused = {kind: {d: None for d in model.all_of(kind) if not d.uses} for kind in _WHY}
            return
        for definition in chain(changes.usage, *(unit.definitions for unit in changes.touched)):
            if (unused := self._unused.get(definition.kind)) is not None:
                unused.pop(definition, None)
                if not definition.uses and model.is_defined(definition):
                    unused[definition] = None

    def diagnostics(self) -> Diagnostics:
        model = self.model
        doubtful, crowded = text_in_doubt(model), model.symbols.crowded
        if doubtful is None:
            return
        for kind in self._kinds_to_report():
            unused = self._unused[kind]
            for definition, hint in unused.items():
                name = definition.name
                if definition.is_ccf_member or name in doubtful:
                    continue
                if name in crowded and model.resolver.has_aliases(definition):
                    continue
                if hint is None:
                    problem = f"{kind.noun} {quoted(name)} is unused: {_WHY[kind]}"
                    hint = unused[definition] = RULE.report(at_value(definition.node), problem, fix=_remove)
                yield hint

    def _kinds_to_report(self) -> list[Kind]:
        if any(map(self.model.all_of, _LOGIC)):
            return list(_WHY)
        return [Kind.RULE, Kind.PARAMETER] if self.model.all_of(Kind.BASIC_EVENT) else [Kind.RULE]


def _remove(fixing: Fixing) -> Actions:
    node = fixing.node
    if node.source is node:  # else a link inside it may bring in more than this definition
        title = f"Remove unused {DEFINED_BY[node.tag].noun} {quoted(node.get('name') or '')}"
        yield from fixing.removal(title, node)
