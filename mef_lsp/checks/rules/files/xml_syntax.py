"""The file is not well-formed XML.

A tag is unfinished, a quote or an end tag is missing, or the bytes do not fit the file's encoding. The rest of the
file is still read and checked.

    <define-fault-tree name="Cooling">
"""

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import ERROR, Anchor, Diagnostics, Rule
from mef_lsp.checks.rules.files import limit_exceeded
from mef_lsp.syntax.document import Document

RULE = Rule(__name__, ERROR)


def check(document: Document, *, fragment: bool = False) -> Diagnostics:
    yield from limit_exceeded.check(document)
    for start, end, message in document.faults(fragment=fragment):
        yield RULE.report(Anchor(document.root, start, end), message)


class SyntaxCheck(Check):
    def diagnostics(self) -> Diagnostics:
        for document in self.model.malformed:
            yield from check(document, fragment=self.model.is_fragment(document))
