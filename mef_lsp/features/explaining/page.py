"""An explanation as Markdown, for editors that have no panel."""

from __future__ import annotations

from collections.abc import Callable

from mef_lsp.analysis.explanation import wording
from mef_lsp.analysis.explanation.explanation import Explanation, Phrase
from mef_lsp.analysis.labels import Labels
from mef_lsp.base.steps import Steps
from mef_lsp.features.explaining.results import title_of
from mef_lsp.features.explaining.tables import ExplanationTable, Named, Tables
from mef_lsp.features.markup import Page, table_row
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.workspace.settings import Settings

AddressOf = Callable[[Definition], str]  # a URI that opens it

_LONGEST_TEXT = 2000


def linked(page: Page, phrase: Phrase, link: Callable[[Definition], str]) -> str:
    """`link` gives what follows the brackets of a Markdown link."""
    written = []
    for part in phrase:
        if part in ("[", "]") and page.markdown:  # those of a CCF event
            written.append(f"\\{part}")
        elif isinstance(part, str):
            # The spaces around words are ours, and a code span would drop them.
            words = part.strip()
            written.append(part.replace(words, page.text(words, _LONGEST_TEXT), 1) if words else part)
        else:
            name = page.code(part.text)
            written.append(f"[{name}]{link(part.definition)}" if page.markdown else name)
    return "".join(written)


class ExplanationPage:
    """Its links are by reference, so that its tables can be read as plain text too."""

    def __init__(self, address: AddressOf) -> None:
        self._page = Page(markdown=True)
        self._address = address
        self._references: dict[str, int] = {}

    def add(self, model: Model, settings: Settings, explanation: Explanation) -> Steps[None]:
        page, target = self._page, explanation.target
        page.paragraph(f"# {target.subject.kind.noun.capitalize()} {self._linked(title_of(target))}")
        page.paragraph(page.text(model.derived(Labels).of(target.subject), _LONGEST_TEXT))
        page.paragraph(f"In the model {page.code(model.name)}, as it was when this page was written.")
        self._sentences(explanation.result.in_full())
        tables = Tables(model, settings, explanation)
        if explanation.why_zero:
            page.paragraph(f"## {wording.WHY_ZERO}")
            page.paragraph(self._linked(tables.why_zero()))
        for table in tables:
            is_cut = table.key == "cutSets"
            title = wording.cut_sets_title(explanation, len(explanation.cut_sets)) if is_cut else table.title
            page.paragraph(f"## {title}")
            yield from self._table(table)
            self._sentences(table.notes)

    def add_note(self, own_words: str) -> None:
        self._page.paragraph(own_words)

    def render(self) -> str:
        references = "".join(f"[{number}]: <{uri}>\n" for uri, number in self._references.items())
        return f"{self._page.render()}\n\n{references}"

    def _sentences(self, sentences: list[str]) -> None:
        for each in sentences:
            self._page.paragraph(self._page.text(each, _LONGEST_TEXT))

    def _table(self, table: ExplanationTable) -> Steps[None]:
        lines = [
            table_row([*(each.title for each in table.columns), table.name_title]),
            table_row([*["---:"] * len(table.columns), "---"]),
        ]
        for row in table.rows:
            figures = (each.text.replace("*", r"\*").replace("<", r"\<") for each in row.figures)
            lines.append(table_row([*figures, ", ".join(map(self._named, row.names))]))
            yield
        self._page.paragraph("\n".join(lines) if len(lines) > 2 else "")

    def _named(self, named: Named) -> str:
        name, label = self._linked(named.words), self._page.text(named.label)
        return f"{name} ({label})" if name and label else name or label

    def _linked(self, phrase: Phrase) -> str:
        def reference(definition: Definition) -> str:
            return f"[{self._references.setdefault(self._address(definition), len(self._references) + 1)}]"

        return linked(self._page, phrase, reference)
