"""The words and figures in which every display shows an explanation."""

from __future__ import annotations

from collections.abc import Iterable

from mef_lsp.analysis.explanation.explanation import Contributor, CutSet, Explanation
from mef_lsp.analysis.result import UNIT_WORDS, Result
from mef_lsp.base.numbers import format_count, format_share
from mef_lsp.base.words import counted
from mef_lsp.model.symbols import Definition

WHY_ZERO = "Why it is 0"
FLAVOURED = "Flavours give it other probabilities too."
MEASURES = ("Fussell-Vesely", "Birnbaum", "RAW", "RRW")
_PLAINLY_OVER = 1.01  # a smaller excess of shares passes for rounding


def value_title(result: Result) -> str:
    return UNIT_WORDS[result.unit] if result.unit else "probability"


def list_title(subject: str, shown: int, total: int, adjective: str) -> str:
    return f"{subject}, the {adjective} {format_count(shown)}" if 0 < shown < total else subject


def cut_sets_title(explanation: Explanation, shown: int) -> str:
    count = explanation.cut_set_count
    if count is None:
        return "Minimal cut sets"
    return list_title(counted(count, "minimal cut set"), shown, count, "likeliest")


def overlap_note(shown: Iterable[CutSet]) -> str:
    if sum(each.share or 0.0 for each in shown) <= _PLAINLY_OVER:
        return ""
    return "The shares add up to over 100%, since cut sets can overlap, and leave out what must succeed."


def telling_contributors(explanation: Explanation) -> tuple[Contributor, ...]:
    """A sequence's only path would just repeat it."""
    found = explanation.contributors
    return () if len(found) == 1 and found[0].kind == "path" else found


def telling_initiator(explanation: Explanation, initiator: Definition | None) -> Definition | None:
    """That of a contributor or a cut set, if the result is a sum over several."""
    return initiator if explanation.result.parts else None


def cut_set_text(explanation: Explanation, cut_set: CutSet, digits: int = 3) -> str:
    initiator = telling_initiator(explanation, cut_set.initiating_event)
    factor = f" × {cut_set.factor:.{digits}g}" if cut_set.factor != 1 else ""
    return (f"{initiator.name}: " if initiator else "") + cut_set.text() + factor


def share_text(share: float | None) -> str:
    return "-" if share is None else format_share(share)


def measure_text(number: float | None, digits: int = 3) -> str:
    if not number:
        return "-" if number is None else "0"
    if 0.01 <= abs(number) < 999:
        return f"{number:#.{digits}g}".rstrip(".")
    return f"{number:.{digits - 1}e}"
