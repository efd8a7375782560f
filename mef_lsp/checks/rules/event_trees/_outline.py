"""What the checks need to know of an event tree or a rule, kept fork by fork. Paths are never listed."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import NamedTuple

from mef_lsp import grammar
from mef_lsp.base.tuples import quickly
from mef_lsp.checks.rules.common import resolved_references
from mef_lsp.model.event_trees import COLLECT_TAGS
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import BROKEN, Node

_JUMP_TAGS = frozenset({"branch", "sequence", "rule", "event-tree"})
_USUAL_TAGS = frozenset({"fork", "path", "collect-formula", "sequence"})
_NESTING_TAGS = frozenset({"if", "block", "define-sequence", "define-rule"})


class Jump(NamedTuple):
    """A reference to a branch, a sequence, a rule or another tree."""

    node: Node
    target: Definition


def _after_usual_paths(fork: Unit) -> list[Unit] | None:
    """The fork or sequence that each path leads to, if all are sound and collect one formula before it, as most do."""
    if fork.node.flags or not fork.children:
        return None
    onward = []
    for node in fork.content_nodes:
        path = fork.children[node]
        nodes = path.content_nodes
        if node.tag != "path" or node.flags or nodes is not node.children or len(nodes) != 2:
            return None
        first, last = nodes
        if (
            first.tag != "collect-formula"
            or first.flags
            or last.flags
            or last.tag not in ("fork", "sequence")
        ):
            return None
        assert path.children is not None
        onward.append(path.children[last])
    return onward


class TreePart:
    """A fork, a tree's initial state, or the body of a branch, sequence or rule, with all that it holds.

    It is summed up from the forks directly in it, so an edit rereads only the forks around it.
    """

    __slots__ = (
        "branches",
        "collects",
        "event",
        "events",
        "has_link",
        "is_whole",
        "jumps",
        "needs_look",
        "node",
        "opening",
        "paths",
        "steps",
        "targets",
    )

    def __init__(self, unit: Unit | None, read_fork: Callable[[Unit], TreePart] | None = None) -> None:
        self.jumps: list[Jump] = []  # in the order of the text
        self.targets: list[Definition] = []  # one for each of them
        self.branches: list[Jump] = []  # those of them that lead to a branch
        self.has_link = False  # whether one of them leads to a tree
        self.collects: dict[str, Node] = {}  # the first of each tag
        self.is_whole = unit is not None  # false if a fault may hide a fork or a jump
        # The next forks and branches, each with whether it surely stands on one of this fork's paths.
        self.steps: list[tuple[TreePart | Jump, bool]] = []
        self.event: Definition | None = None  # of a fork
        self.paths: list[tuple[str, Node]] = []  # of a fork, with their states; "" for anything else in it
        self.events: set[Definition] = set()  # all that it forks on
        self.opening: TreePart | None = None  # the first fork in it
        self.needs_look = False  # it may hold a fault of states or order, or it leads to a branch
        if unit is None:
            return
        self.node = unit.node
        if unit.node.tag != "fork":
            self._read(unit, read_fork)
            return
        if read_fork and (onward := _after_usual_paths(unit)):
            self.collects["collect-formula"] = unit.content_nodes[0].children[0]
            for each in onward:
                if each.children is None:
                    self._read_instruction(each, True)
                else:
                    self._take_in(read_fork(each), True)
        else:
            self._read(unit, read_fork)
        self._read_fork(unit)

    def flow(self) -> object:
        """All that matters outside it, except for where things stand."""
        return self.is_whole, self.targets, self.collects.keys()

    def _read(self, top: Unit, read_fork: Callable[[Unit], TreePart] | None) -> None:
        pending = [(top, top.node.tag == "fork")]
        while pending:
            unit, is_on_path = pending.pop()
            node, children, tag = unit.node, unit.children, unit.node.tag
            if node.flags & BROKEN or (tag not in _USUAL_TAGS and not grammar.is_element(tag)):
                # What follows a syntax fault may be nested wrongly.
                self.is_whole = is_on_path = False
            if tag in COLLECT_TAGS:
                self.collects.setdefault(tag, node)
            elif children is None:
                self._read_instruction(unit, is_on_path)
            elif tag == "fork" and unit is not top and read_fork:
                self._take_in(read_fork(unit), is_on_path)
            elif not unit.content_nodes:
                self.is_whole = False
            else:
                for child in reversed(unit.content_nodes):
                    pending.append((children[child], is_on_path))

    def _take_in(self, fork: TreePart, is_on_path: bool) -> None:
        self.steps.append((fork, is_on_path))
        self.jumps += fork.jumps
        self.targets += fork.targets
        self.branches += fork.branches
        self.has_link |= fork.has_link
        if not fork.collects.keys() <= self.collects.keys():
            self.collects = fork.collects | self.collects
        self.is_whole &= fork.is_whole
        self.events |= fork.events
        self.opening = self.opening or fork
        self.needs_look |= fork.needs_look

    def _read_fork(self, unit: Unit) -> None:
        self.event = unit.targets[0] if unit.targets else None
        for each in unit.node.children:
            self.paths.append(((each.tag == "path" and each.get("state")) or "", each))
        self.needs_look |= self.event in self.events or len(dict(self.paths)) < len(self.paths)
        if self.event is None:
            self.is_whole = False
        else:
            self.events.add(self.event)

    def _read_instruction(self, unit: Unit, is_on_path: bool) -> None:
        node = unit.node
        if node.tag in _JUMP_TAGS:
            self._jump(node, unit.targets[0] if unit.targets and "name" in node.attrs else None, is_on_path)
        elif node.tag in _NESTING_TAGS and node.children:
            targets = dict(resolved_references(unit))
            for inner in unit.nodes():
                self.is_whole &= not inner.is_broken
                if inner.tag in COLLECT_TAGS:
                    self.collects.setdefault(inner.tag, inner)
                elif inner.tag in ("rule", "event-tree"):
                    self._jump(inner, targets.get(inner), is_on_path)

    def _jump(self, node: Node, target: Definition | None, is_on_path: bool) -> None:
        if target is None:
            self.is_whole = False
            return
        self.jumps.append(jump := quickly(Jump, (node, target)))
        self.targets.append(target)
        self.has_link |= node.tag == "event-tree"
        if node.tag == "branch":
            self.branches.append(jump)
            self.steps.append((jump, is_on_path))
            self.needs_look = True


class TreeOutline:
    """An event tree's columns, states and parts. An edit has only the parts around it read again."""

    def __init__(self, tree: Definition) -> None:
        self.tree = tree
        self.columns: dict[Definition, int] = {}
        self.parts: dict[Definition, TreePart] = {}  # the initial state stands under the tree itself
        self.branches_then_tree: list[Definition] = []  # in the order of the text
        # The paths of each functional event, by their state.
        self.states: dict[str, dict[str, set[Node]]] = {}
        self._bodies: set[Unit] = set()  # of the branches and the tree
        self._owners: dict[Unit, Definition] = {}
        self._forks: dict[Unit, TreePart] = {}
        self._bare: TreePart | None = None  # most sequences hold nothing, and share one part

    @property
    def is_whole(self) -> bool:
        if self.tree.node.is_broken or any("" in by_state for by_state in self.states.values()):
            return False
        return all(part.is_whole for part in self.parts.values())

    def update(self, stale: Collection[Unit]) -> bool:
        """`stale` has the units that came, went or changed, and all around them. Says whether the flow changed."""
        top = self.tree.unit
        children = top.children or {}
        heads = [children[node] for node in top.content_nodes if node.tag != "define-sequence"]
        old_columns, self.columns = self.columns, {}
        for event in _defined(heads, Kind.FUNCTIONAL_EVENT):
            self.columns[event] = len(self.columns)
        kept = [self.columns[event] for event in old_columns if event in self.columns]
        initial = next((unit for unit in heads if unit.node.tag == "initial-state"), None)
        self.branches_then_tree = [*_defined(heads, Kind.BRANCH), self.tree]
        old_bodies, self._bodies = (
            self._bodies,
            {each.unit for each in self.branches_then_tree} | {initial or top},
        )
        # An initial state that another has ousted is still there, with its forks.
        if (
            top not in old_bodies
            or kept != sorted(kept)
            or any(u.children for u in old_bodies - self._bodies)
        ):
            stale = {*self._owners, *self._forks, *children.values()}
        for unit in self._forks.keys() & stale:
            self._forget_fork(unit)
        owners = [self.tree, *(self._owners.pop(unit) for unit in self._owners.keys() & stale)]
        old = {owner: self.parts.pop(owner).flow() for owner in owners if owner in self.parts}
        new = {owner: self._read_member(owner) for owner in self._members_among(stale)}
        new[self.tree] = TreePart(initial, self._fork)
        self.parts.update(new)
        return old.keys() != new.keys() or any(part.flow() != old[owner] for owner, part in new.items())

    def is_swapped(self, event: Definition | None, before: Definition | None) -> bool:
        if event is None or before is None:
            return False
        return self.columns.get(event, len(self.columns)) < self.columns.get(before, 0)

    def _members_among(self, units: Collection[Unit]) -> list[Definition]:
        members = [each for each in (self.tree.unit.children or {}).values() if each in units]
        return _defined(members, Kind.BRANCH, Kind.SEQUENCE)

    def _read_member(self, owner: Definition) -> TreePart:
        unit = owner.unit
        self._owners[unit] = owner
        if owner.kind is Kind.BRANCH or unit.node.children or unit.node.is_broken:
            return TreePart(unit, self._fork)
        self._bare = self._bare or TreePart(unit)
        return self._bare

    def _fork(self, unit: Unit) -> TreePart:
        fork = self._forks.get(unit)
        if fork is None:
            fork = self._forks[unit] = TreePart(unit, self._fork)
            for step, _ in fork.steps:
                fork.needs_look |= isinstance(step, TreePart) and self.is_swapped(step.event, fork.event)
            by_state = self.states.setdefault(_event_name(fork), {}) if fork.paths else {}
            for state, path in fork.paths:
                by_state.setdefault(state, set()).add(path)
        return fork

    def _forget_fork(self, unit: Unit) -> None:
        fork = self._forks.pop(unit)
        event = _event_name(fork)
        for state, path in fork.paths:
            by_state = self.states[event]
            by_state[state].remove(path)
            if not by_state[state]:
                del by_state[state]
            if not by_state:
                del self.states[event]


def _event_name(fork: TreePart) -> str:
    return fork.node.get("functional-event") or ""


def _defined(units: list[Unit], *kinds: Kind) -> list[Definition]:
    return [unit.definitions[0] for unit in units if unit.definitions and unit.definitions[0].kind in kinds]
