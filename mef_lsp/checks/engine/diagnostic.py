"""Rules, and diagnostics anchored to nodes so that they survive edits elsewhere."""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, NamedTuple

from mef_lsp.model.symbols import Definition
from mef_lsp.syntax.tree import SKIMMED, Node, Span


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFORMATION = "information"
    HINT = "hint"


class Rule(NamedTuple):
    code: str
    severity: Severity | None  # in the standard profile; None is off
    scram_severity: Severity | None
    summary: str  # one line
    explanation: str  # what is wrong and what to do, in Markdown
    # A file that shows it. Several files are parted by lines such as `--- data.xml`.
    example: str
    # Marks something unused: editors fade it, and it counts only if every model of the file reports it.
    is_unnecessary: bool = False


class Place(NamedTuple):
    """A stretch of text, counted from a node's start. Valid for as long as that node is."""

    node: Node
    start: int
    end: int

    @property
    def span(self) -> Span:
        base = self.node.start
        return Span(self.node.document, base + self.start, base + self.end)

    def innermost(self) -> Place:
        """The same text, anchored to the very element that holds it where that lies in a plain definition."""
        span = self.span
        return at_span(self.node.descendant_at(span.start), span) if self.node.flags & SKIMMED else self


def at_span(node: Node, span: Span) -> Place:
    base = node.start
    return Place(node, span.start - base, span.end - base)


def at_tag(node: Node) -> Place:
    return at_span(node, node.tag_span)


def at_value(node: Node, attribute: str = "name") -> Place:
    return at_span(node, node.value_span(attribute))


class Related(NamedTuple):
    # A Definition stands for its name, wherever later edits put it. Use one for anything outside the unit.
    where: Definition | Place
    message: str

    @property
    def span(self) -> Span:
        return self.where.name_span if isinstance(self.where, Definition) else self.where.span


class Diagnostic(NamedTuple):
    rule: Rule
    place: Place
    message: str
    related: tuple[Related, ...] = ()
    severity: Severity | None = None  # instead of the rule's, in the profile being checked
    data: Mapping[str, Any] = {}  # for quick fixes, which run in the same process: any objects will do


def listed(items: list[str], limit: int = 3, word: str = "or") -> str:
    """'a, b or c', or 'a, b, c or 4 more'."""
    shown = [*items[:limit], f"{len(items) - limit} more"] if len(items) > limit else items
    return f"{', '.join(shown[:-1])} {word} {shown[-1]}" if len(shown) > 1 else "".join(shown)
