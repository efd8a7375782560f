"""The words at the end of each row of an event tree."""

from __future__ import annotations

from typing import NamedTuple

from mef_lsp.base.steps import Steps
from mef_lsp.diagram.event_tree import End, Ending, Segment
from mef_lsp.diagram.lettering import SMALL, STRONG
from mef_lsp.diagram.table import StyledText
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import Node


class TreeLink(NamedTuple):
    node: Node
    name: str
    tree: Definition | None
    is_conditional: bool


def links_of(model: Model, sequence: Definition) -> Steps[list[TreeLink]]:
    """Those in its instructions, and in the rules that they call."""
    links: dict[str, TreeLink] = {}
    seen = {sequence}
    stack = [(sequence.node, False)]
    while stack:
        node, is_conditional = stack.pop()
        if node.tag == "event-tree":
            name = node.get("name") or "?"
            links.setdefault(name, TreeLink(node, name, model.target(node, model.scope), is_conditional))
        elif node.tag == "rule":
            rule = model.target(node, model.scope)
            if rule is not None and rule not in seen:
                seen.add(rule)
                stack.append((rule.node, is_conditional))
        elif node.tag in ("define-sequence", "define-rule", "block", "if"):
            stack += [(child, is_conditional or node.tag == "if") for child in reversed(node.children)]
        yield
    return list(links.values())


class Rows:
    """A row for each end of a path in the picture. Rows are numbered from 1."""

    def __init__(self, segments: list[Segment]) -> None:
        self.ends: list[End] = []
        self._last: list[Segment] = []  # of each row
        self.links: dict[Definition, list[TreeLink]] = {}
        self.numbers: dict[Definition, list[int]] = {}  # the rows of each sequence, from 1
        self.partly_drawn: set[Definition] = set()  # sequences that paths outside the diagram may reach
        self._spans: dict[Definition, tuple[int, int]] = {}  # the first and last row of each named branch
        sizes: dict[Segment, int] = {}
        for segment in reversed(segments):
            sizes[segment] = sum(sizes[path] for path in segment.paths) or 1
        for segment in segments:
            for _, branch in segment.branches:
                self._spans.setdefault(branch, (len(self.ends) + 1, len(self.ends) + sizes[segment]))
            if end := segment.end:
                self.ends.append(end)
                self._last.append(segment)
                if end.kind is Ending.SEQUENCE and end.definition:
                    self.numbers.setdefault(end.definition, []).append(len(self.ends))

    def links_at(self, end: End) -> list[TreeLink]:
        return self.links.get(end.definition, []) if end.definition else []

    def name(self, end: End) -> list[StyledText]:
        return [StyledText(end.name, STRONG, "fault" if end.kind in (Ending.BROKEN, Ending.CYCLE) else "ink")]

    def description(self, end: End) -> list[StyledText]:
        label = StyledText(end.definition.label if end.definition else "", SMALL, most_lines=8)
        if end.kind is not Ending.TRANSFER:
            return [StyledText(end.remark, SMALL, "fault")] if end.remark else [label]
        remark = "Continues in a diagram of its own"
        if end.definition in self._spans:
            first, last = self._spans[end.definition]
            remark = f"Branch as in rows {first} to {last}" if last > first else f"Branch as in row {first}"
        return [label, StyledText(remark, SMALL, "muted")]

    def always_links(self, sequence: Definition) -> bool:
        return any(not link.is_conditional for link in self.links[sequence])

    def is_one_path(self, sequence: Definition) -> bool:
        return len(self.numbers[sequence]) == 1 and sequence not in self.partly_drawn

    def route(self, row: int) -> tuple[Node, ...]:
        """The <path> elements that lead to a row."""
        return tuple(each.node for each in self._way_to(row))

    def states(self, row: int) -> str:
        """In a wide tree, they are far from the row."""
        way = self._way_to(row)
        return ", ".join(
            f"{each.from_column.name} {each.state}" for each in way if each.from_column and each.state
        )

    def _way_to(self, row: int) -> list[Segment]:
        segment, way = self._last[row - 1], []
        while segment.parent is not None:
            way.append(segment)
            segment = segment.parent
        return way[::-1]
