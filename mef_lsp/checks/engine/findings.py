"""From diagnostics to findings: their places in today's text, their severities and their order."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import compress
from operator import attrgetter, not_
from typing import NamedTuple

from mef_lsp.base.tuples import quickly
from mef_lsp.base.words import listed
from mef_lsp.checks import outside
from mef_lsp.checks.engine.diagnostic import Diagnostic, Finding, Severity
from mef_lsp.model.model import Model
from mef_lsp.syntax.tree import Node, Span
from mef_lsp.workspace import paths
from mef_lsp.workspace.settings import Settings

_LEVELS = {str(level): level for level in Severity}
# Added to an offset, these sort by severity first.
_RANKS = {level: index << 40 for index, level in enumerate(Severity)}
_SPARE = 50  # picked beyond need, so that a ranking outlasts many keys
_sameness = attrgetter("span.start", "span.end", "code", "message")


def severity_of(diagnostic: Diagnostic, settings: Settings) -> Severity | None:
    rule = diagnostic.rule
    default = diagnostic.severity or (rule.scram_severity if settings.profile == "scram" else rule.severity)
    return (
        _LEVELS.get(settings.severity[rule.code]) if default and rule.code in settings.severity else default
    )


def _bases(diagnostics: list[Diagnostic]) -> list[int]:
    """Where the node of each starts. This and the loops below are tight: one missing file can give thousands."""
    found, starts = [], dict[Node | None, int]({None: 0})
    for each in diagnostics:
        source = each.anchor.node.source
        if (start := starts.get(source.parent)) is None:
            start = starts[source.parent] = source.start - source.offset
        found.append(start + source.offset)
    return found


def _severities(diagnostics: list[Diagnostic], settings: Settings) -> list[Severity | None]:
    kinds = list(map(attrgetter("rule", "severity"), diagnostics))
    known = {
        kind: severity_of(each, settings) for kind, each in dict(zip(kinds, diagnostics, strict=True)).items()
    }
    return list(map(known.__getitem__, kinds))


class Picked(NamedTuple):
    diagnostics: list[Diagnostic]
    left_out: int = 0  # the number of findings that the others would give
    # By their `id`: some diagnostics, and others that all rank behind those. Edits move them, but keep their order.
    ahead: Mapping[int, Diagnostic] = {}
    behind: Mapping[int, Diagnostic] = {}


class Foremost(NamedTuple):
    """Picks more than `most` of a file's diagnostics, the gravest and earliest among them."""

    most: int

    def pick(self, diagnostics: list[Diagnostic], settings: Settings, before: Picked | None) -> Picked:
        if len(diagnostics) <= 1.5 * self.most:  # too few would be spared to pay for the ranking
            return Picked(diagnostics)
        if before is not None and before.behind:
            picked = list(
                compress(diagnostics, map(not_, map(before.behind.__contains__, map(id, diagnostics))))
            )
            if self.most < sum(map(before.ahead.__contains__, map(id, picked))) > len(picked) - _SPARE:
                return before._replace(diagnostics=picked, left_out=len(diagnostics) - len(picked))
        places = zip(diagnostics, _bases(diagnostics), _severities(diagnostics, settings), strict=True)
        ranked = [(_RANKS[level] + base + each.anchor.start, each) for each, base, level in places if level]
        counts = Counter(rank for rank, _ in ranked)
        if len(counts) <= self.most + _SPARE:
            return Picked(diagnostics)
        last = sorted(counts)[self.most + _SPARE]
        # Those in one place may turn out to be one finding, so they cannot just be counted.
        ahead = {id(each): each for rank, each in ranked if rank <= last and counts[rank] == 1}
        behind = {id(each): each for rank, each in ranked if rank > last and counts[rank] == 1}
        return Picked([each for each in diagnostics if id(each) not in behind], len(behind), ahead, behind)


