"""Fixes that take away what has no effect on the model."""

from __future__ import annotations

from collections.abc import Iterator

from mef_lsp.checks.engine.report import Finding
from mef_lsp.checks.rules.names.reference_messages import quoted
from mef_lsp.edits.change import Action, Change, Edit, RefusalError, where
from mef_lsp.edits.layout import Layout, as_block, is_whole, removal
from mef_lsp.edits.pointers import keep_pointers
from mef_lsp.edits.sharing import Sharing, picks_a_part
from mef_lsp.syntax.tags import XML_SPACE
from mef_lsp.syntax.tree import Node, Span


def _removing(sharing: Sharing, title: str, node: Node) -> Iterator[Action]:
    if (
        node.is_broken
        or node.parent is None
        or (node.parent.parent is None and len(node.parent.children) == 1)
    ):
        return
    for model in sharing.models(node.document.key):
        for link in model.links:
            if picks_a_part(link) and list(link.nodes) == [node]:
                raise RefusalError(f"the XPointer at {where(link.node.span)} would pick nothing")
    yield Action(title, lambda: Change(keep_pointers(sharing, [removal(node)])))


def remove_unused(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    definition = finding.diagnostic.data["definition"]
    # A link inside may bring in more than this definition.
    if definition.node.source is definition.node:
        title = f"Remove unused {definition.kind.noun} {quoted(definition.name)}"
        yield from _removing(sharing, title, definition.node)


def remove_repeat(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    node: Node = finding.diagnostic.data["argument"].source
    holder = node.parent
    # In a vote or an exclusive or, each repeat counts.
    if holder is None or holder.tag not in ("and", "or", "nand", "nor", "source") or len(holder.children) < 3:
        return
    # Two spellings that mean one event here may mean two where the file is linked again.
    if len(list(sharing.placements(node))) == 1:
        yield from _removing(sharing, "Remove the repeat", node)


def unwrap(sharing: Sharing, finding: Finding) -> Iterator[Action]:
    node: Node = finding.diagnostic.data["connective"]
    holder = node.parent
    if (
        node.source is not node
        or node.tag not in ("and", "or")
        or node.attrs
        or not is_whole(node)
        or not holder
    ):
        return
    # Beside other arguments, the freed one could repeat one of them.
    if holder.tag in ("define-gate", "collect-formula", "set-gate"):
        document, start, end = node.span
        content = document.text[start + node.head : end - node.tail]
        first = start + node.head + len(content) - len(content.lstrip(XML_SPACE))
        block = as_block(Span(document, first, first + len(content.strip(XML_SPACE))))
        edit = Edit(node.span, Layout(node).in_its_place(block))
        yield Action(
            f"Remove the <{node.tag}> around its argument", lambda: Change(keep_pointers(sharing, [edit]))
        )
