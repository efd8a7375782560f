"""One pass that holds each unit to the grammar, in the place where the model has it."""

from collections.abc import Iterable, Iterator, Sequence

from mef_lsp import grammar
from mef_lsp.checks.engine.check import UnitCheck
from mef_lsp.checks.engine.diagnostic import Diagnostic, Diagnostics, Severity
from mef_lsp.checks.rules.grammar import (
    extra_element,
    invalid_value,
    misordered_element,
    misplaced_element,
    missing_attribute,
    missing_element,
    obsolete_root,
    stray_text,
    unknown_attribute,
    unknown_element,
)
from mef_lsp.checks.rules.grammar._words import in_standard, nearest
from mef_lsp.checks.rules.scram import scram_grammar
from mef_lsp.grammar.matching import diagnose, run
from mef_lsp.grammar.tables import ElementType, Grammar
from mef_lsp.model.kinds import ANNOTATION_TAGS, MODEL_TAGS, ROOT_TAGS
from mef_lsp.model.model import Model
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import BROKEN, BROKEN_TAG, HAS_TEXT, UNCLOSED, Node
from mef_lsp.workspace.settings import Settings

_DAMAGED = BROKEN_TAG | UNCLOSED
# What other tools and habits call an element, where no spelling distance would find it.
_SYNONYMS = {
    "vote": ("atleast",),
    "constant": ("bool",),
    "bool": ("constant",),
    "double": ("float",),
    "real": ("float",),
    "integer": ("int",),
    "description": ("label",),
    "mission-time": ("system-mission-time",),
}


def type_of(unit: Unit, profile: str) -> ElementType | None:
    """What a unit's element is, or was probably meant to be. A container's tag alone tells its type."""
    # XFTA's dialect holds under its root, and in all that is linked there.
    dialect, tag = grammar.load(grammar.XFTA if unit.is_xfta else profile), unit.node.tag
    if unit.host is None:
        return _own_type(tag, dialect) or _own_type(nearest(tag, ROOT_TAGS) or "", dialect)
    host = _own_type(unit.host.node.tag, dialect)
    return host and (host.children.get(tag) or _identify(unit.node, host)[1])


def _own_type(tag: str, dialect: Grammar) -> ElementType | None:
    candidates = dialect.named(tag)
    return candidates[0] if len(candidates) == 1 else None


class GrammarCheck(UnitCheck):
    reads_targets = False

    def __init__(self, model: Model, settings: Settings) -> None:
        super().__init__(model, settings)
        self._types: dict[tuple[str, str, bool], ElementType | None] = {}  # by the tags of host and unit

    def doubtful(self, units: Iterable[Unit]) -> Iterator[Unit]:
        for unit in units:
            if unit.host is None or self.is_scram:
                yield unit
                continue
            node = unit.node
            key = unit.host.node.tag, node.tag, unit.is_xfta
            if (known := self._types.get(key)) is None:
                dialect = grammar.load(grammar.XFTA if unit.is_xfta else self.settings.profile)
                host = _own_type(key[0], dialect)
                known = self._types[key] = host and host.children.get(key[1])
            if not (
                known is not None
                and not node.flags
                and tuple(node.attrs) == known.usual_attributes
                and ((node.sketch and not unit.is_xfta) or _has_usual_content(unit, known))
            ):
                yield unit

    def inspect(self, unit: Unit) -> list[Diagnostic]:
        found = list(_root_faults(unit))
        element = type_of(unit, self.settings.profile)
        if element is not None and unit.children is not None:
            check_element(unit.node, element, self._content(unit), found)
        elif element is not None:
            pending = [(unit.node, element)]
            while pending:
                node, element = pending.pop()
                if not element.is_open:
                    pending += check_element(node, element, node.children, found)
        return found

    def _content(self, unit: Unit) -> Sequence[Node]:
        """Without the labels of linked models, which a pointer to all that they hold picks too."""
        children, document = unit.content(), unit.node.document
        if self.is_scram or not document.links:
            return children
        return [
            child
            for child in children
            if child.tag not in ANNOTATION_TAGS
            or child.document is document
            or child.source.parent is None
            or child.source.parent.tag not in MODEL_TAGS
        ]


def _has_usual_content(unit: Unit, element: ElementType) -> bool:
    """A quick proof that there is no fault, which holds for nearly all the units of an event tree."""
    node, pending = unit.node, []
    if unit.children is not None and (node.tag in MODEL_TAGS or node.document.links):
        return False
    while True:
        state = element.start
        for child in node.children:
            if child.tag not in state.moves:
                return False
            state = state.moves[child.tag]
            if unit.children is None:
                pending.append((child, state.slot.types[child.tag]))
        if not state.accepting:
            return False
        if not pending:
            return True
        node, element = pending.pop()
        if node.flags or tuple(node.attrs) != element.usual_attributes:
            return False


