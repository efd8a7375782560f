"""Extracts a sub-formula into a gate."""

from __future__ import annotations

from collections.abc import Sequence

from mef_lsp.analysis.probability.connectives import CONNECTIVES
from mef_lsp.edits.change import Action, Change, Edit, RefusalError
from mef_lsp.edits.layout import Layout, as_block
from mef_lsp.edits.pointers import keep_pointers
from mef_lsp.edits.sharing import Sharing
from mef_lsp.edits.spots import Spot
from mef_lsp.features.refactor.selection import fresh_name, require_movable, span_of
from mef_lsp.model.kinds import MODEL_TAGS
from mef_lsp.syntax.tree import Node

TITLE = "Extract into a gate"
# The connective that can join some of the arguments of another.
_GROUPING = {"and": "and", "or": "or", "nand": "and", "nor": "or"}


def extract_gate(sharing: Sharing, nodes: Sequence[Node]) -> Action | None:
    """None where the nodes are no sub-formula. Refuses one that cannot move safely."""
    parent = nodes[0].parent
    if len(nodes) > 1 and parent is not None and len(nodes) == len(parent.children):
        nodes, parent = [parent], parent.parent
    if parent is None or (parent.tag if len(nodes) > 1 else nodes[0].tag) not in CONNECTIVES:
        return None
    owner = next((each for each in nodes[0].ancestors() if each.tag not in CONNECTIVES), None)
    if (
        owner is None
        or owner.tag not in ("define-gate", "collect-formula")
        or (owner is parent and owner.tag == "define-gate")
    ):
        return None
    if len(nodes) > 1 and parent.tag not in _GROUPING:
        raise RefusalError(f"some arguments of <{parent.tag}> cannot be grouped without changing its meaning")
    holder = owner if owner.tag == "define-gate" else _at_model_level(owner)
    require_movable(nodes, holder)
    spot = Spot(holder)
    scopes = spot.scopes(sharing, "define-gate" if holder is owner else "define-fault-tree")
    if not scopes or len(scopes) != len(list(sharing.placements(nodes[0]))):
        raise RefusalError(
            "this part of the file is linked on its own, so a new gate beside it would be left out"
        )
    models = {model for model, _ in scopes}

    def build() -> Change:
        layout, span = spot.layout(), span_of(nodes)
        name = fresh_name(models, holder.get("name") or "", "gate")
        formula = as_block(span)
        if len(nodes) > 1:
            formula = layout.element(_GROUPING[parent.tag], {}, formula)
        if holder is owner:
            # Beside its gate it has the same scope, so every name in it keeps its meaning.
            role = {"role": role} if (role := owner.get("role")) in ("private", "public") else {}
            block = layout.element("define-gate", {"name": name, **role}, formula)
        else:
            # A new fault tree hides no name, so they mean what they do at model level.
            gate = layout.element("define-gate", {"name": name}, formula)
            block = layout.element("define-fault-tree", {"name": name}, gate)
        use = Edit(span, Layout(nodes[0]).element("gate", {"name": name}))
        return Change(keep_pointers(sharing, [use, spot.insertion([block])]))

    return Action(TITLE, build, is_costly=True)


def _at_model_level(node: Node) -> Node:
    for each in node.ancestors():
        if each.parent is not None and each.parent.tag in MODEL_TAGS:
            if each.tag in ("define-event-tree", "define-rule", "define-alignment"):
                return each
            break
    raise RefusalError("a gate needs a fault tree, and this file has no <opsa-mef> root to hold one")
