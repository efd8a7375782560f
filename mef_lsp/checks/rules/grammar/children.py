"""An element's children against its content model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from mef_lsp import grammar
from mef_lsp.checks.engine.diagnostic import Diagnostic, at_tag
from mef_lsp.checks.rules.grammar import rules
from mef_lsp.checks.rules.grammar.attributes import in_standard
from mef_lsp.checks.rules.grammar.words import (
    SCRAM_NAME,
    counted,
    listed,
    nearest,
    slot_name,
    spelling_advice,
    tags_listed,
    what_it_holds,
)
from mef_lsp.grammar.matching import Mismatch, diagnose, run
from mef_lsp.grammar.tables import ElementType
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import BROKEN, BROKEN_TAG, HAS_TEXT, UNCLOSED, Node

Typed = tuple[Node, ElementType]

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
_MOST_PARENTS_NAMED = 4


def match_children(
    parent: Node, element: ElementType, children: Sequence[Node], faults: list[Diagnostic]
) -> list[Typed]:
    """Report what does not fit, and give the children whose own type is known or can be guessed."""
    types = element.children
    # Beside a syntax fault, the tree may not be what the author meant.
    is_reliable = not parent.flags & BROKEN and not any(
        child.flags & (BROKEN_TAG | UNCLOSED) for child in children
    )
    is_complete = is_reliable and not parent.flags & HAS_TEXT
    fitting: list[Node] = []
    typed: list[Typed] = []
    for child in children:
        if child.tag in grammar.LINK_TAGS:
            is_complete = False
        elif child.tag in types:
            fitting.append(child)
            typed.append((child, types[child.tag]))
        else:
            is_complete = False
            fault, guess = identify(child, element)
            if not child.flags & (BROKEN_TAG | UNCLOSED) and (
                is_reliable or not grammar.is_element(child.tag)
            ):
                faults.append(fault)
            if guess:
                typed.append((child, guess))
    reached = run(element.start, [child.tag for child in fitting]) if is_reliable else None
    if is_reliable and (reached is None or (is_complete and not reached.accepting)):
        mismatch = diagnose(element, [child.tag for child in fitting])
        standard = in_standard(element)
        state = standard and run(standard.start, (child.tag for child in fitting))
        for fault in _order_faults(parent, element, fitting, mismatch, is_complete):
            if state and state.accepting:
                fault = Diagnostic(rules.SCRAM_GRAMMAR, fault.place, f"in {SCRAM_NAME}, {fault.message}")
            faults.append(fault)
    return typed


def identify(child: Node, parent: ElementType) -> tuple[Diagnostic, ElementType | None]:
    """Why a child cannot stand in its parent, and what it was probably meant to be."""
    tag, place = child.tag, at_tag(child)
    shown = f"<{excerpt(tag)}>"
    standard = in_standard(parent)
    if standard and tag in standard.children:
        anywhere = tag not in parent.grammar.by_tag
        where = "" if anywhere else f" in <{parent.tag}>; {what_it_holds(parent)}"
        fault = Diagnostic(rules.SCRAM_GRAMMAR, place, f"{SCRAM_NAME} does not read {shown}{where}")
        return fault, standard.children[tag].within(parent.grammar)
    choices = [choice for choice in parent.children if choice not in grammar.LINK_TAGS]
    is_known = grammar.is_element(tag)
    kin = (f"define-{tag}", tag.removeprefix("define-"), *_SYNONYMS.get(tag, ()))
    right = next((choice for choice in kin if choice in choices), None)
    if right is None and not is_known:
        right = nearest(tag, [*choices, "include"])
    data: dict[str, object] = {"replacements": [right] if right else []}
    guess = parent.children.get(right) if right else None
    if not is_known:
        advice = spelling_advice(tag, right, f"<{right}>") if right else _instead_of_unknown(child, parent)
        return Diagnostic(
            rules.UNKNOWN_ELEMENT, place, f"{shown} is not a MEF element; {advice}", data=data
        ), guess
    if right and tag.startswith("define-") and child.children:
        right, data = None, {"replacements": []}
    message = f"{shown} cannot stand in <{parent.tag}>; {_where_it_belongs(tag, parent, right)}"
    own_types = parent.grammar.by_tag.get(tag, [])
    guess = own_types[0] if len(own_types) == 1 and not right else None
    return Diagnostic(rules.MISPLACED_ELEMENT, place, message, data=data), guess


def _instead_of_unknown(child: Node, parent: ElementType) -> str:
    if (
        "gate" in parent.children
        and "parameter" in parent.children
        and (child.child("float") or "value" in child.attrs)
    ):
        return "give the number to a <define-parameter>, and name that here with <parameter>"
    return what_it_holds(parent)


def _where_it_belongs(tag: str, parent: ElementType, right: str | None) -> str:
    if right:
        return f"did you mean <{right}>?"
    if tag not in grammar.load().by_tag and tag not in parent.grammar.by_tag and tag != grammar.XFTA_ROOT:
        return f"it is XFTA's, and needs the root <{grammar.XFTA_ROOT}>"
    homes = parent.grammar.parents_of(tag)
    if 0 < len(homes) <= _MOST_PARENTS_NAMED and parent.tag not in homes:
        is_container = len(parent.children) > 4 and not any(state.slot.noun for state in parent.states)
        return f"it belongs in {tags_listed(homes)}" + (
            "" if is_container else f", and {what_it_holds(parent)}"
        )
    return what_it_holds(parent)


def _order_faults(
    parent: Node, element: ElementType, children: list[Node], mismatch: Mismatch, is_complete: bool
) -> Iterator[Diagnostic]:
    if mismatch.displaced:
        yield _misordered(element, children, mismatch)
    extra_slots = {}
    for index in reversed(mismatch.extra):
        slot = next(state.slot for state in element.states if children[index].tag in state.slot.types)
        extra_slots[slot] = children[index]
    for slot, child in extra_slots.items():
        room = sum(state.slot is slot for state in element.states)
        if any(other.tag in slot.types for other in children[: children.index(child)]):
            message = f"<{element.tag}> takes at most {counted(slot, room)}"
            if "and" in slot.types and "gate" in slot.types and room == 1:
                message += "; join several with <and> or <or>"
            elif "block" in slot.types:
                message += "; group several in a <block>"
        else:
            message = (
                f"<{child.tag}> cannot stand beside <{children[mismatch.order[0]].tag}> in <{element.tag}>"
            )
        yield Diagnostic(rules.EXTRA_ELEMENT, at_tag(child), message)
    if mismatch.missing and is_complete:
        yield _missing(parent, element, children, mismatch)


def _misordered(element: ElementType, children: list[Node], mismatch: Mismatch) -> Diagnostic:
    index = mismatch.displaced[0]
    place = {child: position for position, child in enumerate(mismatch.order)}
    later = next((other for other in range(index) if place[other] > place[index]), None)
    if later is not None:
        relation = f"before <{children[later].tag}>"
    else:
        earlier = max(other for other in range(index, len(children)) if place[other] < place[index])
        relation = f"after <{children[earlier].tag}>"
    message = f"in <{element.tag}>, <{children[index].tag}> must come {relation}"
    data: dict[str, object] = {"order": [children[position] for position in mismatch.order]}
    return Diagnostic(rules.MISORDERED_ELEMENT, at_tag(children[index]), message, data=data)


def _missing(parent: Node, element: ElementType, children: list[Node], mismatch: Mismatch) -> Diagnostic:
    needs = []
    for slot, count in Counter(state.slot for state in mismatch.missing).items():
        present = sum(child.tag in slot.types for child in children)
        if count + present == 1:
            needs.append(slot_name(slot, with_examples=True))
        else:
            needs.append(f"{counted(slot, count + present)} but has {present or 'none'}")
    message = f"<{element.tag}> needs {listed(needs, 'and')}"
    if element.tag == "switch":
        message += " at its end, for when no case applies"
    if element.tag == "attributes":
        message += "; add one, or remove the empty element"
    if len(element.signatures) == 1:
        message += f" ({', '.join(argument.name for argument in element.signatures[0])})"
    return Diagnostic(rules.MISSING_ELEMENT, at_tag(parent), message)
