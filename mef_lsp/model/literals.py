"""The elements that hold a plain value, and the ways to write true and false."""

from __future__ import annotations

from mef_lsp.syntax.tree import Node

LITERAL_TAGS = frozenset({"float", "int", "bool", "constant"})
# The spellings of XML Schema's boolean.
TRUTHS = {"true": True, "1": True, "false": False, "0": False}
# <true/> and <false/> are XFTA's.
TRUTH_TAGS = frozenset({"constant", "bool", "true", "false"})


def truth_in(node: Node, attribute: str = "value") -> bool | None:
    """What a Boolean attribute says. None if it is absent or misspelt."""
    return TRUTHS.get(node.get(attribute) or "")


def truth_of(node: Node) -> bool | None:
    """The value of an element in TRUTH_TAGS. None for any other element, and for a misspelt value."""
    return truth_in(node) if node.tag in ("constant", "bool") else TRUTHS.get(node.tag)
