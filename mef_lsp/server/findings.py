"""Findings as LSP diagnostics."""

from __future__ import annotations

from mef_lsp.checks.diagnostic import Related, Severity
from mef_lsp.checks.report import Finding
from mef_lsp.server.convert import Json
from mef_lsp.server.server import MefServer

SOURCE = "mef"
_LEVELS = {Severity.ERROR: 1, Severity.WARNING: 2, Severity.INFORMATION: 3, Severity.HINT: 4}
_UNNECESSARY = 1
# Editors show about a thousand a file, and sending many more on every keystroke would stall both sides.
MOST_PER_FILE = 2000


class FindingConverter:
    """For one state of the workspace: many findings share their related places, which are converted once."""

    def __init__(self, server: MefServer) -> None:
        self._convert = server.convert
        self._related: dict[int, list[Json]] = {}

    def one(self, finding: Finding) -> Json:
        found: Json = {
            "range": self._convert.range(finding.span),
            "severity": _LEVELS[finding.severity],
            "code": finding.code,
            "source": SOURCE,
            "message": finding.message,
        }
        if finding.diagnostic.related:
            found["relatedInformation"] = self._related_places(finding.diagnostic.related)
        if finding.diagnostic.rule.is_unnecessary:
            found["tags"] = [_UNNECESSARY]
        return found

    def all(self, findings: list[Finding]) -> list[Json]:
        if len(findings) <= MOST_PER_FILE:
            return [self.one(each) for each in findings]
        ranked = sorted(findings, key=lambda each: _LEVELS[each.severity])
        rest = ranked[MOST_PER_FILE:]
        message = f"{len(rest):,} more diagnostics of this file are not shown; `mef-lsp check` lists them all"
        summary = {"range": self._convert.range(rest[0].span), "severity": _LEVELS[rest[0].severity]}
        return [*map(self.one, ranked[:MOST_PER_FILE]), {**summary, "source": SOURCE, "message": message}]

    def _related_places(self, related: tuple[Related, ...]) -> list[Json]:
        if id(related) not in self._related:
            places = [
                {"location": self._convert.location(each.span), "message": each.message} for each in related
            ]
            self._related[id(related)] = places
        return self._related[id(related)]