def _root_faults(unit: Unit) -> Diagnostics:
    """The root of a file that nothing links."""
    node, entry = unit.node, unit.parent
    if entry is None or entry.node.parent is not None or node.flags & _DAMAGED:
        return
    if node.tag == "opsa-mef" or not entry.node.children or node.source is not entry.node.children[0]:
        return
    if node.tag == "smrf":
        yield obsolete_root.report(node)
    elif node.tag in ROOT_TAGS:
        yield scram_grammar.report_root(node)
    else:
        yield (misplaced_element if grammar.is_element(node.tag) else unknown_element).report_root(node)


def check_element(
    node: Node, element: ElementType, children: Sequence[Node], found: list[Diagnostic]
) -> Iterable[tuple[Node, ElementType]]:
    """Adds the faults of its tag, text and list of children. Returns the children whose type is known or guessed."""
    flags = node.flags
    if flags & HAS_TEXT and not flags & BROKEN and not element.takes_text:
        if slip := missing_attribute.value_as_text(node, element):
            found.append(slip)
            return _match_children(node, element, children, found) if children else ()
        # The rest of a damaged tag reads as text.
        if not any(child.flags & _DAMAGED for child in children):
            found += stray_text.check(node, element)
    elif element.needs_text and not flags & BROKEN and not children:
        found += scram_grammar.check_text(node)
    # An unclosed bare tag is most often an end tag that lost its slash.
    if not flags & BROKEN_TAG and (node.attrs or not flags & UNCLOSED):
        found += attribute_faults(node, element)
    state = run(element.start, [child.tag for child in children])
    if state is None or not state.accepting:
        return _match_children(node, element, children, found)
    return ((child, element.children[child.tag]) for child in children) if children else ()


def attribute_faults(node: Node, element: ElementType, if_unknown: Severity | None = None) -> Diagnostics:
    missing = [name for name in element.required_attributes if name not in node.attrs]
    strangers = []
    for name, value in node.attrs.items():
        attribute = element.attributes.get(name)
        if attribute is None:
            strangers.append(name)
        elif not attribute.datatype.accepts(value):
            yield invalid_value.report(node, element, name)
        elif element.grammar.dialect == grammar.SCRAM:
            yield from scram_grammar.check_identifier(node, name)
    unknown = strangers and [name for name in strangers if not unknown_attribute.is_foreign(name)]
    for name in strangers:
        if name in unknown:
            right = nearest(name, [known for known in element.attributes if known not in node.attrs])
            if right is None and len(unknown) == len(missing) == 1:
                right = missing[0]
            missing = [other for other in missing if other != right]
            yield unknown_attribute.report(node, element, name, right)._replace(severity=if_unknown)
        elif if_unknown is None:
            yield from unknown_attribute.check_foreign(node, element, name)
    if missing:
        yield missing_attribute.report(node, element, missing)


def _match_children(
    parent: Node, element: ElementType, children: Sequence[Node], found: list[Diagnostic]
) -> list[tuple[Node, ElementType]]:
    # Beside a syntax fault, the tree may not be what the author meant.
    is_reliable = not parent.flags & BROKEN and not any(child.flags & _DAMAGED for child in children)
    fitting, typed = [], []
    for child in children:
        if child.tag in grammar.LINK_TAGS:
            continue
        if child_type := element.children.get(child.tag):
            fitting.append(child)
        else:
            fault, child_type = _identify(child, element)
            if not child.flags & _DAMAGED and (is_reliable or not grammar.is_element(child.tag)):
                found.append(fault)
        if child_type:
            typed.append((child, child_type))
    tags = [child.tag for child in fitting]
    is_complete = len(fitting) == len(children) and not parent.flags & HAS_TEXT
    reached = run(element.start, tags)
    if is_reliable and (reached is None or (is_complete and not reached.accepting)):
        mismatch = diagnose(element, tags)
        faults = [*misordered_element.check(element, fitting, mismatch)]
        faults += extra_element.check(element, fitting, mismatch)
        faults += missing_element.check(parent, element, fitting, mismatch) if is_complete else ()
        standard = in_standard(element)
        state = standard and run(standard.start, tags)
        found += map(scram_grammar.only_in_scram, faults) if state and state.accepting else faults
    return typed


def _identify(child: Node, parent: ElementType) -> tuple[Diagnostic, ElementType | None]:
    """Why a child cannot stand in its parent, and what it was probably meant to be."""
    tag, standard = child.tag, in_standard(parent)
    if standard and tag in standard.children:
        return scram_grammar.report_element(child, parent), standard.children[tag].within(parent.grammar)
    choices = [choice for choice in parent.children if choice not in grammar.LINK_TAGS]
    kin = (f"define-{tag}", tag.removeprefix("define-"), *_SYNONYMS.get(tag, ()))
    right = next((choice for choice in kin if choice in choices), None)
    if not grammar.is_element(tag):
        right = right or nearest(tag, [*choices, "include"])
        return unknown_element.report(child, parent, right), parent.children.get(right or "")
    if tag.startswith("define-") and child.children:
        right = None
    own_types = parent.grammar.by_tag.get(tag, [])
    guess = own_types[0] if len(own_types) == 1 and not right else None
    return misplaced_element.report(child, parent, right), guess
