"""Paths that carry factors.

Paths with the same factors form one term, the OR of their formulae. A term whose factors are only some of another's
includes that one where both formulae hold. What is left are alternatives, which are added.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from mef_lsp.analysis.probability.circuit import FALSE, TRUE, Circuit

MAX_TERMS = 64

# The factors that were collected. The number tells apart the times that one was.
History = frozenset[tuple[Hashable, int]]


class Term(NamedTuple):
    weight: float
    literal: int
    has_twins: bool = False  # it stands for several paths that are alike in factors and formulae


Terms = dict[History, Term]
CERTAIN: Terms = {frozenset(): Term(1.0, TRUE)}


class _Sum:
    """A factor that stands for terms which were added early."""


def factor(identity: Hashable, weight: float) -> Terms:
    return {frozenset({(identity, 0)}): Term(weight, TRUE)} if weight else {}


def formula(literal: int) -> Terms:
    return {frozenset(): Term(1.0, literal)}


def both(circuit: Circuit, first: Terms, second: Terms) -> Terms:
    products = (
        {
            _joined(history, other): Term(
                weight * term.weight, circuit.all_of([literal, term.literal]), has_twins or term.has_twins
            )
        }
        for history, (weight, literal, has_twins) in first.items()
        for other, term in second.items()
    )
    return either(circuit, products)


def either(circuit: Circuit, alternatives: Iterable[Terms]) -> Terms:
    grouped: dict[History, list[Term]] = {}
    for terms in alternatives:
        for history, term in terms.items():
            if term.literal != FALSE and term.weight:
                grouped.setdefault(history, []).append(term)
    merged = {
        history: Term(
            terms[0].weight, circuit.any_of(term.literal for term in terms), _has_twins(history, terms)
        )
        for history, terms in grouped.items()
    }
    if len(merged) <= 2 or (len(merged) <= MAX_TERMS and not any(map(_has_sum, merged))):
        return merged
    # Named branches double the terms at each step, so they are added early, into one new factor.
    plain = {history: merged.pop(history) for history in CERTAIN if history in merged}
    return {**plain, frozenset({(_Sum(), 0)}): total(circuit, merged)}


def total(circuit: Circuit, terms: Terms) -> Term:
    """One term for the sum. A new variable picks each alternative, as often as its weight says."""
    by_literal: dict[int, float] = {}
    for history, (weight, literal, _) in terms.items():
        including = (term.literal ^ 1 for other, term in terms.items() if other < history)
        if (literal := circuit.all_of([literal, *including])) != FALSE:
            by_literal[literal] = by_literal.get(literal, 0.0) + weight
    result = Term(0.0, FALSE)
    for literal, weight in by_literal.items():
        whole = result.weight + weight
        pick = circuit.variable((weight / whole, result.weight / whole))
        result = Term(whole, circuit.choice(pick, literal, result.literal))
    return result._replace(has_twins=any(term.has_twins for term in terms.values()))


def is_plain_sum(terms: Terms) -> bool:
    """Whether there is only one way to read the total."""
    return len(terms) < 2 or all(
        term.literal == TRUE and not any(other < history for other in terms)
        for history, term in terms.items()
    )


def _has_twins(history: History, terms: list[Term]) -> bool:
    is_repeated = len({term.literal for term in terms}) < len(terms)
    return (bool(history) and is_repeated) or any(term.has_twins for term in terms)


def _has_sum(history: History) -> bool:
    return any(isinstance(identity, _Sum) for identity, _ in history)


def _joined(first: History, second: History) -> History:
    joined = set(second)
    for identity, times in first:
        while (identity, times) in joined:
            times += 1
        joined.add((identity, times))
    return frozenset(joined)
