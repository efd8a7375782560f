"""Keeps rounding from deciding a comparison, `floor`, `ceil` or `mod`: 0.3 / 0.1 is 3 to a reader, but not in floats.

Each value carries a bound on its rounding error. What lies within that bound of an edge counts as on it.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ulp

COMPARISONS = frozenset({"eq", "df", "lt", "gt", "leq", "geq"})
_TO_WHOLE = frozenset({"floor", "ceil", "mod"})
_TRUTH_TESTS = frozenset({"not", "and", "or"})
_LINEAR = frozenset({"add", "sub", "neg", "abs", "mean", "uniform-deviate", "sin", "cos"})


def settled(tag: str, numbers: Sequence[float], errors: Sequence[float]) -> Sequence[float]:
    """The arguments of an operator, moved onto the edge that only rounding keeps them from."""
    if tag in COMPARISONS and abs(numbers[0] - numbers[1]) <= sum(errors):
        return [numbers[0], numbers[0]]
    if tag in _TO_WHOLE or tag in _TRUTH_TESTS:
        return list(map(nearly_whole, numbers, errors))
    return numbers


def nearly_whole(number: float, error: float) -> float:
    return float(round(number)) if abs(number - round(number)) <= error else number


def shortest(number: float, error: float) -> float:
    """The decimal with the fewest digits that the number may stand for."""
    candidates = (float(f"{number:.{digits}g}") for digits in range(1, 18))
    return next(each for each in candidates if abs(each - number) <= error)


def error_of(tag: str, numbers: Sequence[float], errors: Sequence[float], result: float) -> float:
    """A bound on the rounding error of an operator's result, given those of its arguments."""
    if tag in COMPARISONS or tag in _TO_WHOLE or tag in _TRUTH_TESTS:
        return 0.0
    if tag in ("min", "max"):
        return errors[numbers.index(result)]
    # Reading a decimal number rounds it too, which counts once it is computed with.
    bounds = [error + ulp(number) for number, error in zip(numbers, errors, strict=True)]
    if tag in _LINEAR:
        return sum(bounds) + ulp(result)
    relative = sum(bound / abs(number) for number, bound in zip(numbers, bounds, strict=True) if number)
    return 2 * (abs(result) * relative + ulp(result))
