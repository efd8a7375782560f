"""Checks each unit against the grammar, in the place where the model has it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from mef_lsp import grammar
from mef_lsp.checks.engine.check import CheckFactory, Context, UnitCheck
from mef_lsp.checks.engine.diagnostic import Diagnostic, at_span, at_tag
from mef_lsp.checks.rules.grammar import rules
from mef_lsp.checks.rules.grammar.attributes import attribute_faults, missing_text, stray_text, value_as_text
from mef_lsp.checks.rules.grammar.children import Typed, identify, match_children
from mef_lsp.checks.rules.grammar.words import SCRAM_NAME, nearest, spelling_advice, tags_listed
from mef_lsp.checks.rules.grammar.xinclude import xinclude_faults
from mef_lsp.checks.rules.scram.scram_links import brought_by
from mef_lsp.grammar.matching import run
from mef_lsp.grammar.tables import ElementType, Grammar
from mef_lsp.model.kinds import ANNOTATION_TAGS, MODEL_LEVEL_TAGS, MODEL_TAGS
from mef_lsp.model.links import Link
from mef_lsp.model.units import Changes, Unit
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import BROKEN, BROKEN_TAG, ENTITY_TAG, HAS_TEXT, UNCLOSED, XINCLUDE_TAG, Node


def grammar_of(unit: Unit, profile: str) -> Grammar:
    """XFTA's dialect holds under its root, and in all that is linked there."""
    return grammar.load(grammar.XFTA if unit.is_xfta else profile)


def type_of(unit: Unit, profile: str) -> ElementType | None:
    """What a unit's element is, or was probably meant to be. A container's tag alone tells its type."""
    dialect = grammar_of(unit, profile)
    tag = unit.node.tag
    if unit.host is None:
        return _own_type(tag, dialect) or _own_type(
            nearest(tag, MODEL_TAGS | MODEL_LEVEL_TAGS) or "", dialect
        )
    host = _own_type(unit.host.node.tag, dialect)
    return host and (host.children.get(tag) or identify(unit.node, host)[1])


def _own_type(tag: str, dialect: Grammar) -> ElementType | None:
    candidates = dialect.named(tag)
    return candidates[0] if len(candidates) == 1 else None


def _check_element(
    node: Node, element: ElementType, children: Sequence[Node], found: list[Diagnostic]
) -> bool:
    """Its own tag and text. Says whether the children fit as they are."""
    flags = node.flags
    if flags & HAS_TEXT and not flags & BROKEN and not element.takes_text:
        if slip := value_as_text(node, element):
            found.append(slip)
            return not children
        # The rest of a damaged tag reads as text.
        if not any(child.flags & (BROKEN_TAG | UNCLOSED) for child in children):
            found += stray_text(node, element)
    elif element.needs_text and not flags & BROKEN and not children and not _takes_linked_text(node):
        found += missing_text(node)
    # An unclosed bare tag is most often an end tag that lost its slash.
    if not flags & BROKEN_TAG and (node.attrs or not flags & UNCLOSED):
        found += attribute_faults(node, element)
    state = run(element.start, [child.tag for child in children])
    return state is not None and state.accepting


def _takes_linked_text(node: Node) -> bool:
    return any(child.tag == XINCLUDE_TAG for child in node.source.children)


def _check_unit(context: Context, unit: Unit) -> list[Diagnostic]:
    found = list(_root_faults(context, unit))
    element = type_of(unit, context.settings.profile)
    if element is None:
        return found
    if unit.children is not None:
        children = _content(context, unit)
        if not _check_element(unit.node, element, children, found):
            match_children(unit.node, element, children, found)
        return found
    pending: list[Typed] = [(unit.node, element)]
    while pending:
        node, element = pending.pop()
        children = node.children
        if element.is_open:
            continue
        if not _check_element(node, element, children, found):
            pending += match_children(node, element, children, found)
        elif children:
            types = element.children
            pending += [(child, types[child.tag]) for child in children]
    return found


def _content(context: Context, unit: Unit) -> Sequence[Node]:
    """A pointer to all that a model holds picks its label too, which stays that file's own."""
    children, document = unit.content(), unit.node.document
    if context.is_scram or not document.links:
        return children
    return [
        child
        for child in children
        if child.tag not in ANNOTATION_TAGS
        or child.document is document
        or child.source.parent is None
        or child.source.parent.tag not in MODEL_TAGS
    ]


