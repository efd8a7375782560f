"""A check failed because of a defect in mef-lsp.

The other checks still ran, but faults of the named kind may have gone unreported. The log has the details.
"""

import sys

from mef_lsp.checks.engine.diagnostic import ERROR, Anchor, Diagnostic, Rule
from mef_lsp.syntax.document import Document

RULE = Rule(__name__, ERROR)


def report(document: Document | None, problem: str, error: Exception) -> list[Diagnostic]:
    if "pygls" in sys.modules:  # only the server has a log
        import logging

        logging.getLogger("mef_lsp").error("defect in a check", exc_info=error)
    return [RULE.report(Anchor(document.root), f"{problem}: {error!r}")] if document else []
