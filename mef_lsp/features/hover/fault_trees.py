"""Hovers on gates, events, parameters, expressions, CCF groups and their containers."""

from __future__ import annotations

from collections import Counter

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.infix import formula_text, name_text
from mef_lsp.analysis.labels import fault_tree_of
from mef_lsp.analysis.probability.connectives import REFERENCES
from mef_lsp.analysis.probability.phases import Substitution
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import CAVEAT_MARK, MissionTime, figure_of
from mef_lsp.analysis.values import (
    DEVIATE,
    HISTOGRAM,
    MISSION_TIME,
    Value,
    content_of,
    format_value,
)
from mef_lsp.analysis.walk.wording import faults_in
from mef_lsp.base.numbers import format_number
from mef_lsp.base.steps import finished
from mef_lsp.base.words import counted, listed
from mef_lsp.checks.rules.setters import varies_by_path
from mef_lsp.diagram.tops import tops_of
from mef_lsp.features.hover.card import MOST_ELEMENTS, Card, shortened
from mef_lsp.model.kinds import Kind
from mef_lsp.model.literals import LITERAL_TAGS
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

_MOST_ROWS = 10
_MOST_INPUTS = 50  # fewer than `Card.referenced` resolves
_SHORT_FORMULA = 100  # a longer one would push the inputs out of sight


def _written(node: Node) -> str:
    return shortened(formula_text(node, MOST_ELEMENTS))


def gate(card: Card, definition: Definition, flavours: list[str] | None = None) -> None:
    content, scope = content_of(definition.node), definition.unit.scope
    card.results([("", Target(definition))])
    flavours_note(card, flavours)
    formulae = list(map(_written, content[:3]))
    inputs = card.referenced(content, scope)
    # Converted models often have a top gate that only passes another on, which by itself says nothing.
    if [node.tag in REFERENCES for node in content] == [True]:
        for name, only in [pair for pair in inputs.items() if pair[1].kind is Kind.GATE]:
            formulae = [
                f"{name_text(name)} = {_written(node)}" for node in content_of(only.node)[:1]
            ] or formulae
            inputs = inputs | card.referenced(content_of(only.node), only.unit.scope)
    is_short = sum(map(len, formulae)) <= _SHORT_FORMULA
    card.listing(formulae if is_short else [])
    rows = [(name, _input_value(card, each), card.label(each)) for name, each in inputs.items()]
    references = (node for root in content for node in root.walk() if node.tag in REFERENCES)
    names = dict.fromkeys(node.get("name") or "?" for node in references)
    rows += [(name, figure_of(None), "") for name in names if name not in inputs]
    card.table(rows, _MOST_INPUTS, "inputs", has_results=True)
    card.listing([] if is_short else formulae)
    card.warnings("Incomplete", faults_in(card.model, definition.node, scope))
    if tree := fault_tree_of(definition):
        _columns_collecting(card, tree, f"Event trees collect {card.code(tree.name)}")


def flavours_note(card: Card, flavours: list[str] | None) -> None:
    """For a name in something collected. None if no flavour can apply there."""
    if flavours is not None:
        card.paragraph("This is the definition itself. A path's flavours may change it.")
        card.bullets(flavours, 4, "cases")


def _input_value(card: Card, event: Definition) -> str:
    if event.kind is Kind.GATE:
        result = card.result_of(Target(event))
        return "…" if result is None else result.figure + result.mark
    if card.reported.error_in([event.unit]):
        return figure_of(None)
    if event.kind is Kind.HOUSE_EVENT:
        return " ".join(map(_written, content_of(event.node)[:1])) or "false"
    number = card.evaluator.of(event).number
    return figure_of(number) + f" {CAVEAT_MARK}" * bool(
        number is not None and card.reported.clashes_in([event.unit])
    )


def _columns_collecting(card: Card, tree: Definition, opening: str) -> None:
    columns = sorted({(each.name, each.label): each for each in card.labels.columns_in(tree)}.items())
    if columns:
        noun = "functional event" + "s" * (len(columns) > 1)
        card.paragraph(
            f"{opening} for the {noun} {listed([card.named(each) for _, each in columns], 3, 'and')}."
        )


def house_event(card: Card, definition: Definition) -> None:
    content = content_of(definition.node)
    if damage := next(filter(None, map(damage_of, [definition.node, *content])), None):
        card.paragraph(f"Value: unknown, because the definition {card.text(damage)}")
    elif reason := card.reported.error_in([definition.unit]):
        card.paragraph(f"Value: unknown, because {card.sentences([reason])}")
    elif content:
        card.paragraph(f"Value: {card.code(_written(content[0]))}")
    else:
        card.paragraph(f"Value: {card.code('false')}, since it states none")


def basic_event(card: Card, definition: Definition) -> None:
    definition = card.model.resolver.canonical(definition)
    holder, title = definition.node, "Probability"
    if definition.is_ccf_member:
        group = definition.unit.definitions[0]
        if group.kind is Kind.CCF_GROUP:
            card.paragraph(f"Member of the CCF group {card.named(group)}, {_ccf_model(card, group)}")
        holder, title = definition.unit.node.child("distribution") or holder, "Total probability"
    value = card.evaluator.of(definition)
    _valued(card, title, content_of(holder)[:1], definition.unit, value)
    if (
        value.number is not None
        and not 0 <= value.number <= 1
        and not card.reported.error_in([definition.unit])
    ):
        card.paragraph("That lies outside the range of a probability, 0 to 1.")
    card.importance(definition)


def parameter(card: Card, definition: Definition) -> None:
    value = card.evaluator.of(definition)
    unit = definition.node.get("unit") or ""
    _valued(card, "Value", content_of(definition.node)[:1], definition.unit, value, unit)


