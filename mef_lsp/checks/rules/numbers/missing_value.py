"""A basic event is used but has no value, while others have.

No result that depends on it has a number. A model in which no event has a value is taken to be pure logic, and an
event that `set-basic-event` sets is taken to get its value there.

    <define-gate name="Top"><or><event name="PumpFails"/><event name="ValveSticks"/></or></define-gate>
    <define-basic-event name="PumpFails"><float value="1e-3"/></define-basic-event>
    <define-basic-event name="ValveSticks"/>
"""

from functools import partial

from mef_lsp.analysis.values import content_of
from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import INFORMATION, Diagnostics, Rule, at_value
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.setters import setters_of
from mef_lsp.edits.blanks import BLANK
from mef_lsp.edits.change import Action
from mef_lsp.edits.spots import Spot
from mef_lsp.model.kinds import Kind
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import BROKEN, HAS_TEXT

RULE = Rule(__name__, INFORMATION)


class MissingValueCheck(UnitCheck):
    tags = ("define-basic-event",)

    def inspect(self, unit: Unit) -> Diagnostics:
        node = unit.node
        if unit.definitions and not content_of(node):
            problem = f"basic event {quoted(unit.definitions[0].name)} has no value"
            problem += ", so no result that uses it has a number"
            yield RULE.report(
                at_value(node), problem, "give it a probability or an expression", fix=_add_value
            )

    def diagnostics(self) -> Diagnostics:
        model = self.model
        if not 0 < len(self.found) < len(model.all_of(Kind.BASIC_EVENT)):
            return
        flavoured = setters_of(model).targets()
        for unit, found in self.found.items():
            event, node = unit.definitions[0], unit.node
            # A value that is written as text or in an attribute has the grammar's report.
            is_bare = not node.flags & (BROKEN | HAS_TEXT) and all(
                name in ("name", "role") or ":" in name for name in node.attrs
            )
            if event.uses and is_bare and event not in flavoured and model.resolver.canonical(event) is event:
                yield from found


def _add_value(fixing: Fixing) -> Actions:
    node = fixing.node
    if node.source is node and fixing.takes_blanks:
        spot = Spot(node, is_inside=True)
        edit = spot.insertion([spot.layout().element("float", {"value": BLANK})])
        yield Action("Type a value", partial(fixing.change, edit))
