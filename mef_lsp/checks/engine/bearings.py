"""Which diagnostics bear on numbers. It goes by severity alone, so a new rule needs no entry here."""

from __future__ import annotations

from mef_lsp.analysis.reported import Bearing, Report
from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Severity


def report_of(diagnostic: Diagnostic, shown_as: Severity | None, profile: str) -> Report | None:
    """`shown_as` is its severity under the settings, which can hide an error but cannot make a number sound."""
    rule = diagnostic.rule
    # What only SCRAM refuses leaves the model's meaning clear.
    is_fault = (diagnostic.severity or rule.severity) is ERROR and (
        profile != "scram" or rule.severity is ERROR
    )
    if shown_as is ERROR:
        bearing = Bearing.ERROR
    elif is_fault:
        bearing = Bearing.MUTED_ERROR
    elif rule.code == "missing-include" and shown_as is not None:
        bearing = Bearing.NO_FILES
    elif rule.code in ("unit-clash", "unit-mismatch"):
        bearing = Bearing.UNIT_CLASH
    else:
        return None
    node, span = diagnostic.anchor.node, diagnostic.anchor.span
    # A syntax error is anchored to its file, but stands in some definition.
    return Report(bearing, node if node.parent else node.descendant_at(span.start), span, diagnostic.problem)