def expression(card: Card, node: Node, owner: Unit) -> None:
    is_open = varies_by_path(card.model, node, owner.scope)
    title = "Value before any set-parameter" if is_open else "Value"
    _valued(card, title, [node], owner, card.evaluator.value(node, owner.scope))


def _valued(card: Card, title: str, content: list[Node], owner: Unit, value: Value, unit: str = "") -> None:
    value = _vouched(card, value, owner)
    is_plain = all(node.tag in LITERAL_TAGS and _shows(node, value) for node in content)
    card.listing([] if is_plain else map(_written, content))
    if value.number is None:
        card.paragraph(f"{title}: unknown, because {card.text(value.reason or '')}")
    else:
        remarks = {
            MISSION_TIME: f"at a mission time of {MissionTime.of(card.settings)}",
            DEVIATE: "with each distribution at its mean",
            HISTOGRAM: "with histogram bins read as "
            + (
                "weights, as SCRAM does"
                if card.settings.profile == "scram"
                else "values, as the standard does"
            ),
        }
        number = f"{card.strong(format_value(value))} {card.text(unit, 40)}".rstrip()
        card.paragraph(
            ", ".join([f"{title}: {number}", *(words for bit, words in remarks.items() if value.uses & bit)])
        )
        card.paragraph(card.sentences(card.reported.clashes_in([owner])))
    named = card.referenced(content, owner.scope).items()
    rows = [
        (name, _parameter_value(card, each), each.label)
        for name, each in named
        if each.kind is Kind.PARAMETER
    ]
    card.table(rows, _MOST_ROWS, "parameters")


def _parameter_value(card: Card, definition: Definition) -> str:
    shown = format_value(_vouched(card, card.evaluator.of(definition), definition.unit))
    mark = CAVEAT_MARK * bool(card.reported.clashes_in([definition.unit]))
    return " ".join(filter(None, [shown, definition.node.get("unit"), mark]))


def _vouched(card: Card, value: Value, owner: Unit) -> Value:
    """Without its number if that rests on a reported error."""
    reason = card.reported.error_in([owner]) if value.number is not None else None
    return Value(None, reason) if reason else value


def _shows(literal: Node, value: Value) -> bool:
    """Whether the printed value says all that the literal does."""
    return value.number is not None and (
        value.is_boolean or float(format_number(value.number)) == value.number
    )


def _ccf_model(card: Card, group: Definition) -> str:
    return f"{card.text(group.node.get('model') or 'unknown', 40)} model"


def ccf_group(card: Card, definition: Definition) -> None:
    node, scope = definition.node, definition.unit.scope
    members = [each for each in definition.unit.definitions if each.is_ccf_member]
    card.paragraph(f"{counted(len(members), 'member')}, {_ccf_model(card, definition)}")
    card.table([(each.name, card.label(each)) for each in members], _MOST_ROWS, "members")
    if distribution := node.child("distribution"):
        value = card.evaluator.value(distribution, scope)
        _valued(
            card, "Total probability of each member", content_of(distribution)[:1], definition.unit, value
        )
    factors = [each for each in (node.child("factors") or node).children if each.tag == "factor"]
    lines = []
    for factor in factors:
        level = f" at level {card.text(factor.get('level') or '', 20)}" if factor.get("level") else ""
        sources = [
            f"{card.code(_written(each))} = "
            for each in content_of(factor)[:1]
            if each.tag not in LITERAL_TAGS
        ]
        value = card.evaluator.value(factor, scope)
        value = _vouched(card, value, definition.unit) if sources else value
        lines.append(f"factor{level}: {''.join(sources)}{format_value(value)}")
    card.bullets(lines, _MOST_ROWS, "factors")


def container(card: Card, definition: Definition) -> None:
    members: list[Definition] = []
    scopes = [definition.inner] if definition.inner else []
    for scope in scopes:
        own = [each for entry in scope.members.values() for each in entry]
        members += own
        scopes += [each.inner for each in own if each.inner]
    counts = Counter(each.kind for each in members)
    card.paragraph(
        ", ".join(counted(counts[kind], kind.noun) for kind in Kind if counts[kind]) or "It is empty."
    )
    if tops := finished(tops_of(card.model, definition)):
        card.paragraph("Top gate:" if len(tops) == 1 else "Top gates:")
        tops.sort(key=lambda each: (not each.uses, each.public_name))
        rows = [
            (each.public_name, _input_value(card, each) if index <= _MOST_ROWS else "", card.labels.own(each))
            for index, each in enumerate(tops)
        ]
        card.table(rows, _MOST_ROWS, "gates", has_results=True)
    _columns_collecting(card, definition, "Event trees collect it")


def substitution(card: Card, definition: Definition) -> None:
    rows = [("type", definition.node.get("type") or "")] if "type" in definition.node.attrs else []
    rows += [(part.tag, ", ".join(map(_written, content_of(part)))) for part in content_of(definition.node)]
    card.listing(shortened(f"{title}: {content}") for title, content in rows[:_MOST_ROWS])
    card.paragraph(
        "It is a constraint: every result is ANDed with hypothesis ⇒ target."
        if Substitution(definition.unit).is_constraint
        else "With a source it has no Boolean meaning, so it is not applied to any result."
    )


def extern(card: Card, definition: Definition) -> None:
    node = definition.node
    card.table(
        [(name, node.get(name) or "") for name in node.attrs if name != "name"], _MOST_ROWS, "attributes"
    )
    types = [each.tag for each in content_of(node)]
    if types:
        card.listing([shortened(f"{definition.name}({', '.join(types[1:])}) → {types[0]}")])
    card.paragraph("Libraries are never loaded, so what their functions return is unknown.")