def _root_faults(context: Context, unit: Unit) -> Iterator[Diagnostic]:
    """The root of a file that nothing links."""
    node, entry = unit.node, unit.parent
    if entry is None or entry.node.parent is not None or node.flags & (BROKEN_TAG | UNCLOSED):
        return
    if node.tag == "opsa-mef" or not entry.node.children or node.source is not entry.node.children[0]:
        return
    shown = f"<{excerpt(node.tag)}>"
    if node.tag in MODEL_TAGS | MODEL_LEVEL_TAGS:
        if context.is_scram:
            advice = "rename it" if node.tag in MODEL_TAGS else f"put {shown} inside one"
            message = f"{SCRAM_NAME} needs the root <opsa-mef>; {advice}"
            yield Diagnostic(rules.SCRAM_GRAMMAR, at_tag(node), message)
    elif grammar.is_element(node.tag):
        homes = tags_listed(grammar.load().parents_of(node.tag)[:3])
        message = f"{shown} cannot be the root of a model; put it in {homes}, or link this file from there"
        yield Diagnostic(rules.MISPLACED_ELEMENT, at_tag(node), message)
    else:
        right = nearest(node.tag, sorted(MODEL_TAGS | MODEL_LEVEL_TAGS))
        advice = spelling_advice(node.tag, right, f"<{right}>") if right else "a model's root is <opsa-mef>"
        data = {"replacements": [right] if right else []}
        yield Diagnostic(
            rules.UNKNOWN_ELEMENT, at_tag(node), f"{shown} is not a MEF element; {advice}", data=data
        )


class LinkGrammarCheck:
    """The links themselves, which no unit's content shows."""

    def __init__(self, context: Context) -> None:
        self._context = context

    def update(self, changes: Changes | None) -> None:
        """Links are few, so they are checked afresh."""

    def diagnostics(self) -> Iterable[Diagnostic]:
        links = {link.node: link for link in reversed(self._context.model.links)}
        return [
            found for link in links.values() if not link.node.flags & BROKEN for found in self._faults(link)
        ]

    def _faults(self, link: Link) -> Iterator[Diagnostic]:
        node, target = link.node, link.document
        if node.tag == ENTITY_TAG:
            is_in_label = node.parent is not None and node.parent.tag == "label"
            if target and target.root.flags & HAS_TEXT and not is_in_label and not self._context.is_scram:
                for span in target.text_spans(target.root) if not target.faults(fragment=True) else ():
                    message = f"text cannot stand where &{excerpt(node.attrs['name'])}; brings it; remove it"
                    yield Diagnostic(rules.STRAY_TEXT, at_span(target.root, span), message)
        elif node.tag != XINCLUDE_TAG:
            element = grammar.load().links[node.tag]
            found: list[Diagnostic] = []
            if not _check_element(node, element, node.children, found):
                match_children(node, element, node.children, found)
            yield from found
            if self._context.is_scram:
                message = (
                    f"{SCRAM_NAME} does not read <include>; use XInclude, or list both files in a project"
                )
                yield Diagnostic(rules.SCRAM_GRAMMAR, at_tag(node), message)
        else:
            yield from xinclude_faults(link)
            if self._context.is_scram:
                yield from _scram_placement(link)


def _scram_placement(link: Link) -> Iterator[Diagnostic]:
    """SCRAM leaves what XInclude brings just where the link stands."""
    parent = link.node.parent
    for brought in brought_by(link):
        if brought.tag in MODEL_TAGS and parent is not None and parent.parent is not None:
            advice = f'add xpointer="xpointer(/{brought.tag}/*)" to take only what it holds'
        elif brought.tag in MODEL_LEVEL_TAGS and parent is not None and parent.tag not in MODEL_TAGS:
            advice = "move this link to model level"
        else:
            continue
        message = f"{SCRAM_NAME} cannot have <{brought.tag}> where this link stands; {advice}"
        yield Diagnostic(rules.SCRAM_GRAMMAR, at_tag(link.node), message)
        return


def grammar_check(context: Context) -> UnitCheck:
    return UnitCheck(context, _check_unit)


CHECKS: tuple[CheckFactory, ...] = (grammar_check, LinkGrammarCheck)
RULES = rules.RULES
