"""Places in new text where the analyst is to type. An editor puts the cursor on the first, with Tab to the next."""

from itertools import accumulate

from mef_lsp.edits.change import Change, Edit, applied, by_file
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import Span

BLANK = "\0"  # marks one in the text of an edit; XML cannot hold this character


def without_blanks(change: Change) -> Change:
    return change._replace(edits=[Edit(span, text.replace(BLANK, "")) for span, text in change.edits])


def blanks_after(change: Change) -> list[Span]:
    """Where they stand once the change is made, in the first file that has any."""
    for key, edits in by_file(change.edits).items():
        if any(BLANK in edit.text for edit in edits):
            before = edits[0].span.document
            pieces = applied(before.text, edits).split(BLANK)
            after = Document(key, "".join(pieces), before.dialect)
            return [Span(after, offset, offset) for offset in accumulate(map(len, pieces[:-1]))]
    return []
