"""Findings as LSP diagnostics, serialised here since one missing name can give thousands on every key."""

from __future__ import annotations

import json
from operator import attrgetter

from lsprotocol import types

from mef_lsp.checks.engine.diagnostic import Finding, Related, Severity
from mef_lsp.server.lsp.convert import Converter, Json, quoted

SOURCE = "mef"
_LEVELS = {Severity.ERROR: 1, Severity.WARNING: 2, Severity.INFORMATION: 3, Severity.HINT: 4}
_UNNECESSARY = ',"tags":[1]'
# Editors show about a thousand a file, and sending many more on every keystroke would stall both sides.
MOST_PER_FILE = 2000
# Hundreds of references that each list hundreds of candidates would come to megabytes.
_MOST_RELATED_PER_FILE = 5000
_FEW_RELATED = 3


class DiagnosticWriter:
    """Serialises what findings share only once, so it must not outlive an edit."""

    def __init__(self, convert: Converter) -> None:
        self._convert = convert
        self._has_related = convert.supports("text_document.publish_diagnostics.related_information")
        tags = convert.supports("text_document.publish_diagnostics.tag_support.value_set", ())
        self._unnecessary = _UNNECESSARY if types.DiagnosticTag.Unnecessary in tags else ""
        self._bodies: dict[tuple[Severity, str, str, int, bool], str] = {}

    def one(self, finding: Finding) -> Json:
        diagnostic: Json = json.loads(self.serialised([finding])[0])
        return diagnostic

    def serialised(self, findings: list[Finding], left_out: int = 0) -> list[str]:
        """The findings are those of one file, in the order of its text. It has `left_out` lesser ones too."""
        if len(findings) > MOST_PER_FILE:
            ranked = sorted(findings, key=lambda each: _LEVELS[each.severity])
            findings, rest = ranked[:MOST_PER_FILE], ranked[MOST_PER_FILE:]
            more = len(rest) + left_out
            message = f"{more:,} more diagnostics of this file are not shown; `mef-lsp check` lists them all"
            findings.append(rest[0]._replace(message=message))
        if not findings:
            return []
        spans = list(map(attrgetter("span.start", "span.end"), findings))
        ranges = self._convert.ranges(findings[0].span.document, spans)
        texts, budget = [], _MOST_RELATED_PER_FILE
        for finding, (line, column, end_line, end_column) in zip(findings, ranges, strict=True):
            related = finding.diagnostic.related if self._has_related else ()
            budget -= len(related)
            key = (finding.severity, finding.code, finding.message, id(related), budget >= 0)
            body = self._bodies.get(key)
            if body is None:
                body = self._bodies[key] = self._body(
                    finding, related[: None if budget >= 0 else _FEW_RELATED]
                )
            texts.append(
                f'{{"range":{{"start":{{"line":{line},"character":{column}}},'
                f'"end":{{"line":{end_line},"character":{end_column}}}}},{body}}}'
            )
        return texts

    def _body(self, finding: Finding, related: tuple[Related, ...]) -> str:
        body = (
            f'"severity":{_LEVELS[finding.severity]},"code":"{finding.code}","source":"{SOURCE}",'
            f'"message":{quoted(finding.message)}'
        )
        if related:
            places = [
                {"location": self._convert.location(each.span), "message": each.message} for each in related
            ]
            body += f',"relatedInformation":{json.dumps(places)}'
        return body + self._unnecessary if finding.diagnostic.rule.is_unnecessary else body
