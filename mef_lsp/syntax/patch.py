"""Follows an edit inside one small element by parsing that element alone, without a look at the rest of the text.

It rests on what reuse.py does: a well-formed element with no mark in it parses alike wherever it stands.
"""

from __future__ import annotations

from bisect import bisect_left

from mef_lsp.syntax.limits import LimitError
from mef_lsp.syntax.parser import REUSE_DEPTH, Parser
from mef_lsp.syntax.tree import DOCUMENT_TAG, Node, offset_of

_LONGEST_ELEMENT = 20_000


def patched(root: Node, marks: list[int], start: int, old_end: int, growth: int) -> Node | None:
    """For a text that had no fault: the new root, with `marks` moved. None, with nothing changed, if it cannot."""
    spine: list[tuple[Node, int]] = []
    node, base = root, 0
    # The text has changed already, so nothing may be parsed on the way down.
    while (
        not node.sketch and (index := bisect_left(node.coarse_children, start - base, key=offset_of) - 1) >= 0
    ):
        child = node.children[index]
        if base + child.offset + child.length <= old_end:
            break
        spine.append((node, index))
        node, base = child, base + child.offset
    if not 0 < len(spine) < REUSE_DEPTH or node.length + max(growth, 0) > _LONGEST_ELEMENT:
        return None
    if any(base <= mark < base + node.length for mark in marks):
        return None
    # What holds a link must be new after each edit, as the spine is.
    holders = {parent for parent, _ in spine}
    if any(link in holders or link.parent not in holders for link in root.document.links):
        return None
    fresh = _parsed_alone(node, root.document.characters[base : base + node.length + growth])
    if fresh is None:
        return None
    marks[:] = [mark + growth if mark > base else mark for mark in marks]
    for parent, index in reversed(spine):
        fresh = _with_child(parent, index, fresh, growth)
    return fresh


def _parsed_alone(old: Node, text: str) -> Node | None:
    assert old.parent is not None
    holder = old.parent.tag if old.parent.tag in old.document.dialect.skim_parents else "holder"
    parser = Parser(Node(old.document, None, DOCUMENT_TAG, {}, 0, 0), f"<{holder}>{text}</{holder}>")
    try:
        found = [child for top in parser.parse().children for child in top.children]
    except LimitError:
        return None
    if parser.marks or parser.uses_declarations or len(found) != 1 or found[0].length != len(text):
        return None
    found[0].offset = old.offset
    return found[0]


def _with_child(old: Node, index: int, child: Node, growth: int) -> Node:
    """A new node that takes over the children of `old`, since identity is what tells that an element has changed."""
    new = Node(old.document, None, old.tag, old.attrs, old.offset, old.head)
    new.length, new.tail, new.flags = old.length + growth, old.tail, old.flags
    new.children, old.children = [*old.children[:index], child, *old.children[index + 1 :]], []
    for each in new.children:
        each.parent = new
    for each in new.children[index + 1 :]:
        each.offset += growth
    return new
