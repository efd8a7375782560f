"""Hovers inside an event tree: on paths, forks, end states and collected items."""

from __future__ import annotations

from mef_lsp.analysis.walk import Start
from mef_lsp.analysis.walk.paths import node_of
from mef_lsp.features.hover.card import Card
from mef_lsp.features.hover.event_trees import outcomes
from mef_lsp.features.hover.walked import Extent, accounts_of, settings_text, write_accounts
from mef_lsp.model.event_trees import COLLECT_TAGS
from mef_lsp.model.model import Placement
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

PLACE_TAGS = frozenset({"path", "fork", "branch", "sequence", "initial-state"})
_HOLDERS = frozenset({"path", "initial-state", "define-branch", "define-sequence"})


def place(card: Card, placed: Placement) -> None:
    """For an element of PLACE_TAGS in an event tree."""
    node, tree = placed.node, placed.scope.definition
    assert tree is not None
    target = card.model.target(node, placed.scope)
    if node.tag == "path":
        fork = node.parent if node.parent and node.parent.tag == "fork" else node
        card.paragraph(
            f"{card.strong('path')} {card.code(node.get('state') or '?')} of {_event(card, fork, placed)}"
        )
    elif node.tag == "fork":
        card.paragraph(f"{card.strong('fork')} on {_event(card, node, placed)}")
        outcomes(card, [path for path in node.children if path.tag == "path"])
    elif target is not None:
        card.heading(target)
    elif node.tag == "initial-state":
        card.paragraph(f"{card.strong('initial state')} of event tree {card.named(tree)}")
    else:
        card.paragraph(f"{card.strong(node.tag)} {card.code(node.get('name') or '?')}")
    holder = node if node.tag in _HOLDERS else node.parent or node
    starts = _starts_reaching(card, placed, holder)
    is_end = node.tag == "sequence" or (node.tag == "branch" and target is None)
    sequence = target if is_end and starts and starts[0] in card.walks.starts_of(tree) else None
    if not write_accounts(card, starts, holder, Extent.ONWARD if is_end else Extent.THROUGH, sequence):
        card.paragraph("No path comes here.")
    if target is not None:
        card.attributes(target)


def _event(card: Card, fork: Node, placed: Placement) -> str:
    event = card.model.target(fork, placed.scope)
    return card.named(event) if event else card.code(fork.get("functional-event") or "?")


def _starts_reaching(card: Card, placed: Placement, holder: Node) -> list[Start]:
    """Where no walk comes, as in a branch that is being written, the walk starts nearer."""
    walks, tree = card.walks, placed.scope.definition
    assert tree is not None
    starts = walks.starts_of(tree)
    if any(walks.routing(start).at(holder) for start in starts):
        return starts
    unit = placed.unit
    while unit.parent is not None and not unit.definitions:
        unit = unit.parent
    for beginning in unit.definitions[:1]:
        if walks.routing(Start(None, beginning)).at(holder):
            card.paragraph(f"No walk comes here. This is from the beginning of {card.code(beginning.name)}.")
            return [Start(None, beginning)]
    return starts


def flavours_here(card: Card, placed: Placement) -> list[str] | None:
    """For a name in something collected: the flavours that its first paths have set. None if none can apply."""
    lineage = [placed.node, *placed.node.ancestors()]
    item = next((each for each in lineage if each.parent and each.parent.tag in COLLECT_TAGS), None)
    holder = next((each for each in lineage if each.tag in _HOLDERS), None)
    tree: Definition | None = placed.scope.definition
    if item is None:
        return None
    if holder is None or tree is None:
        return []
    starts = card.walks.starts_of(tree)
    if not any(card.walks.routing(start).has_flavours for start in starts):
        return None
    accounts, _ = accounts_of(card, starts, holder, Extent.THROUGH)
    paths = [path for account in accounts for path in account.paths]
    found = [
        settings
        for path in paths
        for each, settings in card.walks.dependence.flavoured(path.actions)
        if node_of(each) is item
    ]
    is_always = len(paths) == sum(account.total for account in accounts) and all(
        each == found[0] for each in found
    )
    where = "collected here" if is_always else "on some paths, collected here"
    return list(
        dict.fromkeys(f"{where} with {settings_text(card, settings)}" for settings in found if settings)
    )
