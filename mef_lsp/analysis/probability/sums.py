"""The rule for adding up paths, applied from the end of a walk back to its start.

At a fork, paths that collect no factor from there on are ORed. Otherwise they are alternatives, and are added. The rule
looks only at what the paths do, never at where their text stands or at whether two values are equal.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.probability.caveats import Caveats
from mef_lsp.analysis.probability.circuit import FALSE, TRUE, Circuit
from mef_lsp.analysis.probability.flavours import PLAIN, Flavours

BARE_PATH = "A path without any factor is added to paths that have one, so it counts with the factor 1."
TWO_FREQUENCIES = "A path multiplies two frequencies, so the unit is only that of the first."
BACKWARD_FACTOR = (
    "Backward flavours give a factor several values. Where ORed paths overlap, the largest counts."
)


class Way(NamedTuple):
    """ORed paths that send the same backward flavours to what was collected before them."""

    later: Flavours
    weight: float
    literal: int


class Summand(NamedTuple):
    ways: tuple[Way, ...]  # ORed; several only until backward flavours have reached all that notices them
    unit: str | None = None


class Sum(NamedTuple):
    """The paths from some point on."""

    summands: Sequence[Summand]
    has_factor: bool = False  # one that counts at a fork
    has_bare_path: bool = True  # a path without such a factor
    own_factors: tuple[Hashable, ...] = ()  # those that the sequence collects alike on all its paths
    marks: int = 0  # caveats


def formula(literal: int, later: Flavours = PLAIN) -> Sum:
    return Sum([Summand((Way(later, 1.0, literal),))])


def factor(weight: float, unit: str | None, marks: int, own: Hashable = None) -> Sum:
    """`own` identifies a factor that multiplies its sequence's total, and so does not count at its forks."""
    summands = [Summand((Way(PLAIN, weight, TRUE),), unit)]
    return Sum(summands, True, False, (), marks) if own is None else Sum(summands, False, True, (own,), marks)


class Adder:
    def __init__(self, circuit: Circuit, caveats: Caveats) -> None:
        self._circuit = circuit
        self._caveats = caveats

    def preceded(self, rest: Sum, item_under: Callable[[Flavours], Sum]) -> Sum:
        """What is collected before the paths of `rest`, which depends on the backward flavours that they send."""
        all_of = self._circuit.all_of
        summands = []
        marks = rest.marks
        for ways, unit in rest.summands:
            items = [item_under(way.later) for way in ways]
            if len(items) > 1 and any(len(item.summands) != 1 for item in items):
                raise NoNumber(
                    "overlapping paths send different flavours back to a consequence that is a sum"
                )
            for item in items:
                marks |= item.marks
            for firsts in zip(*(item.summands for item in items), strict=True):
                products = [
                    Way(later, weight * first.weight, all_of([first.literal, literal]))
                    for (later, weight, literal), ((first,), _) in zip(ways, firsts, strict=True)
                ]
                if unit and firsts[0].unit:
                    marks |= self._caveats.marks([TWO_FREQUENCIES])
                summands.append(Summand(tuple(products), firsts[0].unit or unit))
        return Sum(
            summands,
            rest.has_factor or item.has_factor,
            rest.has_bare_path and item.has_bare_path,
            item.own_factors + rest.own_factors,
            marks,
        )

    def reflavoured(self, rest: Sum, change: Callable[[Flavours], Flavours]) -> Sum:
        summands = [
            Summand(self._ored(way._replace(later=change(way.later)) for way in ways), unit)
            for ways, unit in rest.summands
        ]
        return rest._replace(summands=summands)

    def fork(self, paths: Sequence[Sum]) -> Sum:
        if len(paths) == 1:
            return paths[0]
        marks = 0
        for each in paths:
            marks |= each.marks
        own = paths[0].own_factors
        if any(each.own_factors != own for each in paths):
            # The paths end in several sequences, whose factors are then no factors of the total.
            paths = [
                each._replace(has_factor=True, has_bare_path=False) if each.own_factors else each
                for each in paths
            ]
            own = ()
        summands = [summand for each in paths for summand in each.summands]
        if not any(each.has_factor for each in paths):
            ways = self._ored(way for summand in summands for way in summand.ways)
            return Sum([Summand(ways, summands[0].unit)], False, True, own, marks)
        has_bare_path = any(each.has_bare_path for each in paths)
        marks |= self._caveats.marks([BARE_PATH] * has_bare_path)
        return Sum(self._added(summands), True, has_bare_path, own, marks)

    def closed(self, total: Sum) -> Sum:
        """For the start of a walk, where backward flavours end: each summand becomes one way."""
        summands, marks = [], total.marks
        for ways, unit in total.summands:
            if len(ways) > 1:
                ways = self._ored(way._replace(later=PLAIN) for way in ways)
                marks |= self._caveats.marks([BACKWARD_FACTOR] * (len(ways) > 1))
            covered = FALSE
            for _, weight, literal in sorted(ways, key=lambda way: -way.weight):
                summands.append(
                    Summand((Way(PLAIN, weight, self._circuit.all_of([literal, covered ^ 1])),), unit)
                )
                covered = self._circuit.any_of([covered, literal])
        has_factor = total.has_factor or bool(total.own_factors)
        return Sum(summands, has_factor, total.has_bare_path and not total.own_factors, (), marks)

    def _ored(self, ways: Iterable[Way]) -> tuple[Way, ...]:
        alike: dict[tuple[Flavours, float], list[int]] = {}
        for later, weight, literal in ways:
            alike.setdefault((later, weight), []).append(literal)
        return tuple(Way(*key, self._circuit.any_of(literals)) for key, literals in alike.items())

    def _added(self, summands: list[Summand]) -> list[Summand]:
        weights: dict[tuple[Flavours, int, str | None], float] = {}
        merged = [each for each in summands if len(each.ways) > 1]
        for ((later, weight, literal),), unit in (each for each in summands if len(each.ways) == 1):
            weights[later, literal, unit] = weights.get((later, literal, unit), 0.0) + weight
        merged += [
            Summand((Way(later, weight, literal),), unit)
            for (later, literal, unit), weight in weights.items()
        ]
        return merged

    def folded(self, total: Sum) -> Sum:
        """The same value in one summand for each unit."""
        alike: dict[str | None, list[tuple[Way, ...]]] = {}
        for ways, unit in total.summands:
            alike.setdefault(unit, []).append(ways)
        return total._replace(
            summands=[
                Summand(self._folded(each) if len(each) > 1 else each[0], unit)
                for unit, each in alike.items()
            ]
        )

    def _folded(self, summands: list[tuple[Way, ...]]) -> tuple[Way, ...]:
        """New variables select one of the summands, each as often as its share of their weights."""
        circuit = self._circuit
        whole = 0.0
        chosen: dict[tuple[Flavours, float], int] = {}  # by the way's weight, as a share of its summand's
        for ways in summands:
            if weight := max(way.weight for way in ways):
                selector = circuit.variable((weight / (whole + weight), whole / (whole + weight)))
                own = {(way.later, way.weight / weight): way.literal for way in self._ored(ways)}
                chosen = {
                    key: circuit.choice(selector, own.get(key, FALSE), chosen.get(key, FALSE))
                    for key in {**chosen, **own}
                }
                whole += weight
        folded = tuple(Way(later, whole * share, literal) for (later, share), literal in chosen.items())
        return folded or (Way(PLAIN, 0.0, FALSE),)
