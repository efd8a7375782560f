"""A hover being written, and the parts that most hovers share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from mef_lsp.analysis.labels import Labels
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.result import Result
from mef_lsp.analysis.values import Evaluator
from mef_lsp.analysis.walk import walks_of
from mef_lsp.base.steps import finished
from mef_lsp.base.words import clipped
from mef_lsp.features.markup import Page, columns
from mef_lsp.model.kinds import SCOPED, TREE_MEMBERS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope
from mef_lsp.syntax.tree import Node
from mef_lsp.workspace.settings import Settings

# A result, or None while it is being computed.
Numbers = Callable[[Model, Target], Result | None]

MOST_ELEMENTS = 60  # of one formula or expression
LONGEST_LINE = 1200
LONGEST_NAME = 48
LONGEST_LABEL = 80
_MOST_LABELS = 10
_MOST_ATTRIBUTES = 10
_MOST_NAMES = 8


def shortened(formula: str) -> str:
    """Both ends of what is too long to read."""
    if len(formula) <= LONGEST_LINE:
        return formula
    head = formula[: LONGEST_LINE // 2].rsplit(" ", 1)[0]
    tail = formula[-LONGEST_LINE // 3 :].split(" ", 1)[-1]
    return f"{head} … {len(formula) - len(head) - len(tail):,} characters left out … {tail}"


class Card(Page):
    def __init__(
        self, model: Model, settings: Settings, reported: Reported, numbers: Numbers, *, markdown: bool
    ) -> None:
        super().__init__(markdown=markdown)
        self.model = model
        self.settings = settings
        self._reported = reported
        self.walks = walks_of(model, settings)
        self.evaluator = Evaluator(model, settings)
        self.labels = model.derived(Labels)
        self._numbers = numbers

    @property
    def reported(self) -> Reported:
        finished(self._reported.prepare())
        return self._reported

    def places_of(self, definition: Definition) -> list[Definition]:
        """A CCF member may have a define-basic-event too, which describes it."""
        return self.model.resolver.aliases(definition) if definition.is_ccf_member else [definition]

    def label(self, definition: Definition) -> str:
        return self.labels.of(definition)

    def named(self, definition: Definition) -> str:
        """Its name, and its label in brackets."""
        label = self.label(definition)
        name = self.code(definition.public_name)
        return f"{name} ({self.text(label, LONGEST_LABEL)})" if label else name

    def names(self, definitions: Sequence[Definition]) -> str:
        rest = len(definitions) - _MOST_NAMES
        listed = ", ".join(self.code(each.public_name) for each in definitions[:_MOST_NAMES])
        return f"{listed} and {rest:,} more" if rest > 0 else listed

    def heading(self, definition: Definition) -> None:
        kind, container = definition.kind, definition.scope.definition
        title = f"{self.strong(kind.noun)} {self.code(definition.name if kind in TREE_MEMBERS else definition.path)}"
        if kind in SCOPED or kind is Kind.COMPONENT or definition.is_private:
            title += ", private" if definition.is_private else ", public"
        if container is not None and (kind in TREE_MEMBERS or container.label):
            title += f", in {container.kind.noun} {self.named(container)}"
        self.paragraph(title)
        self.paragraph(self.text(self.labels.own(definition)))

    def attributes(self, definition: Definition) -> None:
        """Its own, then those of its containers that nothing nearer overrides."""
        owners = [(each, False) for each in reversed(self.places_of(definition))]
        scope: Scope | None = definition.scope
        while scope is not None and scope.definition is not None:
            owners.append((scope.definition, True))
            scope = scope.parent
        lines: list[str] = []
        nearer: set[str] = set()
        for owner, is_inherited in owners:
            holder = owner.node.child("attributes")
            found = [
                (name, node) for node in (holder.children if holder else ()) if (name := node.get("name"))
            ]
            for name, node in found:
                if name not in nearer:
                    origin = f" (inherited from {self.code(owner.path)})" if is_inherited else ""
                    lines.append(
                        f"{self.text(name, LONGEST_NAME)}: {self.text(node.get('value') or '', 120)}{origin}"
                    )
            nearer.update(name for name, _ in found)
        if lines:
            self.paragraph("Attributes:")
            self.bullets(lines, _MOST_ATTRIBUTES, "attributes")

    def referenced(self, roots: Iterable[Node], scope: Scope) -> dict[str, Definition]:
        """What some formulae or expressions name, by the name as they write it."""
        found: dict[str, Definition] = {}
        for root in roots:
            for node in root.walk():
                name = node.get("name")
                if name and name not in found and (target := self.model.target(node, scope)):
                    found[name] = target
                if len(found) == MOST_ELEMENTS:
                    return found
        return found

    def legend(self, roots: Iterable[Node], scope: Scope, most: int = _MOST_LABELS) -> None:
        labels = ((name, self.labels.own(each)) for name, each in self.referenced(roots, scope).items())
        self.table([(name, label) for name, label in labels if label], most, "labels")

    def table(self, rows: Sequence[Sequence[str]], most: int, noun: str) -> None:
        """The last column is for labels."""
        shown = rows if len(rows) <= most + 1 else rows[:most]
        cells = [
            [*(clipped(cell, LONGEST_NAME) for cell in row[:-1]), clipped(row[-1], LONGEST_LABEL)]
            for row in shown
        ]
        rest = [f"… {len(rows) - most:,} more {noun} left out"] if shown is not rows else []
        self.listing(columns(cells) + rest)

    def warnings(self, title: str, reasons: Iterable[str]) -> None:
        if listed := [self.text(reason) for reason in dict.fromkeys(reasons)]:
            rest = f"; and {len(listed) - 3:,} more" if len(listed) > 3 else ""
            self.paragraph(f"{self.strong(title + ':')} {'; '.join(listed[:3])}{rest}")

    def results(self, titled: Iterable[tuple[str, Target]]) -> None:
        """Each title goes on from the word 'Probability' or 'Frequency'."""
        for title, target in titled:
            result = self._numbers(self.model, target)
            if result is None:
                self.paragraph(f"Probability{title}: being computed…")
                continue
            figure = (
                f"unknown, because {self.text(result.reason or '', 600)}"
                if result.value is None
                else self.strong(result.figure)
            )
            self.paragraph(f"{result.noun}{title}: {figure}")
            self.paragraph(" ".join(self.text(each, 600) for each in result.remarks))
            self.listing(columns(list(result.phase_rows())))
