"""Picks the hover for a position."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from mef_lsp.analysis.operators import OPERATORS
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.values import HOLDERS
from mef_lsp.base.words import counted
from mef_lsp.features.element_help import element_help
from mef_lsp.features.hover import event_trees, fault_trees, places
from mef_lsp.features.hover.card import Card, Numbers
from mef_lsp.features.hover.explained import Explaining
from mef_lsp.features.hover.summary import model_summary
from mef_lsp.features.markup import Page
from mef_lsp.model.kinds import MODEL_TAGS, Kind
from mef_lsp.model.model import Model, Placement
from mef_lsp.model.resolver import Outcome
from mef_lsp.model.sites import DefinitionSite, LinkSite, ReferenceSite, Site, StateSite, cursor_in, sites_at
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.cursor import Region
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Node, Span
from mef_lsp.workspace.settings import Settings

_BODIES: dict[Kind, Callable[[Card, Definition], None]] = {
    Kind.GATE: fault_trees.gate,
    Kind.BASIC_EVENT: fault_trees.basic_event,
    Kind.HOUSE_EVENT: fault_trees.house_event,
    Kind.PARAMETER: fault_trees.parameter,
    Kind.FAULT_TREE: fault_trees.container,
    Kind.COMPONENT: fault_trees.container,
    Kind.CCF_GROUP: fault_trees.ccf_group,
    Kind.SUBSTITUTION: fault_trees.substitution,
    Kind.EXTERN_FUNCTION: fault_trees.extern,
    Kind.EXTERN_LIBRARY: fault_trees.extern,
    Kind.INITIATING_EVENT: event_trees.initiating_event,
    Kind.INITIATING_EVENT_GROUP: event_trees.initiating_event_group,
    Kind.EVENT_TREE: event_trees.event_tree,
    Kind.FUNCTIONAL_EVENT: event_trees.functional_event,
    Kind.BRANCH: event_trees.branch,
    Kind.SEQUENCE: event_trees.sequence,
    Kind.RULE: event_trees.rule,
    Kind.CONSEQUENCE: event_trees.consequence,
    Kind.CONSEQUENCE_GROUP: event_trees.consequence,
    Kind.ALIGNMENT: event_trees.alignment,
}
_MOST_MEANINGS = 3
_MOST_CANDIDATES = 10


class Hover(NamedTuple):
    span: Span
    text: str
    numbers: str = ""  # just the results
    # Just what explanations add.
    why_zero: str = ""
    rankings: str = ""


def hover(
    models: Sequence[tuple[Model, Settings, Reported]],
    document: Document,
    offset: int,
    numbers: Numbers,
    explaining: Explaining | None = None,
    *,
    markdown: bool,
) -> Hover | None:
    """Text that stands in several models or containers is described for each in which it means something else."""
    span: Span | None = None
    meanings: dict[str, dict[str, None]] = {}
    cards: dict[str, Card] = {}  # of each meaning
    subjects = [(*each, subject) for each in models for subject in _subjects(each[0], document, offset)]
    for model, settings, reported, subject in subjects[: 2 * _MOST_MEANINGS]:
        card = Card(model, settings, reported, numbers, explaining, markdown=markdown)
        _write(card, subject)
        card.cut_sets()
        if card.blocks:
            span = subject.span
            meanings.setdefault(card.render(), {})[model.name] = None
            cards[card.render()] = card
    page, why_zero, rankings = (Page(markdown=markdown) for _ in range(3))
    for text, names in list(meanings.items())[:_MOST_MEANINGS]:
        _divide(page)
        for whole, part in (
            (page, text),
            (why_zero, cards[text].why_zero.render()),
            (rankings, cards[text].rankings.render()),
        ):
            if part and len(meanings) > 1 and len(models) > 1:
                whole.paragraph(f"In the model {', '.join(map(page.code, names))}:")
            whole.paragraph(part)
    if meanings and (len(meanings) > _MOST_MEANINGS or len(subjects) > 2 * _MOST_MEANINGS):
        page.paragraph(f"This text stands in {counted(len(subjects), 'place')}. The others are left out.")
    if models and (found := element_help(models[0][0], document, offset, models[0][1].profile)):
        _divide(page)
        page.paragraph(found.render(markdown=markdown))
        span = span or found.span
    just_numbers = cards.popitem()[1].numbers.render() if len(cards) == 1 else page.render()
    return Hover(span, page.render(), just_numbers, why_zero.render(), rankings.render()) if span else None


def _divide(page: Page) -> None:
    if page.blocks:
        page.paragraph("---")


class _TagSite(NamedTuple):
    span: Span
    placement: Placement


def _subjects(model: Model, document: Document, offset: int) -> Sequence[Site | _TagSite]:
    _, node, region, attribute = cursor_in(model, document, offset)
    if region in (Region.TAG_NAME, Region.END_TAG):
        span = (node.end_tag_span if region is Region.END_TAG else None) or node.tag_span
    elif region is Region.ATTRIBUTE_NAME and attribute and node.tag in places.PLACE_TAGS:
        span = Span(node.document, attribute.start, attribute.name_end)
    else:
        return sites_at(model, document, offset)
    return [_TagSite(span, placed) for placed in model.placements(node)]


def _write(card: Card, subject: Site | _TagSite) -> None:
    if isinstance(subject, LinkSite):
        return
    placed = subject.placement
    if placed.node.tag in places.PLACE_TAGS and placed.scope.is_event_tree:
        places.place(card, placed)
    elif isinstance(subject, DefinitionSite):
        _describe(card, subject.definition)
    elif isinstance(subject, ReferenceSite):
        _reference(card, subject)
    elif isinstance(subject, StateSite):
        for event in subject.events[:_MOST_MEANINGS]:
            _describe(card, event)
    elif placed.node.tag in MODEL_TAGS:
        model_summary(card)
    elif _is_operation(placed.node):
        fault_trees.expression(card, placed.node, placed.unit)
    else:
        for definition in placed.unit.definitions[:1]:
            if definition.node is placed.node and definition.kind in _BODIES:
                _describe(card, definition)


def _is_operation(node: Node) -> bool:
    if node.tag not in OPERATORS and node.tag not in ("ite", "switch", "system-mission-time"):
        return False
    # `and`, `or` and `not` stand in formulae too.
    holders = (
        each.tag
        for each in node.ancestors()
        if each.tag.startswith(("define-", "set-", "collect-")) or each.tag in HOLDERS
    )
    return next(holders, "") in HOLDERS


def _describe(card: Card, definition: Definition, flavours: list[str] | None = None) -> None:
    card.heading(definition)
    in_force = card.model.resolver.aliases(definition)[-1]
    if in_force is not definition and not card.model.resolver.canonical(definition).is_ccf_member:
        card.paragraph("A later definition of the same name replaces this one.")
    if definition.kind is Kind.GATE:
        fault_trees.gate(card, definition, flavours)
    else:
        _BODIES[definition.kind](card, definition)
        fault_trees.flavours_note(card, flavours)
    card.cut_sets()
    card.attributes(definition)


def _reference(card: Card, site: ReferenceSite) -> None:
    found, resolution = site.definitions, site.resolution
    if site.reference.node.tag == "test-functional-event":
        for event in (resolution.candidates or found)[:_MOST_MEANINGS]:
            _describe(card, event)
    elif len(found) > 1:
        card.paragraph(f"{card.code(site.span.text)} could mean any of {len(found):,}:")
        card.table(
            [(each.kind.noun, each.path, each.label) for each in found], _MOST_CANDIDATES, "candidates"
        )
    elif found:
        if resolution.target is None and found[0] in resolution.candidates:
            card.paragraph("This reference does not resolve. It may be meant for:")
        flavours = places.flavours_here(card, site.placement) if found[0] is resolution.target else None
        _describe(card, found[0], flavours)
    elif resolution.outcome is Outcome.UNDECLARED:
        card.paragraph(f"{card.strong('basic event')} {card.code(site.reference.name)}")
        card.paragraph("Nothing defines it, so it has no probability.")
