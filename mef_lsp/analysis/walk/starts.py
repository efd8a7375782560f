"""Where walks start: which initiating events enter which trees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from mef_lsp.analysis.damage import damage_of
from mef_lsp.analysis.values import content_of
from mef_lsp.analysis.walk.actions import Action, Collect, Factor, Gap
from mef_lsp.analysis.walk.instructions import damage_gaps, follow
from mef_lsp.base.graphs import reachable
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

_GROUPS = (Kind.INITIATING_EVENT_GROUP, Kind.CONSEQUENCE_GROUP)
_ITEMS = frozenset({"gate", "basic-event", "consequence", "consequence-group"})
_NAMING_TAGS = frozenset({"define-initiating-event-group", "define-consequence"})


class Start(NamedTuple):
    initiator: Definition | None
    tree: Definition


def members_of(model: Model, group: Definition) -> tuple[list[Definition], list[Gap]]:
    """The initiating events or consequences in a group, however deep. One that is no group stands for itself."""
    members: list[Definition] = []
    gaps: list[Gap] = []
    is_open: dict[Definition, bool] = {}
    stack: list[tuple[Definition | Gap, bool]] = [(group, False)]
    while stack:
        each, is_done = stack.pop()
        if isinstance(each, Gap):
            gaps.append(each)
        elif is_done:
            is_open[each] = False
        elif each in is_open:
            if is_open[each]:
                gaps.append(Gap(f"cycle: {each.kind.noun} '{each.name}' contains itself", each.node))
        elif each.kind in _GROUPS:
            is_open[each] = True
            stack.append((each, True))
            gaps += damage_gaps(each.node)
            stack += [(member, False) for member in reversed(_listed_in(model, each))]
        else:
            is_open[each] = False
            members.append(each)
    return members, gaps


def _listed_in(model: Model, group: Definition) -> list[Definition | Gap]:
    tags = group.kind, group.kind.removesuffix("-group")
    nodes = content_of(group.node)
    found = followed(model, group, nodes)
    return [
        each if node.tag in tags else Gap(f"<{node.tag}> is not a member of {group.kind.with_article}", node)
        for node, each in zip(nodes, found, strict=True)
    ]


def followed(model: Model, owner: Definition, references: list[Node]) -> Sequence[Definition | Gap]:
    """What the children of a definition name. Those of a sound one are resolved already, and a plant has thousands."""
    targets = [each for each in owner.unit.targets if each]
    is_sound = len(targets) == len(owner.unit.targets) == len(references) and all(
        target.kind == node.tag and not damage_of(node)
        for node, target in zip(references, targets, strict=True)
    )
    return targets if is_sound else [follow(model, node, model.scope) for node in references]


def groups_in(group: Definition) -> Iterator[Definition]:
    """A group with the groups and members in it, however deep."""
    return reachable([group], lambda each: filter(None, each.unit.targets) if each.kind in _GROUPS else ())


def opening_actions(initiator: Definition | None) -> tuple[Action, ...]:
    """What an initiating event collects."""
    if initiator is None:
        return ()
    actions: list[Action] = [*damage_gaps(initiator.node)]
    items = content_of(initiator.node)
    if len(items) > 1:
        actions.append(
            Gap(f"initiating event '{initiator.name}' collects more than one item", initiator.node)
        )
    for node in items:
        if node.tag in ("parameter", "system-mission-time"):
            actions.append(Factor(node, node, {}))
        elif node.tag in _ITEMS:
            actions.append(Collect(node, {}))
        else:
            actions.append(Gap(f"an initiating event cannot collect <{node.tag}>", node))
    return tuple(actions)


class Starts:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._linkers: dict[Definition, list[Definition]] = {}

    def initiators_of(self, tree: Definition) -> list[Definition]:
        return list(self._initiators.get(tree, ()))

    def trees_of(self, initiator: Definition) -> list[Definition]:
        """One, in a sound model."""
        return self._trees.get(initiator, [])

    def among(self, trees: list[Definition]) -> list[Start]:
        """A tree without an initiating event is walked for none, unless walks come to it through links.

        `trees` must hold every tree that links to one of them.
        """
        onward: dict[Definition, list[Definition]] = {}
        for tree in trees:
            for earlier in self._linking(tree):
                onward.setdefault(earlier, []).append(tree)
        entered = [tree for tree in trees if tree in self._initiators or not self._linking(tree)]
        walked = reachable(entered, lambda tree: onward.get(tree, ()))
        linked = {later for tree in walked for later in onward.get(tree, ())}
        return [
            Start(initiator, tree)
            for tree in trees
            for initiator in self._initiators.get(tree) or ([] if tree in linked else [None])
        ]

    def leading_to(self, definition: Definition) -> list[Start]:
        """The starts from which a tree or a sequence may be reached."""
        upstream = reachable([definition], self._linking)
        return self.among([each for each in upstream if each.kind is Kind.EVENT_TREE])

    def groups_of(self, initiator: Definition) -> list[Definition]:
        """The groups that hold an initiating event, however deep."""

        def holders(member: Definition) -> list[Definition]:
            users = (each for unit in self._users(member) for each in unit.definitions)
            return [each for each in users if each.kind is Kind.INITIATING_EVENT_GROUP]

        return list(reachable(holders(initiator), holders))

    def is_tested(self, initiator: Definition) -> bool:
        """Whether a <test-initiating-event> may name it."""
        if not initiator.uses:
            return len(self._model.symbols.public.get(initiator.name, ())) > 1
        return any(unit.node.tag not in _NAMING_TAGS for unit in self._model.users(initiator))

    @cached_property
    def _initiators(self) -> dict[Definition, dict[Definition, None]]:
        model = self._model
        found: dict[Definition, dict[Definition, None]] = {}
        starters = model.definitions(Kind.INITIATING_EVENT) + model.definitions(Kind.INITIATING_EVENT_GROUP)
        for starter in starters:
            if tree := model.target(starter.node, model.scope):
                found.setdefault(tree, {}).update(dict.fromkeys(members_of(model, starter)[0]))
        return {tree: initiators for tree, initiators in found.items() if initiators}

    @cached_property
    def _trees(self) -> dict[Definition, list[Definition]]:
        found: dict[Definition, list[Definition]] = {}
        for tree, initiators in self._initiators.items():
            for initiator in initiators:
                found.setdefault(initiator, []).append(tree)
        return found

    def _linking(self, definition: Definition) -> list[Definition]:
        """The other trees that use a tree or a sequence, through their sequences and rules."""
        if definition not in self._linkers:
            ends = (each for each in reachable([definition], self._callers) if each.kind is Kind.SEQUENCE)
            units = (unit for end in ends for unit in self._users(end) if unit.node.tag == "sequence")
            trees = {tree for unit in units if unit.scope.is_event_tree and (tree := unit.scope.definition)}
            self._linkers[definition] = sorted(trees - {definition}, key=Definition.order)
        return self._linkers[definition]

    def _callers(self, used: Definition) -> list[Definition]:
        owners = (each for unit in self._users(used) for each in unit.definitions)
        return [each for each in owners if each.kind in (Kind.RULE, Kind.SEQUENCE)]

    def _users(self, used: Definition) -> list[Unit]:
        return self._model.users(used) if used.uses else []  # spares building the index of users
