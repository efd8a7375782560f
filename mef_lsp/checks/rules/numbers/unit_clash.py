"""Declared units do not fit together.

Values are used as written, here and in engines, so a rate per year with a time in hours gives a number that is
8760 times too large. Results that use it carry a caveat. The mission time is in hours unless it says otherwise. A
number with no unit fits anything, and a factor such as 8760 or 1e-9 counts as the conversion.

    <define-parameter name="Rate" unit="years-1"><float value="0.02"/></define-parameter>
    <define-basic-event name="PumpFails">
      <exponential><parameter name="Rate"/><system-mission-time/></exponential>
    </define-basic-event>
"""

from functools import partial

from mef_lsp.analysis.dimensions import Clash, Dimension, Dimensions
from mef_lsp.analysis.values import HOLDERS
from mef_lsp.base.words import listed
from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic, Diagnostics, Related, Rule, at_subject, see
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import EXPRESSION_HOSTS
from mef_lsp.edits.change import Action, Edit
from mef_lsp.edits.layout import Layout, wrapping
from mef_lsp.edits.values import set_value
from mef_lsp.model.kinds import Kind
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import FROM_ENTITY, Node

RULE = Rule(__name__, WARNING)
_MISSION_TIME = ("system-mission-time", "mission-time")


class UnitClashCheck(UnitCheck):
    tags = EXPRESSION_HOSTS

    def update(self, changes: Changes | None) -> None:
        self._dimensions = Dimensions(self.model)
        super().update(changes)

    def inspect(self, unit: Unit) -> Diagnostics:
        if not unit.node.children:
            return
        nodes = list(unit.nodes())
        has_units = any(
            each and each.kind is Kind.PARAMETER and self._dimensions.of_parameter(each)
            for each in unit.targets
        )
        for holder in nodes if has_units or any("unit" in node.attrs for node in nodes) else ():
            for clash in self._dimensions.clashes(holder, unit.scope) if holder.tag in HOLDERS else ():
                named = [
                    self.model.target(node, unit.scope) for node, _ in filter(None, [clash[:2], clash.other])
                ]
                yield _report(clash, holder, [see(each) for each in named if each])


def _report(clash: Clash, holder: Node, related: list[Related]) -> Diagnostic:
    node, dimension, other, conversions = clash
    if other is None:
        problem = f"this <{node.tag}> mixes {listed(dimension.units, 5, 'and')}"
    else:
        problem = f"{_said(node, dimension)}, but {_said(*other)}"
    if not conversions:
        return RULE.report(
            at_subject(node),
            f"{problem}, which do not go together in <{(node.parent or node).tag}>",
            "correct the name or a unit",
            *related,
        )
    advice = f"no value is converted, so {' it by '.join(_operation(conversions[0][1]))}"
    return RULE.report(at_subject(node), problem, advice, *related, fix=partial(_convert, clash, holder))


def _name(node: Node) -> str:
    if node.tag in _MISSION_TIME:
        return "the mission time"
    return quoted(node.get("name") or "") if "name" in node.attrs else f"this <{node.tag}>"


def _said(node: Node, dimension: Dimension) -> str:
    unit = dimension.unit if dimension.power or len(dimension.units) == 1 else None
    return f"{_name(node)} {f'is in {unit}' if unit else 'comes from ' + listed(dimension.units, 5, 'and')}"


def _operation(conversion: float) -> tuple[str, str]:
    """The verb and the number, as people write them: divide by 8760, but multiply by 1e-09."""
    return (
        ("divide", f"{1 / conversion:.12g}") if 1e-8 < conversion < 1 else ("multiply", f"{conversion:.12g}")
    )


def _convert(clash: Clash, holder: Node, fixing: Fixing) -> Actions:
    nodes = [node for node, _ in clash.conversions]
    if holder.source is not holder or any(node.flags & FROM_ENTITY for node in nodes):
        return
    # Where the file is linked again, its parameters may have other units.
    for model, placed in fixing.sharing.placements(holder):
        if not any(
            each.conversions == clash.conversions
            for each in Dimensions(model).clashes(placed.node, placed.scope)
        ):
            return
    edits = [_converted(*each) for each in clash.conversions]
    verb, number = _operation(clash.conversions[0][1])
    title = (
        f"Convert {_name(clash.node)}: {verb} by {number}"
        if len(nodes) == 1
        else f"Convert {len(nodes)} values to one unit"
    )
    yield Action(title, lambda: fixing.change(*edits))


def _converted(node: Node, conversion: float) -> Edit:
    layout, (verb, number) = Layout(node), _operation(conversion)
    if node.tag in _MISSION_TIME and node.get("unit") == "years" and (verb, number) == ("multiply", "8760"):
        return set_value(node, "unit", "hours")
    constant = layout.element("float", {"value": number})
    return wrapping(node, verb[:3], constant)
