"""What the checks need to know of an event tree or a rule, read in one pass. Paths are never listed."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp import grammar
from mef_lsp.checks.common import resolved_references
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node

COLLECT_TAGS = ("collect-formula", "collect-expression")
_JUMP_TAGS = frozenset({"branch", "sequence", "rule", "event-tree"})
_NESTING_TAGS = frozenset({"if", "block", "define-sequence", "define-rule"})


class Fork(NamedTuple):
    node: Node
    event: Definition | None
    before: Fork | None  # the fork on whose path it stands, within its own branch


class Jump(NamedTuple):
    """A reference to a branch, a sequence, a rule or another tree."""

    node: Node
    target: Definition
    before: Fork | None


class Part:
    """A tree's initial state, or the body of a branch, sequence or rule."""

    __slots__ = ("collects", "forks", "is_whole", "jumps")

    def __init__(self, unit: Unit | None) -> None:
        self.forks: list[Fork] = []  # in the order of the text
        self.jumps: list[Jump] = []
        self.collects: dict[str, Node] = {}  # the first of each tag
        self.is_whole = unit is not None  # false if a fault may hide a fork or a jump
        pending: list[tuple[Unit, Fork | None]] = [(unit, None)] if unit else []
        while pending:
            unit, before = pending.pop()
            node = unit.node
            if node.is_broken or not grammar.is_element(node.tag):
                # What follows a syntax fault may be nested wrongly.
                self.is_whole, before = False, None
            if unit.children is None:
                self._read_instruction(unit, before)
                continue
            if node.tag == "fork":
                before = Fork(node, unit.targets[0] if unit.targets else None, before)
                self.forks.append(before)
                self.is_whole &= before.event is not None
            self.is_whole &= bool(unit.content_nodes)
            pending += [
                (unit.children[child], None if node.is_broken else before)
                for child in unit.content_nodes[::-1]
            ]

    def flow(self) -> object:
        """All that matters outside it, except for where things stand."""
        return self.is_whole, [jump.target for jump in self.jumps], self.collects.keys()

    def _read_instruction(self, unit: Unit, before: Fork | None) -> None:
        node = unit.node
        if node.tag in COLLECT_TAGS:
            self.collects.setdefault(node.tag, node)
        elif node.tag in _JUMP_TAGS:
            self._jump(node, unit.targets[0] if unit.targets and "name" in node.attrs else None, before)
        elif node.tag in _NESTING_TAGS and node.children:
            targets = dict(resolved_references(unit))
            for inner in unit.nodes():
                self.is_whole &= not inner.is_broken
                if inner.tag in COLLECT_TAGS:
                    self.collects.setdefault(inner.tag, inner)
                elif inner.tag in ("rule", "event-tree"):
                    self._jump(inner, targets.get(inner), before)

    def _jump(self, node: Node, target: Definition | None, before: Fork | None) -> None:
        if target is None:
            self.is_whole = False
        else:
            self.jumps.append(Jump(node, target, before))


class TreeOutline:
    def __init__(self, tree: Definition) -> None:
        self.tree = tree
        self.columns: dict[Definition, int] = {}
        self.parts: dict[Definition, Part] = {}  # the initial state stands under the tree itself
        children = tree.unit.children or {}
        initial = None
        bare = None  # most sequences hold nothing, and share one part
        for node in tree.unit.content_nodes:
            unit = children[node]
            kind = unit.definitions[0].kind if unit.definitions else None
            if node.tag == "initial-state":
                initial = initial or unit
            elif kind is Kind.FUNCTIONAL_EVENT:
                self.columns[unit.definitions[0]] = len(self.columns)
            elif kind in (Kind.BRANCH, Kind.SEQUENCE):
                is_bare = kind is Kind.SEQUENCE and not node.children and not node.is_broken
                bare = bare or (Part(unit) if is_bare else None)
                self.parts[unit.definitions[0]] = bare if bare and is_bare else Part(unit)
        self.parts[tree] = Part(initial)
        self.is_whole = not tree.node.is_broken and all(part.is_whole for part in self.parts.values())
        # The paths of each functional event, by their state.
        self.states: dict[str, dict[str, list[Node]]] = {}
        for part in self.parts.values():
            for fork in part.forks:
                by_state = self.states.setdefault(fork.node.get("functional-event") or "", {})
                for path in fork.node.children:
                    if path.tag == "path" and (state := path.get("state")):
                        by_state.setdefault(state, []).append(path)
                    else:
                        self.is_whole = False
