"""What depends on a definition as text, for editors that have no place for a tree."""

from __future__ import annotations

import sys
from collections.abc import Callable

from mef_lsp.base.steps import Steps
from mef_lsp.features.markup import Page
from mef_lsp.features.model_view.contents import Contents, Row, Section
from mef_lsp.features.model_view.listing import Lister, Query
from mef_lsp.model.symbols import Definition


def dependents_page(contents: Contents, subject: Definition, link: Callable[[Definition], str]) -> Steps[str]:
    """Markdown. `link` gives one to a definition. It has no values, since a file could not wait for them."""
    lister = Lister(contents, lambda target: None)
    page, root = Page(markdown=True), Row(subject, Section.DEPENDENTS)
    page.paragraph(f"# What depends on {subject.kind.noun} {page.code(subject.public_name)}")
    sections = yield from lister.listing([root.key], Query())
    if sections is None or not sections.lines:
        page.paragraph("No top gate or sequence depends on it.")
    for section in sections.lines if sections else ():
        page.paragraph(f"## {section.name} {section.note}")
        page.paragraph(" ".join(section.figure.in_full))
        listing = yield from lister.listing([root.key, section.key], Query(limit=sys.maxsize))
        items = []
        for line in listing.lines if listing else ():
            assert line.row.definition is not None
            words = [page.code(line.name), page.text(line.note), page.text(line.label) if line.label else ""]
            items.append(f"- {', '.join(filter(None, words))}: {link(line.row.definition)}")
            yield
        page.paragraph("\n".join(items))
    return page.render() + "\n"
