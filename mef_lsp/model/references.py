"""Which attributes refer to names."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.base.tuples import quickly
from mef_lsp.model.kinds import EVENTS, ONLY, Kind, Kinds
from mef_lsp.syntax.tags import XML_SPACE
from mef_lsp.syntax.tree import Node, Span

_BY_NAME = {
    **{
        str(kind): kind
        for kind in (
            *EVENTS,
            Kind.PARAMETER,
            Kind.INITIATING_EVENT,
            Kind.INITIATING_EVENT_GROUP,
            Kind.EVENT_TREE,
            Kind.BRANCH,
            Kind.SEQUENCE,
            Kind.RULE,
            Kind.CONSEQUENCE,
            Kind.CONSEQUENCE_GROUP,
            Kind.EXTERN_FUNCTION,
        )
    },
    **{f"set-{kind}": kind for kind in (*EVENTS, Kind.PARAMETER)},
    "test-initiating-event": Kind.INITIATING_EVENT,
    "test-functional-event": Kind.FUNCTIONAL_EVENT,
}
_SLOTS: dict[str, tuple[str, Kinds]] = {
    **{tag: ("name", ONLY[kind]) for tag, kind in _BY_NAME.items()},
    "event": ("name", EVENTS),
    "fork": ("functional-event", ONLY[Kind.FUNCTIONAL_EVENT]),
    "define-initiating-event": ("event-tree", ONLY[Kind.EVENT_TREE]),
    "define-initiating-event-group": ("event-tree", ONLY[Kind.EVENT_TREE]),
    "define-extern-function": ("library", ONLY[Kind.EXTERN_LIBRARY]),
}
REFERRING_TAGS = frozenset(_SLOTS)
_EVENT_TYPES = {str(kind): ONLY[kind] for kind in EVENTS}


class Reference(NamedTuple):
    node: Node
    attribute: str
    name: str
    kinds: Kinds

    @property
    def span(self) -> Span:
        return self.node.value_span(self.attribute)


def is_ccf_member(node: Node) -> bool:
    return node.tag == "basic-event" and node.parent is not None and node.parent.tag == "members"


def reference_slot(node: Node) -> tuple[str, Kinds] | None:
    """The attribute through which an element refers, written yet or not, and the kinds that it may name."""
    slot = _SLOTS.get(node.tag)
    if slot is None or is_ccf_member(node):
        return None
    if node.tag == "event":
        return "name", _EVENT_TYPES.get(node.get("type") or "", EVENTS)
    return slot


def reference_of(node: Node) -> Reference | None:
    """An element has at most one."""
    slot = reference_slot(node) if node.tag in ("event", "basic-event") else _SLOTS.get(node.tag)
    if slot is None or (name := node.attrs.get(slot[0])) is None:
        return None
    return quickly(Reference, (node, slot[0], name.strip(XML_SPACE), slot[1]))
