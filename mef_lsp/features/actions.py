"""The quick fixes and refactorings on offer at a place."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple, NoReturn

from mef_lsp.checks.engine.diagnostic import Finding
from mef_lsp.checks.engine.fix import fixes_for
from mef_lsp.edits.change import Action, RefusalError
from mef_lsp.edits.sharing import Sharing
from mef_lsp.features.refactor import branches, gates
from mef_lsp.features.refactor.selection import selected
from mef_lsp.syntax.tree import Span

# A selection of a whole file must not bring thousands of fixes.
_MOST_FINDINGS = 10
_LONGEST_LINE = 400


class Offer(NamedTuple):
    action: Action
    finding: Finding | None = None  # None for a refactoring


def surroundings(*spans: Span) -> Span:
    """The text near these places, which is all that `findings_at` needs the findings of."""
    first = min(each.start for each in spans) - 2 * _LONGEST_LINE
    last = max(each.end for each in spans) + _LONGEST_LINE
    return Span(spans[0].document, first, last)


def findings_at(findings: Sequence[Finding], span: Span, marked: Sequence[Span] = ()) -> list[Finding]:
    """Those that touch the span or that the client `marked`; else those on its line, or in its tag."""
    document, start, end = span
    found = [each for place in (span, *marked) for each in _touching(findings, place)]
    if not found:
        line = document.lines.line_of(start)
        start, end = document.lines.line_start(line), document.lines.line_end(line)
        if end - start > _LONGEST_LINE:
            node = document.root.descendant_at(span.start)
            start, end = node.start, node.start + node.head
        found = _touching(findings, Span(document, start, end))
    return list({id(each): each for each in found}.values())[:_MOST_FINDINGS]


def _touching(findings: Sequence[Finding], span: Span) -> list[Finding]:
    """`findings` are in the order of the text, and those with a fix are short."""
    first = bisect_left(findings, span.start - _LONGEST_LINE, key=lambda each: each.span.start)
    last = bisect_right(findings, span.end, key=lambda each: each.span.start)
    return [
        each for each in findings[first : min(last, first + _LONGEST_LINE)] if each.span.end >= span.start
    ]


def quick_fixes(sharing: Sharing, findings: Sequence[Finding], takes_blanks: bool = False) -> Iterator[Offer]:
    """Once each, though several findings may ask for the same file or for all missing events."""
    seen = set()
    for finding in findings:
        for action in fixes_for(sharing, finding, takes_blanks):
            key = action.title, None if action.serves_others else finding.span.start
            if key not in seen:
                seen.add(key)
                yield Offer(action, finding)


def refactorings(sharing: Sharing, span: Span) -> Iterator[Offer]:
    """One that applies here but is not safe is on offer too, and its `build` gives the reason."""
    nodes = selected(span)
    for title, extract in ((gates.TITLE, gates.extract_gate), (branches.TITLE, branches.extract_branch)):
        try:
            action = extract(sharing, nodes) if nodes else None
        except RefusalError as refusal:
            action = Action(title, partial(_refuse, str(refusal)))
        if action is not None:
            yield Offer(action)


def _refuse(reason: str) -> NoReturn:
    raise RefusalError(reason)
