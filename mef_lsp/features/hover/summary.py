"""The root tag's hover: what the Model view shows at first."""

from __future__ import annotations

from mef_lsp.base.steps import finished
from mef_lsp.base.words import counted
from mef_lsp.features.hover.card import Card
from mef_lsp.features.model_view.contents import ROOT, Contents
from mef_lsp.features.model_view.listing import Lister, Query

_MOST_ROWS = 8


def model_summary(card: Card) -> None:
    """The counts of each section, and the rows of the short ones."""
    contents = Contents(card.model, card.settings, card.reported)
    lister, sections = Lister(contents, card.result_of), finished(contents.children(ROOT))
    files = counted(len(card.model.documents), "file")
    card.paragraph(f"{card.strong('model')} {card.code(card.model.name)}, {files}")
    card.paragraph("" if sections else "It defines nothing.")
    caveats: dict[str, None] = {}
    for key, row in sections.items():
        assert row.section is not None
        card.paragraph(
            ", ".join(counted(count, kind.noun) for kind, count in finished(contents.counts(row.section)))
        )
        children = finished(contents.children(row)).values()
        if len(children) > _MOST_ROWS or any(each.section for each in children):
            continue
        listing = finished(lister.listing([key], Query()))
        lines = listing.lines if listing else []
        cells = [
            (each.name, "…" if each.figure.is_pending else each.figure.brief, each.label) for each in lines
        ]
        card.table(cells, _MOST_ROWS, "rows", has_results=any(each.figure.target for each in lines))
        caveats |= {caveat: None for each in lines for caveat in each.figure.caveats}
    for page in (card, card.numbers):
        page.bullets([card.sentences([each]) for each in caveats], _MOST_ROWS, "remarks")
