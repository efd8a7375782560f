"""Faults of whole files and of the links between them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mef_lsp.checks.engine.check import Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Place, at_span, at_value
from mef_lsp.checks.rules.names import core_rules as rules
from mef_lsp.checks.rules.names import excuses
from mef_lsp.model.links import LinkFault, path_span
from mef_lsp.model.units import Changes
from mef_lsp.syntax.document import Document

_LINK_RULES = {
    LinkFault.MISSING: rules.MISSING_INCLUDE,
    LinkFault.CYCLE: rules.INCLUDE_CYCLE,
    LinkFault.LIMIT: rules.LIMIT_EXCEEDED,
}


def syntax_diagnostics(document: Document, *, fragment: bool = False) -> Iterator[Diagnostic]:
    if refusal := document.refusal:
        yield Diagnostic(
            rules.LIMIT_EXCEEDED, Place(document.root, refusal.start, refusal.end), refusal.message
        )
    for start, end, message in document.faults(fragment=fragment):
        yield Diagnostic(rules.XML_SYNTAX, Place(document.root, start, end), message)


class FileCheck:
    def __init__(self, context: Context) -> None:
        self._model = context.model

    def update(self, changes: Changes | None) -> None:
        """The parser and the walk over links have done the work already."""

    def diagnostics(self) -> Iterable[Diagnostic]:
        for document in self._model.documents.values():
            yield from syntax_diagnostics(document, fragment=self._model.is_fragment(document))
        has_passed_limit = False
        lost = excuses.names_lost_with_a_link(self._model)
        for link in self._model.links:
            if link.fault is None or (link.fault is LinkFault.LIMIT and has_passed_limit):
                continue
            has_passed_limit |= link.fault is LinkFault.LIMIT
            node = link.node
            note = (
                f" (until then, {lost:,} undefined names are not reported)"
                if lost and excuses.has_failed(link)
                else ""
            )
            place = at_value(node, link.attribute) if link.attribute else at_span(node, path_span(node))
            yield Diagnostic(_LINK_RULES[link.fault], place, link.message + note)
