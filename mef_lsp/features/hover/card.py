"""A hover being written, and the parts that most hovers share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from mef_lsp.analysis.explanation.explanation import Explanation
from mef_lsp.analysis.labels import Labels, fault_tree_of
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.reported import Reported
from mef_lsp.analysis.result import Result
from mef_lsp.analysis.values import Evaluator
from mef_lsp.analysis.walk import walks_of
from mef_lsp.base.steps import finished
from mef_lsp.base.words import LONGEST_LABEL, clipped
from mef_lsp.features.explaining.results import whole_path
from mef_lsp.features.hover.explained import Explaining, write_cut_sets, write_importance, write_why_zero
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
_LONGEST_SENTENCE = 600
_MOST_LABELS = 10
_MOST_ATTRIBUTES = 10
_MOST_NAMES = 8
_MOST_EXPLAINED = 3


def shortened(formula: str) -> str:
    """Both ends of what is too long to read."""
    if len(formula) <= LONGEST_LINE:
        return formula
    head = formula[: LONGEST_LINE // 2].rsplit(" ", 1)[0]
    tail = formula[-LONGEST_LINE // 3 :].split(" ", 1)[-1]
    return f"{head} … {len(formula) - len(head) - len(tail):,} characters left out … {tail}"


class Card(Page):
    def __init__(
        self,
        model: Model,
        settings: Settings,
        reported: Reported,
        numbers: Numbers,
        explaining: Explaining | None,
        *,
        markdown: bool,
    ) -> None:
        super().__init__(markdown=markdown)
        self.model = model
        self.settings = settings
        self._reported = reported
        self.walks = walks_of(model, settings)
        self.evaluator = Evaluator(model, settings)
        self.labels = model.derived(Labels)
        self._numbers = numbers
        # Just the results, for a client that adds them once they are known.
        self.numbers = Page(markdown=markdown)
        self._explaining = explaining
        self._explained: list[tuple[str, Explanation]] = []
        # Likewise for what explanations add.
        self.why_zero = Page(markdown=markdown)
        self.rankings = Page(markdown=markdown)

    @property
    def reported(self) -> Reported:
        finished(self._reported.prepare())
        return self._reported

    def places_of(self, definition: Definition) -> list[Definition]:
        """A CCF member may have a define-basic-event too, which describes it."""
        return self.model.resolver.with_twin(definition)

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
        if container is not None and (kind in TREE_MEMBERS or kind is Kind.GATE or container.label):
            title += f", in {container.kind.noun} {self.named(container)}"
            if kind is Kind.GATE and (tree := fault_tree_of(definition)) and tree is not container:
                title += f" of fault tree {self.named(tree)}"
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
        """The labels of what is named, except for those that stand beside their names already."""
        said = self.render().splitlines()
        labels = ((name, self.label(each)) for name, each in self.referenced(roots, scope).items())
        rows = [
            (name, label)
            for name, label in labels
            if label and not any(name in line and line.endswith(label) for line in said)
        ]
        self.table(rows, most, "labels")

    def table(
        self, rows: Sequence[Sequence[str]], most: int, noun: str, *, has_results: bool = False
    ) -> None:
        """The last column is for labels."""
        shown = rows if len(rows) <= most + 1 else rows[:most]
        cells = [
            [*(clipped(cell, LONGEST_NAME) for cell in row[:-1]), clipped(row[-1], LONGEST_LABEL)]
            for row in shown
        ]
        rest = [f"… {len(rows) - most:,} more {noun} left out"] if shown is not rows else []
        for page in (self, self.numbers) if has_results else (self,):
            page.listing(columns(cells) + rest)

    def warnings(self, title: str, reasons: Iterable[str]) -> None:
        if listed := [self.text(reason) for reason in dict.fromkeys(reasons)]:
            rest = f"; and {len(listed) - 3:,} more" if len(listed) > 3 else ""
            self.paragraph(f"{self.strong(title + ':')} {'; '.join(listed[:3])}{rest}")

    def result_of(self, target: Target) -> Result | None:
        return self._numbers(self.model, target)

    def results(self, titled: Iterable[tuple[str, Target]]) -> None:
        """Each title goes on from the word 'Probability' or 'Frequency'. Remarks that all share are given once."""
        found = [(title, target, self.result_of(target)) for title, target in titled]
        remarks = [result.remarks for _, _, result in found if result and result.value is not None]
        shared = (
            [each for each in remarks[0] if all(each in others for others in remarks)]
            if len(remarks) > 1
            else []
        )
        for page in (self, self.numbers):
            for title, target, result in found:
                action = self._action(target) if page is self else ""
                # Only a gate is known to be no frequency before it has its number.
                noun = "Probability" if target.subject.kind is Kind.GATE else "Value"
                if result is None:
                    page.paragraph(f"{noun}{title}: being computed…{self._progress(target)}{action}")
                    continue
                if result.value is None:
                    page.paragraph(f"{noun}{title}: unknown, because {self.sentences([result.reason or ''])}")
                else:
                    page.paragraph(
                        f"{result.noun}{title}: {self.strong(result.figure)}{result.comparison}{action}"
                    )
                page.paragraph(self.sentences(each for each in result.remarks if each not in shared))
                page.listing(columns(list(result.phase_rows())))
            page.paragraph(self.sentences(shared))
        for title, target, result in found[:_MOST_EXPLAINED]:
            if result is None or result.value is not None:
                self._explain(title if len(found) > 1 else "", target)

    def _progress(self, target: Target) -> str:
        parts = self._explaining and self._explaining.progress(self.model, target)
        return f" ({parts[0]:,} of {parts[1]:,} parts)" if parts else ""

    def _action(self, target: Target) -> str:
        if not (self._explaining and self.markdown):
            return ""
        address = self._explaining.action(self.model, whole_path(self.model, self.settings, target))
        return f" · [Explain]({address})" if address else ""

    def _explain(self, title: str, target: Target) -> None:
        """Why it is 0 follows the value at once. The cut sets wait for `cut_sets`."""
        if self._explaining is None:
            return
        whole = whole_path(self.model, self.settings, target)
        if bool(whole.path) == bool(target.path) and (
            explanation := self._explaining.known(self.model, whole)
        ):
            self._explained.append((title, explanation))
            for page in (self, self.why_zero):
                write_why_zero(page, explanation, self._explaining, title)

    def cut_sets(self) -> None:
        """Of the results that have been written."""
        for page in (self, self.rankings):
            for title, explanation in self._explained:
                write_cut_sets(page, explanation, self.labels, title)
        self._explained.clear()

    def importance(self, event: Definition) -> None:
        explanations = self._explaining.all_known(self.model) if self._explaining else ()
        for page in (self, self.rankings):
            write_importance(page, event, explanations, self.labels)

    def sentences(self, texts: Iterable[str]) -> str:
        return " ".join(self.text(each, _LONGEST_SENTENCE) for each in texts)
