"""Slips that leave an element readable, but not as its author meant it. No formula or number may rest on one."""

from __future__ import annotations

from mef_lsp.model.event_trees import SET_TAGS
from mef_lsp.model.kinds import ANNOTATION_TAGS
from mef_lsp.syntax.tree import BROKEN, HAS_TEXT, Node

# A misspelt optional attribute would silently give the default.
_ATTRIBUTES = {
    **dict.fromkeys(SET_TAGS, ("name", "direction")),
    "factor": ("level",),
    "system-mission-time": ("unit",),
}
_EMPTY = frozenset({"sequence", "branch", "rule", "event-tree", "parameter", "float", "int", "bool"})


def damage_of(node: Node, syntax: int = BROKEN) -> str | None:
    """What is wrong with the element itself, to follow its name. `syntax` has the flags that count."""
    if node.flags & syntax:
        return "has a syntax error"
    tag = node.tag
    # Most often an element that lost its '<', or a value that belongs in an attribute.
    if node.flags & HAS_TEXT and tag not in ANNOTATION_TAGS and ":" not in tag and node.text.strip():
        return "holds stray text"
    if tag in _ATTRIBUTES:
        for name in node.attrs:
            if name not in _ATTRIBUTES[tag] and ":" not in name and name != "xmlns":
                return f"has the unknown attribute '{name[:40]}'"
    elif tag in _EMPTY:
        for child in node.children:
            if child.tag not in ANNOTATION_TAGS and ":" not in child.tag:
                return f"holds a misplaced <{child.tag}>"
    return None
