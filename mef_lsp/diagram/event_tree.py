"""Chooses what an event-tree diagram shows: its columns, and its paths with named branches put in place."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from mef_lsp.base.steps import Steps
from mef_lsp.diagram.captions import lookup_fault
from mef_lsp.diagram.subjects import Subject, part_of
from mef_lsp.model.event_trees import END_TAGS
from mef_lsp.model.kinds import ONLY, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node

MOST_ROWS_EXPANDED = 200  # beyond this, each named branch is drawn only once
MOST_ROWS = 1000
MOST_COLUMNS = 200
_MOST_STEPS = 8000
_PATHS_A_PAGE = 200


class Column:
    def __init__(
        self, key: tuple[int, int], name: str, node: Node, event: Definition | None, fault: str = ""
    ) -> None:
        self.key = key  # a declared event's index and 0; an extra column counts on from the one before it
        self.name = name
        self.node = node
        self.event = event
        self.fault = fault


class Ending(Enum):
    SEQUENCE = auto()
    TRANSFER = auto()
    CYCLE = auto()
    BROKEN = auto()


class End(NamedTuple):
    kind: Ending
    node: Node
    name: str
    definition: Definition | None = None
    remark: str = ""
    opens: Subject | None = None


class Segment:
    """A line from one fork to the next, or to the end of its row."""

    def __init__(self, node: Node, owner: Definition, parent: Segment | None = None) -> None:
        self.node = node  # a <path>, or where the diagram starts
        self.owner = owner  # the tree or branch whose text holds it
        self.parent = parent
        self.depth: int = parent.depth + 1 if parent else 0
        self.from_column: Column | None = parent.column if parent else None
        self.state = (node.get("state") or "?") if parent else ""
        self.branches: list[tuple[Node, Definition]] = []  # entered on this segment
        self.fork: Node | None = None
        self.column: Column | None = None  # of that fork
        self.paths: list[Segment] = []
        self.end: End | None = None


class Branching(NamedTuple):
    columns: list[Column]
    segments: list[Segment]  # in the order of the text, each before its paths
    hidden_columns: int


def choose_paths(model: Model, subject: Subject, tree: Definition) -> Steps[Branching]:
    branching = yield from _Chooser(model, tree, repeats=True).choose(subject)
    branching = branching or (yield from _Chooser(model, tree, repeats=False).choose(subject))
    assert branching is not None
    return branching


class _Chooser:
    def __init__(self, model: Model, tree: Definition, repeats: bool) -> None:
        self._model = model
        self._tree = tree
        self._scope = tree.inner or model.scope
        self._repeats = repeats
        self._columns: dict[str, list[Column]] = {}
        self._open: set[Definition] = set()  # the branches on the path so far
        self._drawn: set[Definition] = set()
        self._has_repeated = False
        self._rows = 1
        self._steps = 0

    def choose(self, subject: Subject) -> Steps[Branching | None]:
        """None if repeating the branches makes it too large."""
        yield from self._declare_columns()
        owner = subject.definition if subject.definition.kind is Kind.BRANCH else self._tree
        self._open.add(owner)
        start = (
            subject.node if subject.address or owner is not self._tree else owner.node.child("initial-state")
        )
        segments = []
        stack = [(Segment(start or owner.node, owner), False)]
        while stack:
            segment, is_done = stack.pop()
            if is_done:
                self._open.difference_update(branch for _, branch in segment.branches)
                continue
            segments.append(segment)
            if start is None:
                segment.end = End(Ending.BROKEN, owner.node, "no initial state")
            elif segment.end is None:
                yield from self._follow(segment, 0 if segment.parent else subject.skip)
            if self._has_repeated and (self._rows > MOST_ROWS_EXPANDED or self._steps > _MOST_STEPS):
                return None
            stack += [(segment, True), *((path, False) for path in reversed(segment.paths))]
            yield
        columns = sorted(
            (each for same in self._columns.values() for each in same), key=lambda each: each.key
        )
        used = {segment.column for segment in segments}
        shown = columns if len(columns) <= MOST_COLUMNS else [each for each in columns if each in used]
        return Branching(shown, segments, len(columns) - len(shown))

    def _declare_columns(self) -> Steps[None]:
        for index, node in enumerate(self._tree.node.children):
            if (
                node.tag == "define-functional-event"
                and (name := node.get("name"))
                and name not in self._columns
            ):
                event = self._model.find(name, ONLY[Kind.FUNCTIONAL_EVENT], self._scope).target
                self._columns[name] = [Column((index, 0), name, event.node if event else node, event)]
            yield

    def _follow(self, segment: Segment, skip: int) -> Steps[None]:
        holder, owner = segment.node, segment.owner
        while segment.end is None:
            self._steps += 1
            ends = (child for child in holder.children if child.tag in END_TAGS)
            node = holder if holder.tag == "fork" else next(ends, None)
            if node is None:
                segment.end = End(
                    Ending.BROKEN, holder, "no end", remark="It needs a fork, branch or sequence."
                )
            elif node.tag == "fork":
                return self._fork(segment, node, owner, skip)
            else:
                segment.end = self._end(segment, node)
                if segment.end is None:
                    owner = segment.branches[-1][1]
                    holder = owner.node
            yield

    def _is_full(self, segment: Segment) -> bool:
        return self._rows >= MOST_ROWS or self._steps > _MOST_STEPS or segment.depth >= MOST_COLUMNS

    def _end(self, segment: Segment, node: Node) -> End | None:
        """None if it enters a branch instead."""
        resolution = self._model.resolve_node(node, self._scope)
        name, target = node.get("name") or "?", resolution.target
        if target is None:
            return End(
                Ending.BROKEN,
                node,
                name,
                remark=f"{node.tag.capitalize()}: {lookup_fault(resolution.outcome)}",
            )
        if node.tag == "sequence":
            return End(Ending.SEQUENCE, node, name, target)
        if target in self._open:
            return End(Ending.CYCLE, node, name, target, "Cycle: this branch leads back to itself")
        if self._is_full(segment) or (target in self._drawn and not self._repeats):
            return End(Ending.TRANSFER, node, name, target, opens=Subject(target))
        self._has_repeated |= target in self._drawn
        self._drawn.add(target)
        self._open.add(target)
        segment.branches.append((node, target))
        return None

    def _fork(self, segment: Segment, fork: Node, owner: Definition, skip: int) -> None:
        name = fork.get("functional-event") or "?"
        if self._is_full(segment):
            segment.end = End(Ending.TRANSFER, fork, f"Fork on {name}", opens=part_of(owner, fork))
            return
        segment.fork, segment.column = (
            fork,
            self._column(name, fork, segment.from_column),
        )
        paths = [child for child in fork.children if child.tag == "path"]
        first = skip if skip < len(paths) else 0
        shown = paths[first : first + _PATHS_A_PAGE]

        def stub(end: End) -> Segment:
            path = Segment(fork, owner, segment)
            path.state, path.end = "", end
            return path

        def page(count: int, which: str, start: int) -> list[Segment]:
            if not count:
                return []
            name = f"{count:,} {which} path{'s' * (count > 1)}"
            return [stub(End(Ending.TRANSFER, fork, name, opens=part_of(owner, fork, start)))]

        segment.paths = [
            *page(first, "earlier", max(0, first - _PATHS_A_PAGE)),
            *(Segment(path, owner, segment) for path in shown),
            *page(len(paths) - first - len(shown), "more", first + len(shown)),
        ] or [stub(End(Ending.BROKEN, fork, "no path", remark="A fork needs at least one path."))]
        self._rows += len(segment.paths) - 1

    def _column(self, name: str, fork: Node, before: Column | None) -> Column:
        """A fork that has no column to the right of the last one gets an extra one, so lines never run back."""
        key = before.key if before else (-1, 0)
        same = self._columns.setdefault(name, [])
        if later := [each for each in same if each.key > key]:
            return min(later, key=lambda each: each.key)
        is_declared = bool(same) and not same[0].key[1]
        fault = "out of order" if is_declared else "not defined"
        same.append(Column((key[0], key[1] + 1), name, fork, same[0].event if is_declared else None, fault))
        return same[-1]
