"""What a target asks of the solver, and how the answers become its result."""

from __future__ import annotations

from collections.abc import Mapping
from math import fsum, inf, isfinite
from typing import NamedTuple

from mef_lsp.analysis.probability.budget import Outcome
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import PartValue, PhaseValue, Result

ABOVE_ONE = (
    "It exceeds 1, so it is no probability: a factor is a frequency without a unit, or added paths overlap."
)
_ROUNDING = 1e-9


class Term(NamedTuple):
    weight: float  # the product of the factors, in the unit of its part
    root: int  # a literal in the circuit of the Problems that stated it


class Part(NamedTuple):
    """A gate, a sequence, or what one initiating event gives to a consequence group.

    Its value is the sum of each term's weight times the probability of its root.
    """

    target: Target  # in a group: the group, with this part's initiating event and tree
    terms: tuple[Term, ...]
    unit: str | None = None

    def value(self, outcomes: Mapping[int, Outcome]) -> Outcome:
        products = []
        for weight, root in self.terms:
            outcome = outcomes[root]
            if outcome.probability is None:
                return outcome
            products.append(weight * outcome.probability)
        return _total(products)


class PhaseStatement(NamedTuple):
    unsolved: PhaseValue  # it has a reason if the phase has no number
    parts: tuple[Part, ...]


class Statement(NamedTuple):
    """The value is the sum of the parts, unless `unsolved` gives a reason why they cannot be added."""

    unsolved: Result  # all that is known before solving
    parts: tuple[Part, ...]
    phases: tuple[PhaseStatement, ...] = ()

    @property
    def all_parts(self) -> list[Part]:
        return [*self.parts, *(part for phase in self.phases for part in phase.parts)]

    @property
    def roots(self) -> list[int]:
        """The literals whose outcomes `result` needs, once each."""
        return list(dict.fromkeys(term.root for part in self.all_parts for term in part.terms))

    def result(self, outcomes: Mapping[int, Outcome]) -> Result:
        unsolved = self.unsolved
        value, reason = _sum_of(self.parts, outcomes, unsolved.reason)
        parts = tuple(
            PartValue(part.target.initiating_event.name, part.value(outcomes).probability, part.unit)
            for part in self.parts
            if part.target.initiating_event and len(self.parts) > 1
        )
        phases = tuple(
            PhaseValue(*phase[:3], *_sum_of(phase_parts, outcomes, phase.reason))
            for phase, phase_parts in self.phases
        )
        is_above_one = value is not None and not unsolved.unit and value > 1 + _ROUNDING
        caveats = (*unsolved.caveats, ABOVE_ONE) if is_above_one else unsolved.caveats
        return unsolved._replace(value=value, reason=reason, caveats=caveats, phases=phases, parts=parts)


def _sum_of(
    parts: tuple[Part, ...], outcomes: Mapping[int, Outcome], reason: str | None
) -> tuple[float | None, str | None]:
    if reason:
        return None, reason
    values = []
    for part in parts:
        outcome = part.value(outcomes)
        if outcome.probability is None:
            initiator = part.target.initiating_event if len(parts) > 1 else None
            return None, f"after {initiator.name}, {outcome.reason}" if initiator else outcome.reason
        values.append(outcome.probability)
    total = _total(values)
    return total.probability, total.reason


def _total(values: list[float]) -> Outcome:
    try:
        total = fsum(values)
    except OverflowError:
        total = inf
    return (
        Outcome(total)
        if isfinite(total)
        else Outcome(None, "the product of the factors is too large to compute")
    )
