"""The cut sets and importance of a sum, from those of its terms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from math import fsum, isfinite
from typing import NamedTuple

from mef_lsp.analysis.explanation.explanation import CutSet, Explanation, Importance
from mef_lsp.analysis.explanation.wording import overlap_note
from mef_lsp.analysis.probability.events import Variable
from mef_lsp.analysis.solver.jobs import Analysed, Answer, Effect, Failure
from mef_lsp.analysis.workers.solutions import rounded
from mef_lsp.base.numbers import format_count
from mef_lsp.base.steps import BATCH, Steps
from mef_lsp.model.symbols import Definition

_NO_CUT_SETS = "The cut sets are not known: {}."
OMITS_ZEROS = (
    "Events with the probability 0 are left out, since the calculation did not fit its budget with them."
)
SHARED_BY_PATHS = "A cut set that added paths share is counted for each of them, with that path's factor."


class _Term(NamedTuple):
    weight: float
    initiating_event: Definition | None
    analysis: Analysed


def ratio(part: float, whole: float | None) -> float | None:
    return rounded(part / whole) if whole and isfinite(part / whole) else None


def with_rankings(
    explanation: Explanation,
    answers: Iterable[tuple[float, Definition | None, Answer]],
    events: Mapping[str, Variable],
    most_sets: int,
) -> Steps[Explanation]:
    """Each answer is a term's analysis, after its weight and its initiating event. `most_sets` is 0 for all."""
    terms = []
    for weight, initiator, answer in answers:
        if isinstance(answer, Failure):
            reason = _reason(explanation, initiator, answer)
            return explanation._replace(
                cut_sets_note=_NO_CUT_SETS.format(reason),
                importance_note=f"The importance is not known: {reason}.",
            )
        assert isinstance(answer, Analysed)
        terms.append(_Term(weight, initiator, answer))
    explanation = yield from _with_cut_sets(explanation, terms, events, most_sets)
    return (yield from _with_importance(explanation, terms, events))


def _reason(explanation: Explanation, initiator: Definition | None, failure: Failure) -> str:
    return (
        f"after {initiator.name}, {failure.reason}"
        if initiator and explanation.result.parts
        else failure.reason
    )


def _with_cut_sets(
    explanation: Explanation, terms: Sequence[_Term], events: Mapping[str, Variable], most: int
) -> Steps[Explanation]:
    count, floor = 0, 0.0
    found: list[tuple[float, int, list[str], int]] = []
    for index, (weight, initiator, analysis) in enumerate(terms):
        sets = analysis.sets
        if isinstance(analysis.set_count, Failure):
            reason = _reason(explanation, initiator, analysis.set_count)
            return explanation._replace(cut_sets_note=_NO_CUT_SETS.format(reason))
        count += analysis.set_count
        if len(sets) < analysis.set_count:
            # Below its last set, this term might have others that belong in the ranking.
            floor = max(floor, rounded(weight * (sets[-1][0] if sets else 1.0)))
        found += [(-rounded(weight * chance), len(keys), sorted(keys), index) for chance, keys in sets]
        yield
    found = sorted(each for each in found if -each[0] >= floor)[: most or None]
    ranked = []
    for place, (negated, _, keys, index) in enumerate(found):
        members = tuple(sorted((events[key] for key in keys), key=lambda event: event.name))
        weight, initiator, _ = terms[index]
        ranked.append(CutSet(members, -negated, ratio(-negated, explanation.result.value), weight, initiator))
        if not place % BATCH:
            yield
    is_short = len(ranked) < min(count, most or count)
    notes = [f"Only the likeliest {format_count(len(ranked))} fit the budget."] * is_short
    notes += [SHARED_BY_PATHS] * (yield from _share_a_cut_set(terms))
    note = " ".join(filter(None, [*notes, overlap_note(ranked)])) or None
    return explanation._replace(cut_set_count=count, cut_sets=tuple(ranked), cut_sets_note=note)


def _share_a_cut_set(terms: Sequence[_Term]) -> Steps[bool]:
    """Whether two terms of one initiating event do, among their likeliest."""
    counts = Counter(term.initiating_event for term in terms)
    owners: dict[tuple[Definition | None, frozenset[str]], int] = {}
    for index, (_, initiator, analysis) in enumerate(terms):
        for _, keys in analysis.sets[:BATCH] if counts[initiator] > 1 else ():
            if owners.setdefault((initiator, frozenset(keys)), index) != index:
                return True
        yield
    return False


def _with_importance(
    explanation: Explanation, terms: Sequence[_Term], events: Mapping[str, Variable]
) -> Steps[Explanation]:
    omits_zeros = any(term.analysis.omits_zeros for term in terms)
    whole = fsum(weight * analysis.probability for weight, _, analysis in terms)
    untouched = [Effect((), each.probability, each.probability, 0.0, 0.0) for _, _, each in terms]
    ranked = []
    for key in {key: None for term in terms for key in term.analysis.effects}:
        effects = [term.analysis.effects.get(key, none) for term, none in zip(terms, untouched, strict=True)]
        chances = Counter(rounded(chance) for effect in effects for chance in effect.chances)
        if omits_zeros and 0 in chances and len(terms) > 1:
            continue  # some term may lack its effect
        if_occurs, if_not, birnbaum, drop = (
            fsum([term.weight * each for term, each in zip(terms, measure, strict=True)])
            for measure in list(zip(*effects, strict=True))[1:]
        )
        measures = rounded(birnbaum), ratio(drop, whole), ratio(if_occurs, whole), ratio(whole, if_not)
        ranked.append(Importance(events[key], chances.most_common(1)[0][0], len(chances) > 1, *measures))
        yield
    ranked.sort(key=lambda each: (-(each.fussell_vesely or 0.0), -each.birnbaum, each.event.name))
    return explanation._replace(
        importance=tuple(ranked), importance_note=OMITS_ZEROS if omits_zeros else None
    )
