"""Extracts a sub-tree of an event tree into a named branch."""

from __future__ import annotations

from collections.abc import Sequence

from mef_lsp.edits.change import Action, Change, Edit, RefusalError
from mef_lsp.edits.layout import Layout, as_block
from mef_lsp.edits.pointers import keep_pointers
from mef_lsp.edits.sharing import Sharing
from mef_lsp.edits.spots import Spot
from mef_lsp.features.refactor.selection import fresh_name, require_movable, span_of
from mef_lsp.model.event_trees import END_TAGS
from mef_lsp.model.kinds import ANNOTATION_TAGS
from mef_lsp.syntax.tree import Node

TITLE = "Extract into a named branch"
_OWNERS = ("initial-state", "define-branch")


def extract_branch(sharing: Sharing, nodes: Sequence[Node]) -> Action | None:
    """None unless the nodes are a fork, with any instructions before it, or all that a path holds."""
    if len(nodes) == 1 and nodes[0].tag == "path":
        nodes = nodes[0].children
    nodes = [each for each in nodes if each.tag not in ANNOTATION_TAGS]
    parent = nodes[0].parent if nodes else None
    if parent is None or parent.tag not in ("path", *_OWNERS) or nodes[-1] is not parent.children[-1]:
        return None
    if nodes[-1].tag not in (END_TAGS if len(nodes) > 1 else ("fork",)):
        return None
    if parent.tag == "define-branch" and len(nodes) == sum(
        each.tag not in ANNOTATION_TAGS for each in parent.children
    ):
        return None
    owner = next((each for each in nodes[0].ancestors() if each.tag not in ("fork", "path")), None)
    if owner is None or owner.tag not in _OWNERS:
        raise RefusalError("a branch is defined in its event tree, and that is in another file")
    require_movable(nodes, owner)
    spot = Spot(owner, is_before=True)
    scopes = spot.scopes(sharing, "define-branch")
    if not scopes or len(scopes) != len(list(sharing.placements(nodes[-1]))):
        raise RefusalError("this part of the file is linked on its own, so a new branch would be left out")

    def build() -> Change:
        span = span_of(nodes)
        name = fresh_name({model for model, _ in scopes}, nodes[-1].get("functional-event") or "", "branch")
        block = spot.layout().element("define-branch", {"name": name}, as_block(span))
        use = Edit(span, Layout(nodes[-1]).element("branch", {"name": name}))
        return Change(keep_pointers(sharing, [spot.insertion([block]), use]))

    return Action(TITLE, build, is_costly=True)
