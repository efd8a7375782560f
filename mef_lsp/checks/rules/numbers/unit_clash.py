"""Declared units do not fit together.

Values are used as written, here and in engines, so a rate per year with a time in hours gives a number that is
8760 times too large. Results that use it carry a caveat. The mission time is in hours unless it says otherwise. A
number with no unit fits anything, and a factor such as 8760 or 1e-9 counts as the conversion. A parameter with no
unit takes that of what `set-parameter` gives it, and a clash that follows is reported on that instruction.

    <define-parameter name="Rate" unit="years-1"><float value="0.02"/></define-parameter>
    <define-basic-event name="PumpFails">
      <exponential><parameter name="Rate"/><system-mission-time/></exponential>
    </define-basic-event>
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from mef_lsp.analysis.dimensions import Clash, Dimension, Dimensions
from mef_lsp.analysis.values import HOLDERS, content_of, expression_of
from mef_lsp.base import graphs
from mef_lsp.base.words import listed
from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import WARNING, Diagnostic, Diagnostics, Related, Rule, at_subject, see
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import EXPRESSION_HOSTS, text_order
from mef_lsp.checks.rules.setters import reaches_back, readers_of
from mef_lsp.edits.change import Action, Edit
from mef_lsp.edits.layout import Layout, wrapping
from mef_lsp.edits.values import set_value
from mef_lsp.model.event_trees import PATH_TAGS
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tree import FROM_ENTITY, Node
from mef_lsp.workspace.settings import Settings

RULE = Rule(__name__, WARNING)
_MISSION_TIME = ("system-mission-time", "mission-time")


class UnitClashCheck(UnitCheck):
    tags = EXPRESSION_HOSTS

    def __init__(self, model: Model, settings: Settings) -> None:
        super().__init__(model, settings)
        self._giving_units: set[Unit] = (
            set()
        )  # with a `set-parameter` that gives a unit to a parameter with none
        self._through_setters: list[Diagnostic] = []
        self._depends_on_paths = False  # so an edit of any gate or fork may bring or end one of those

    def update(self, changes: Changes | None) -> None:
        self._dimensions = Dimensions(self.model)
        if changes is not None and self._giving_units:
            self._giving_units -= changes.touched | changes.removed
        super().update(changes)
        if changes is None or self._depends_on_paths or self._touches_an_expression(changes):
            self._depends_on_paths = False
            self._through_setters = list(self._flavoured_clashes())

    def _touches_an_expression(self, changes: Changes) -> bool:
        units = chain(changes.touched, changes.removed) if self._giving_units or self._through_setters else ()
        return any(unit.node.tag in EXPRESSION_HOSTS for unit in units)

    def diagnostics(self) -> Iterable[Diagnostic]:
        return chain(super().diagnostics(), self._through_setters)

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
            if self._given_a_unit(holder, unit.scope):
                self._giving_units.add(unit)

    def _given_a_unit(self, node: Node, scope: Scope) -> Definition | None:
        """The parameter that has no unit but for this `set-parameter`."""
        parameter = self.model.target(node, scope) if node.tag == "set-parameter" else None
        if parameter is None or "unit" in parameter.node.attrs or self._dimensions.of_parameter(parameter):
            return None
        expression = expression_of(node)
        return parameter if expression and self._dimensions.of(expression, scope) else None

    def _flavoured_clashes(self) -> Diagnostics:
        """Instructions that stand side by side are in force together, so they are judged together."""
        groups: dict[Node | None, dict[Definition, tuple[Node, Unit]]] = {}
        for unit in sorted(self._giving_units, key=Unit.order):
            for node in unit.nodes():
                if parameter := self._given_a_unit(node, unit.scope):
                    groups.setdefault(node.parent, {})[parameter] = node, unit
        for setters in groups.values():
            flavoured = self._dimensions.under(
                {each: content_of(node)[:1] for each, (node, _) in setters.items()}
            )
            reported: set[Node] = set()
            for parameter, (setter, unit) in setters.items():
                for holder, clash in self._new_clashes(parameter, flavoured, setter, unit):
                    if holder not in reported:
                        reported.add(holder)
                        yield _report_setter(setter, clash, holder)
                        break

    def _new_clashes(
        self, parameter: Definition, flavoured: Dimensions, setter: Node, owner: Unit
    ) -> Iterator[tuple[Node, Clash]]:
        """In what reads the parameter, and is sound without the flavours. In the order of the text."""
        found = [
            (unit, holder, clash)
            for unit in readers_of(self.model, [parameter])
            for holder in unit.nodes()
            if holder.tag in HOLDERS and holder is not setter
            for clash in flavoured.clashes(holder, unit.scope)[:1]
            if not self._dimensions.clashes(holder, unit.scope)
        ]
        if found and not reaches_back(setter):
            # Another path may give it the unit that its own expressions need.
            self._depends_on_paths = True
            ahead = _units_after(self.model, owner)
            found = [each for each in found if ahead is None or each[0] in ahead]
        return (each[1:] for each in sorted(found, key=lambda each: text_order(each[1])))


def _units_after(model: Model, instruction: Unit) -> set[Unit] | None:
    """All that a path may come to or name once it has run the instruction. None if a phase runs it."""

    def callers(unit: Unit) -> list[Unit]:
        return [user for each in unit.definitions if each.kind is Kind.RULE for user in model.users(each)]

    def onward(unit: Unit) -> list[Unit]:
        return [*(unit.children or {}).values(), *(each.unit for each in unit.targets if each)]

    starts = []
    for unit in graphs.reachable([instruction], callers):
        if unit.node.tag == "define-alignment":
            return None
        starts.append(unit)
        if (path := unit.parent) and path.node.tag in PATH_TAGS and path.children:
            starts += map(
                path.children.__getitem__, path.content_nodes[path.content_nodes.index(unit.node) :]
            )
    return set(graphs.reachable(starts, onward))


def _problem(clash: Clash) -> str:
    node, dimension, other, _ = clash
    if other is None:
        return f"this <{node.tag}> mixes {listed(dimension.units, 5, 'and')}"
    return f"{_said(node, dimension)}, but {_said(*other)}"


def _report_setter(setter: Node, clash: Clash, holder: Node) -> Diagnostic:
    place = quoted(name) if (name := holder.get("name")) else f"a <{holder.tag}>"
    problem = f"with this value, units clash in {place}: {_problem(clash)}"
    related = Related(at_subject(clash.node), "the clash")
    return RULE.report(at_subject(setter), problem, "no value is converted, so convert this one", related)


def _report(clash: Clash, holder: Node, related: list[Related]) -> Diagnostic:
    node, conversions, problem = clash.node, clash.conversions, _problem(clash)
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
