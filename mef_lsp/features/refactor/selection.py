"""The elements that a cursor or a selection picks for extraction, and what every extraction needs."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import count

from mef_lsp.edits.change import RefusalError, where
from mef_lsp.edits.layout import is_whole
from mef_lsp.edits.missing import missing_in
from mef_lsp.edits.spots import is_defined_anywhere
from mef_lsp.edits.values import require_written
from mef_lsp.features.selection import trimmed
from mef_lsp.model.model import Model
from mef_lsp.model.names import identifier_fault
from mef_lsp.syntax.tree import Node, Span


def selected(span: Span) -> list[Node]:
    """The element in whose tag the cursor is, or the siblings that a selection touches."""
    document, start, end = span
    text = document.text
    start, end = trimmed(text, start, end)
    if start == end:
        # In the indentation before a tag, or just after one, it is still that tag that is meant.
        after = start + len(ahead := text[start : start + 200]) - len(ahead.lstrip(" \t"))
        start = after if text.startswith("<", after) or not start else start - 1
        end = start + 1
    node = document.root.descendant_at(start)
    while node.parent is not None and node.end < end:
        node = node.parent
    base = node.start
    if start < base + node.head or end > base + node.length - node.tail:
        return [node] if node.parent else []
    if end - start == 1 and not node.children:
        return []
    return [
        each
        for each in node.children
        if each.offset < end - base and start - base < each.offset + each.length
    ]


def span_of(nodes: Sequence[Node]) -> Span:
    return Span(nodes[0].document, nodes[0].start, nodes[-1].end)


def require_movable(nodes: Sequence[Node], holder: Node) -> None:
    """Refuses nodes that cannot be cut out of `holder`, the definition around them, and keep their meaning."""
    require_written(nodes[0])
    require_written(nodes[-1])
    span = span_of(nodes)
    around = []
    for node in nodes[0].ancestors():
        around.append(node)
        if node is holder:
            break
    faults = [
        each.start for each in span.document.faults(fragment=True) if span.start <= each.start <= span.end
    ]
    faults += [each.start for each in (*nodes, *around) if not is_whole(each)]
    if faults:
        raise RefusalError(f"mend the XML at {where(Span(span.document, faults[0], faults[0]))} first")
    for node in around:
        for prefix in (name[6:] for name in node.attrs if name.startswith("xmlns:")):
            if f"{prefix}:" in span.text:
                raise RefusalError(f"declare the prefix '{prefix}' on the root element first")


def fresh_name(models: Collection[Model], stem: str, fallback: str) -> str:
    """A name that no model defines or uses, so that it can neither clash nor capture a reference."""
    stem = fallback if identifier_fault(stem) else stem
    used = {
        part for model in models for name in missing_in(model) if stem in name for part in name.split(".")
    }
    names = (f"{stem}-{number}" for number in count(1))
    return next(
        each
        for each in names
        if each not in used and not any(is_defined_anywhere(model, each) for model in models)
    )
