"""Links inside a definition or an event tree: a copy of the element, with the linked content in place.

Checks and analyses then walk `children` and `parent` without knowing about links.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable

from mef_lsp import grammar
from mef_lsp.model.kinds import ANNOTATION_TAGS, MODEL_LEVEL_TAGS, MODEL_TAGS
from mef_lsp.model.links import LinkFault, LinkWalk
from mef_lsp.syntax.limits import MAX_DEPTH, TOO_DEEP
from mef_lsp.syntax.tree import BROKEN_CONTENT, SKIMMED, Node


class Graft(Node):
    """Stands for a node of some file, under another parent. Its `offset` means nothing."""

    __slots__ = ("_source",)

    def __init__(self, source: Node, parent: Node | None) -> None:
        super().__init__(source.document, parent, source.tag, source.attrs, source.offset, source.head)
        self.length, self.tail, self.flags = source.length, source.tail, source.flags & ~SKIMMED
        self._source = source

    @property
    def source(self) -> Node:
        return self._source

    @property
    def start(self) -> int:
        return self._source.start


class Splice:
    def __init__(self, node: Node, walk: LinkWalk, chain: Callable[[], list[str]]) -> None:
        self._walk = walk
        self._chain = chain
        self.lifted: list[Node] = []  # whole fault trees and the like, which stay at model level
        self.grafts: list[Graft] = []
        self.root = self._copy(node, node.parent, (), 0)

    def same_as(self, other: Splice) -> bool:
        return [(each.source, each.flags) for each in self.grafts] == [
            (each.source, each.flags) for each in other.grafts
        ]

    def _copy(self, node: Node, parent: Node | None, through: tuple[str, ...], depth: int) -> Graft:
        graft = Graft(node, parent)
        self.grafts.append(graft)
        loaded: set[Hashable] = set()
        for child in node.children:
            self._add(graft, child, through, depth + 1, loaded)
        return graft

    def _add(
        self, parent: Graft, node: Node, through: tuple[str, ...], depth: int, loaded: set[Hashable]
    ) -> None:
        if node.tag not in grammar.LINK_TAGS:
            parent.children.append(self._copy(node, parent, through, depth))
            return
        link = self._walk.follow(node, lambda: [*self._chain(), *through], loaded.__contains__)
        if depth > MAX_DEPTH:
            link = self._walk.links[-1] = link._replace(nodes=(), fault=LinkFault.LIMIT, message=TOO_DEEP)
        if link.fault or node.is_broken:
            # What it would have brought is unknown, so nothing can be called missing.
            parent.flags |= BROKEN_CONTENT
        if link.document is not None and link.nodes:
            through = (*through, link.document.key)
            if link.is_whole and parent.tag == "define-event-tree":
                loaded.add(self._walk.identity(link.document.root))
        for top in link.nodes:
            is_wrapper = top.tag in MODEL_TAGS
            for each in top.children if is_wrapper else [top]:
                if each.tag in MODEL_LEVEL_TAGS:
                    self.lifted.append(each)
                elif not (is_wrapper and each.tag in ANNOTATION_TAGS):
                    self._add(parent, each, through, depth + 1, loaded)