class Within(NamedTuple):
    """Picks the diagnostics that start in a stretch of their file."""

    start: int
    end: int

    def pick(self, diagnostics: list[Diagnostic], settings: Settings, before: Picked | None) -> Picked:
        start, end = self
        pairs = zip(diagnostics, _bases(diagnostics), strict=True)
        return Picked([each for each, base in pairs if start <= base + each.anchor.start <= end])


def placed(diagnostics: Iterable[Diagnostic], settings: Settings, model: Model | None) -> list[Finding]:
    found, given = [], list(diagnostics)
    rule = own_severity = problem = advice = severity = None
    code = message = ""
    for each, base in zip(given, _bases(given), strict=True):
        # Thousands in a row may say the same. They share one message, which is then hashed and compared at no cost.
        if each.rule is not rule or each.severity is not own_severity:
            rule, own_severity = each.rule, each.severity
            code, severity = rule.code, severity_of(each, settings)
        if each.problem is not problem or each.advice is not advice:
            problem, advice, message = each.problem, each.advice, each.message
        if severity is not None:
            anchor = each.anchor
            span = quickly(Span, (anchor.node.document, base + anchor.start, base + anchor.end))
            found.append(quickly(Finding, (span, severity, code, message, each, model, ())))
    return found


def with_outside_files(findings: list[Finding], model: Model, files: outside.Candidates) -> list[Finding]:
    @cache
    def advice_for(*keys: str) -> str:
        shown = [paths.relative(key, os.path.dirname(findings[0].span.document.key)) for key in keys]
        if len(keys) == 1:
            return (
                f"{shown[0]} defines it but is not part of this model: include it, or list both in mef.toml"
            )
        advice = "choose the right one, and include it or list it in mef.toml"
        return f"{listed(shown, 5, 'and')} each define it but are not part of this model: {advice}"

    result = []
    for finding in findings:
        span, severity, code, _, diagnostic, _, _ = finding
        lookup = diagnostic.lookup
        if (
            lookup
            and lookup.resolution.wanted
            and (keys := files.defining(*outside.wanted(model, *lookup[:2])))
        ):
            message = f"{diagnostic.problem}; {advice_for(*keys)}"
            message += f" (or {diagnostic.advice})" if lookup.suggestions else ""
            finding = quickly(Finding, (span, severity, code, message, diagnostic, model, keys))
        result.append(finding)
    return result


def in_order(findings: list[Finding]) -> list[Finding]:
    """Once each: a file linked into two containers gives the same fault twice."""
    keys = list(map(_sameness, findings))
    once = dict(zip(keys, findings, strict=True))
    for key, each in zip(keys, findings, strict=True) if len(once) < len(keys) else ():
        if once[key] is not each:
            once[key] = min(
                each, once[key], key=lambda one: [(r.message, r.span.start) for r in one.diagnostic.related]
            )
    for key in _used_somewhere(findings):
        del once[key]
    return list(map(once.__getitem__, sorted(once)))


def _used_somewhere(findings: list[Finding]) -> set[tuple[int, int, str, str]]:
    """Findings on a definition that is unused in one of the containers that link it, but used in another."""
    found = set()
    for finding in findings:
        if finding.diagnostic.rule.is_about_disuse and finding.model and finding.model.links:
            node = finding.diagnostic.anchor.node.source
            places = finding.model.placements(node)
            if len(places) > 1 and any(
                each.uses for unit, _ in places for each in unit.definitions if each.node.source is node
            ):
                found.add(_sameness(finding))
    return found


def union(by_model: list[tuple[str, list[Finding]]]) -> list[Finding]:
    seen: dict[tuple[int, int, str, str], tuple[Finding, list[str]]] = {}
    for name, findings in by_model:
        for each in findings:
            seen.setdefault(_sameness(each), (each, []))[1].append(name)
    joined = []
    for key in sorted(seen):
        finding, names = seen[key]
        if len(names) == len(by_model):
            joined.append(finding)
        elif not finding.diagnostic.rule.is_about_disuse:
            where = f"model{'s' * (len(names) > 1)} {listed(names, word='and')}"
            joined.append(finding._replace(message=f"{finding.message} (in {where})"))
    return joined
