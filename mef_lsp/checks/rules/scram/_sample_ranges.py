"""How SCRAM judges an operator: by its arguments' values, and by the range that it expects of their samples.

All of it was learnt by experiment, from the ranges that SCRAM prints in its messages. They are not sound bounds
(`abs` is taken at the two ends only), but they decide whether a model loads.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import pairwise, product
from typing import NamedTuple

from mef_lsp.analysis.operators import SCRAM_OPERATORS
from mef_lsp.checks.rules.scram._special_functions import incomplete_beta, upper_gamma
from mef_lsp.checks.rules.scram.sample_range import LIFE_DISTRIBUTIONS, Sample

FOLDED = frozenset({"add", "sub", "mul", "div", "min", "max", "and", "or"})
FIXED_RANGES = {
    **dict.fromkeys(LIFE_DISTRIBUTIONS, (0.0, 1.0)),
    **dict.fromkeys(("sin", "cos"), (-1.0, 1.0)),
    **dict.fromkeys(("asin", "atan"), (-math.pi / 2, math.pi / 2)),
    "acos": (0.0, math.pi),
}


def point(value: float) -> Sample:
    return Sample(value, value, value)


# The comparisons below are written so that NaN passes or fails as it does in SCRAM.


def _may_be_zero(sample: Sample) -> bool:
    return not (sample.low > 0 or sample.high < 0 or (sample.excludes_low and sample.low == 0))


def _is_positive(sample: Sample) -> bool:
    return not sample.value <= 0 and sample.low >= 0 and not _may_be_zero(sample)


def _whole(number: float) -> int:
    """What a conversion to a 32-bit integer gives."""
    return int(number) if abs(number) < 2**31 else -(2**31)


def _is_modulus(sample: Sample) -> bool:
    low, high = _whole(sample.low), _whole(sample.high)
    return 0 not in (_whole(sample.value), low, high) and not low < 0 < high


class Demand(NamedTuple):
    wording: str
    holds: Callable[[Sample], bool]


POSITIVE = Demand("greater than 0", _is_positive)
NOT_NEGATIVE = Demand("0 or more", Sample.is_not_negative)
PROBABILITY = Demand("within [0, 1]", lambda sample: sample.is_within(0, 1))
SINE = Demand("within [-1, 1]", lambda sample: sample.is_within(-1, 1))
DIVISOR = Demand("other than 0", lambda sample: sample.value != 0 and not _may_be_zero(sample))
MODULUS = Demand("outside (-1, 1)", _is_modulus)
# The arguments of deviates are judged by their values alone.
ABOVE_ZERO = Demand("greater than 0", lambda sample: not sample.value <= 0)
ABOVE_ONE = Demand("greater than 1", lambda sample: not sample.value <= 1)
LEVEL = Demand("within (0, 1)", lambda sample: not (sample.value <= 0 or sample.value >= 1))
WEIGHT = Demand("0 or more", lambda sample: not sample.value < 0)
FREE = Demand("", lambda _: True)

DEMANDS: dict[tuple[str, int], tuple[Demand, ...]] = {
    ("log", 1): (POSITIVE,),
    ("log10", 1): (POSITIVE,),
    ("sqrt", 1): (NOT_NEGATIVE,),
    ("acos", 1): (SINE,),
    ("asin", 1): (SINE,),
    ("mod", 2): (FREE, MODULUS),
    ("exponential", 2): (NOT_NEGATIVE, NOT_NEGATIVE),
    ("GLM", 4): (PROBABILITY, POSITIVE, NOT_NEGATIVE, NOT_NEGATIVE),
    ("Weibull", 4): (POSITIVE, POSITIVE, NOT_NEGATIVE, NOT_NEGATIVE),
    ("periodic-test", 4): (POSITIVE, POSITIVE, NOT_NEGATIVE, NOT_NEGATIVE),
    ("periodic-test", 5): (POSITIVE, NOT_NEGATIVE, POSITIVE, NOT_NEGATIVE, NOT_NEGATIVE),
    ("periodic-test", 11): (
        *(POSITIVE, NOT_NEGATIVE, NOT_NEGATIVE, POSITIVE, NOT_NEGATIVE),
        *(PROBABILITY, POSITIVE, FREE, PROBABILITY, PROBABILITY, NOT_NEGATIVE),
    ),
    ("normal-deviate", 2): (FREE, ABOVE_ZERO),
    ("lognormal-deviate", 2): (FREE, ABOVE_ZERO),
    ("lognormal-deviate", 3): (ABOVE_ZERO, ABOVE_ONE, LEVEL),
    ("gamma-deviate", 2): (ABOVE_ZERO, ABOVE_ZERO),
    ("beta-deviate", 2): (ABOVE_ZERO, ABOVE_ZERO),
}


def unmet_demands(tag: str, arguments: Sequence[Sample | None]) -> Iterator[tuple[int, str]]:
    """The position of each argument that SCRAM refuses, and what it would have to be."""
    demands = DEMANDS.get((tag, len(arguments)), ())
    if tag == "div":
        demands = (FREE, *[DIVISOR] * len(arguments))
    elif tag == "histogram":
        demands = (FREE, *[FREE, WEIGHT] * len(arguments))
    for position, (demand, argument) in enumerate(zip(demands, arguments, strict=False)):
        if argument is not None and not demand.holds(argument):
            yield position, demand.wording
    known = [argument for argument in arguments if argument is not None]
    if len(known) == len(arguments):
        yield from _unmet_relations(tag, known)


def _unmet_relations(tag: str, arguments: list[Sample]) -> Iterator[tuple[int, str]]:
    if tag == "pow":
        base, exponent = arguments
        if (base.value == 0 or _may_be_zero(base)) and not _is_positive(exponent):
            yield 1, "greater than 0 where the base may be 0"
    elif tag in ("uniform-deviate", "histogram"):
        for before, position in pairwise([0, *range(1, len(arguments), 2)]):
            if arguments[before].value >= arguments[position].value:
                yield position, "greater than the bound before it"
    elif tag == "periodic-test" and len(arguments) == 11:
        period, duration = arguments[3], arguments[6]
        if duration.value > period.value or duration.high > period.low:
            yield 6, "no longer than the test interval"


def apply(tag: str, arguments: Sequence[Sample]) -> Sample:
    """The result of an operator whose arguments SCRAM accepts."""
    if tag in FOLDED:
        return reduce(lambda left, right: _at_the_ends(tag, (left, right)), arguments)
    values = [argument.value for argument in arguments]
    value = _compute(tag, values)
    if tag in FIXED_RANGES:
        return Sample(value, *FIXED_RANGES[tag])
    if tag == "mean":
        lows, highs = [argument.low for argument in arguments], [argument.high for argument in arguments]
        return Sample(value, _compute(tag, lows), _compute(tag, highs))
    if tag == "uniform-deviate":
        return Sample(value, values[0], values[1])
    if tag == "histogram":
        return Sample(value, values[0], values[-2])
    if tag == "normal-deviate":
        return Sample(value, value - 6 * values[1], value + 6 * values[1])
    if tag.endswith("-deviate"):
        try:
            high = _highest_sample(tag, *values)
        except OverflowError:
            high = math.inf
        except (ZeroDivisionError, ValueError):
            high = math.nan
        return Sample(value, 0.0, high, excludes_low=tag != "beta-deviate")
    return _at_the_ends(tag, arguments)


def choose(conditions: Sequence[Sample], results: Sequence[Sample]) -> Sample:
    """The result of `ite` or `switch`. The last result is the default."""
    taken = next(
        (result for test, result in zip(conditions, results, strict=False) if test.value), results[-1]
    )
    return Sample(taken.value, min(result.low for result in results), max(result.high for result in results))


def _highest_sample(tag: str, first: float, second: float, level: float | None = None) -> float:
    if tag == "gamma-deviate":
        return second / upper_gamma(first, 0.01)
    if tag == "beta-deviate":
        return 1 / incomplete_beta(first, second, 0.99)
    if level is None:
        return math.exp(first + 3 * second)
    from statistics import NormalDist

    sigma = math.log(second) / NormalDist().inv_cdf(level)
    return math.exp(math.log(first) - sigma * sigma / 2 + 3 * sigma)


def _at_the_ends(tag: str, arguments: Sequence[Sample]) -> Sample:
    corners = product(*((argument.high, argument.low) for argument in arguments))
    ends = [_compute(tag, corner) for corner in corners]
    return Sample(_compute(tag, [argument.value for argument in arguments]), min(ends), max(ends))


def _compute(tag: str, numbers: Sequence[float]) -> float:
    """As C computes it: infinity or NaN where Python raises."""
    if tag == "mod":
        numbers = [_whole(number) for number in numbers]
    elif tag in ("ceil", "floor") and not math.isfinite(numbers[0]):
        return numbers[0]
    forms = SCRAM_OPERATORS[tag]
    try:
        return float((forms.get(len(numbers)) or forms[None]).compute(*numbers))
    except OverflowError:
        return math.copysign(math.inf, numbers[0]) if tag == "sinh" else math.inf
    except (ArithmeticError, ValueError):
        return -math.inf if tag in ("log", "log10") and numbers[0] == 0 else math.nan
