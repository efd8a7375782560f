"""Places where a new definition can go."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mef_lsp.edits.change import Edit
from mef_lsp.edits.layout import Layout
from mef_lsp.edits.pointers import is_by_tags
from mef_lsp.edits.sharing import Sharing, picks_a_part
from mef_lsp.model.kinds import MODEL_TAGS, Kind, Kinds
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Scope
from mef_lsp.syntax.tree import BROKEN_TAG, FROM_ENTITY, Node


class Spot(NamedTuple):
    """Beside an element, or inside it."""

    node: Node
    is_inside: bool = False
    is_before: bool = False

    @property
    def anchor(self) -> Node:
        return self.node.children[-1] if self.is_inside and self.node.children else self.node

    def layout(self) -> Layout:
        return Layout(self.anchor)

    def insertion(self, blocks: Sequence[str]) -> Edit:
        layout = self.layout()
        if self.is_inside and not self.node.children:
            return layout.inside(blocks)
        return layout.before(blocks) if self.is_before else layout.after(blocks)

    def scopes(self, sharing: Sharing, tag: str) -> list[tuple[Model, Scope]]:
        """The scopes that a new element would join. Empty if it cannot safely go here, or a link would leave it out."""
        holder = self.node if self.is_inside else self.node.parent
        if holder is None or holder.flags & (FROM_ENTITY | BROKEN_TAG):
            return []
        found = []
        for model, (unit, _) in sharing.placements(self.node):
            if not self.is_inside and not _takes_a_sibling(model, self.node, tag):
                return []
            found.append((model, unit.inner if self.is_inside else unit.scope))
        return found


def _takes_a_sibling(model: Model, node: Node, tag: str) -> bool:
    if node.parent is not None and node.parent.parent is None:
        return model.is_fragment(node.document)
    for link in model.links:
        if picks_a_part(link) and link.document is node.document and node in link.nodes:
            pointer = link.node.get("xpointer") or ""
            if not is_by_tags(link) or not (tag == node.tag or pointer.endswith("/*)")):
                return False
    return True


def model_roots(model: Model, first: str) -> Iterator[Node]:
    """The <opsa-mef> elements that stand at model level: that of `first`, those of the root files, then the rest."""
    for key in dict.fromkeys([first, *model.roots, *model.documents]):
        for top in model.documents[key].root.children[:1] if key in model.documents else ():
            placed = model.placements(top)
            if top.tag in MODEL_TAGS and len(placed) == 1 and placed[0].scope is model.scope:
                yield top


def is_defined_anywhere(model: Model, name: str, kinds: Kinds | None = None) -> bool:
    return any(kinds is None or each.kind in (*kinds, Kind.UNKNOWN) for each in model.symbols.named(name))
