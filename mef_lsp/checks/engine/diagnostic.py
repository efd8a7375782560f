"""Rules, and diagnostics anchored to nodes so that they survive edits elsewhere."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from mef_lsp.checks.engine.wording import describe
from mef_lsp.model.kinds import Kinds
from mef_lsp.model.model import Model
from mef_lsp.model.resolver import Resolution
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node, Span

if TYPE_CHECKING:
    from mef_lsp.checks.engine.fix import Fix


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFORMATION = "information"
    HINT = "hint"


ERROR, WARNING, INFORMATION, HINT = Severity


class Anchor(NamedTuple):
    """A stretch of text, counted from a node's start. Valid for as long as that node is."""

    node: Node
    start: int = 0
    end: int = 0

    @property
    def span(self) -> Span:
        base = self.node.start
        return Span(self.node.document, base + self.start, base + self.end)


def at_span(node: Node, span: Span) -> Anchor:
    base = node.start
    return Anchor(node, span.start - base, span.end - base)


def at_tag(node: Node) -> Anchor:
    return at_span(node, node.tag_span)


def at_value(node: Node, attribute: str = "name") -> Anchor:
    return at_span(node, node.value_span(attribute))


def at_subject(node: Node) -> Anchor:
    """The name or value that an element stands for, or else its tag."""
    return at_value(node, "value" if "value" in node.attrs else "name") if node.attrs else at_tag(node)


class Related(NamedTuple):
    # A Definition stands for its name, wherever later edits put it. Use one for anything outside the unit.
    where: Definition | Anchor
    message: str

    @property
    def span(self) -> Span:
        return self.where.name_span if isinstance(self.where, Definition) else self.where.span


def see(definition: Definition) -> Related:
    return Related(definition, describe(definition))


def see_first(node: Node, attribute: str = "name") -> Related:
    return Related(at_value(node, attribute), "the first one")


class Lookup(NamedTuple):
    """What a reference looked for, and what it found."""

    name: str
    kinds: Kinds
    scope: Scope
    resolution: Resolution
    suggestions: Sequence[str] = ()  # near spellings that would resolve


class Diagnostic(NamedTuple):
    rule: Rule
    anchor: Anchor
    problem: str
    advice: str
    related: tuple[Related, ...]
    severity: Severity | None  # instead of the rule's, in the profile being checked
    fix: Fix | None
    lookup: Lookup | None = None  # if it is about a reference

    @property
    def message(self) -> str:
        return f"{self.problem}; {self.advice}" if self.advice else self.problem


Diagnostics = Iterator[Diagnostic]


class Rule:
    """The `RULE` of a module. The module's name is its code, and the module's docstring its entry in the manual."""

    def __init__(
        self,
        module: str,
        severity: Severity | None,
        *,
        scram: Severity | None = None,
        is_about_disuse: bool = False,
        is_unnecessary: bool = False,
    ) -> None:
        self.module = module
        self.code = module.rpartition(".")[2].replace("_", "-")
        self.severity = severity  # in the standard profile; None is off
        self.scram_severity = scram or severity
        self.is_about_disuse = is_about_disuse  # so it counts only if every model of the file reports it
        self.is_unnecessary = is_unnecessary  # so editors fade the text

    def report(
        self,
        anchor: Anchor,
        problem: str,
        advice: str = "",
        *related: Related,
        severity: Severity | None = None,
        fix: Fix | None = None,
    ) -> Diagnostic:
        return Diagnostic(self, anchor, problem, advice, related, severity, fix)


class Finding(NamedTuple):
    """A diagnostic as a file shows it: at its present position, with the settings applied."""

    span: Span
    severity: Severity
    code: str
    message: str
    diagnostic: Diagnostic
    model: Model | None  # the first that reports it; None in a project file
    outside_files: Sequence[str] = ()  # the keys of those outside the model that define the missing name
