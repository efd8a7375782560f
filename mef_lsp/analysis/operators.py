"""The operators of MEF expressions on plain numbers: what each computes, and which arguments it refuses."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from mef_lsp.analysis import periodic_test

# Complaint.kind
DIVISION_BY_ZERO = "division-by-zero"
DOMAIN = "domain"  # outside the domain of a mathematical function
NEGATIVE = "negative"  # a negative rate or time
PROBABILITY = "probability"  # an argument that is a probability lies outside [0, 1]
DISTRIBUTION = "distribution"  # any other bad argument of a built-in or deviate


class Complaint(NamedTuple):
    position: int
    kind: str
    message: str
    degenerate: bool = False  # a limiting case that still has a value


class Range(NamedTuple):
    """The values that an argument may take. An `edge` is allowed, but degenerate."""

    wording: str
    kind: str
    holds: Callable[[float], bool]
    edge: Callable[[float], bool] = lambda _: False


ANY = Range("", DISTRIBUTION, lambda _: True)
NOT_NEGATIVE = Range("must not be negative", NEGATIVE, lambda x: x >= 0)
BETTER_POSITIVE = Range("must not be negative", NEGATIVE, lambda x: x >= 0, lambda x: x == 0)
POSITIVE = Range("must be greater than 0", DISTRIBUTION, lambda x: x > 0)
SPREAD = Range("must not be negative", DISTRIBUTION, lambda x: x >= 0, lambda x: x == 0)
UNIT = Range("must lie in [0, 1]", PROBABILITY, lambda x: 0 <= x <= 1)
ERROR_FACTOR = Range("must be at least 1", DISTRIBUTION, lambda x: x >= 1, lambda x: x == 1)
LEVEL = Range("must lie strictly between 0 and 1", DISTRIBUTION, lambda x: 0 < x < 1)
SINE = Range("must lie in [-1, 1]", DOMAIN, lambda x: -1 <= x <= 1)
LOGARITHM = Range("must be greater than 0", DOMAIN, lambda x: x > 0)
ROOT = Range("must not be negative", DOMAIN, lambda x: x >= 0)

Arguments = Sequence[float | None]


class Operator(NamedTuple):
    compute: Callable[..., float]
    arguments: tuple[tuple[str, Range], ...] = ()
    relation: Callable[[Arguments], Iterator[Complaint]] | None = None
    complement: Callable[..., float] | None = None  # 1 - compute, without the cancellation

    def complaints(self, tag: str, numbers: Arguments) -> list[Complaint]:
        """What is wrong with the arguments. Unknown ones are None, and get the benefit of the doubt."""
        found = []
        for position, ((name, allowed), number) in enumerate(zip(self.arguments, numbers, strict=False)):
            if number is None:
                continue
            if not allowed.holds(number):
                message = f"The {name} of <{tag}> {allowed.wording}, but is {number:.12g}"
                found.append(Complaint(position, allowed.kind, message))
            elif allowed.edge(number):
                message = f"The {name} of <{tag}> is {number:g}, a degenerate case"
                found.append(Complaint(position, DISTRIBUTION, message, degenerate=True))
        if self.relation is not None and all(complaint.degenerate for complaint in found):
            found.extend(self.relation(numbers))
        return found


def _divisors(numbers: Arguments) -> Iterator[Complaint]:
    for position, number in enumerate(numbers):
        if position and number == 0:
            yield Complaint(position, DIVISION_BY_ZERO, "Division by zero")


def _modulus(numbers: Arguments) -> Iterator[Complaint]:
    if numbers[1] is not None and abs(numbers[1]) < 1:
        yield Complaint(1, DIVISION_BY_ZERO, "Division by zero: the whole part of the divisor of <mod> is 0")


def _power(numbers: Arguments) -> Iterator[Complaint]:
    base, exponent = numbers
    if base is None or exponent is None:
        return
    if base == 0 and exponent < 0:
        yield Complaint(1, DIVISION_BY_ZERO, "Division by zero: 0 is raised to a negative power")
    elif base == 0 and exponent == 0:
        yield Complaint(1, DOMAIN, "0 is raised to the power 0, which is taken as 1", degenerate=True)
    elif base < 0 and exponent % 1:
        yield Complaint(0, DOMAIN, f"The negative number {base:g} has no power {exponent:g}")


def _uniform_bounds(numbers: Arguments) -> Iterator[Complaint]:
    lower, upper = numbers
    if lower is not None and upper is not None and lower >= upper:
        message = f"The upper bound of <uniform-deviate>, {upper:g}, must exceed its lower bound, {lower:g}"
        yield Complaint(1, DISTRIBUTION, message, degenerate=lower == upper)


def _test_duration(numbers: Arguments) -> Iterator[Complaint]:
    period, duration = numbers[3], numbers[6]
    if period is not None and duration is not None and duration > period * (1 + periodic_test.SAME_INSTANT):
        yield Complaint(
            6, DISTRIBUTION, f"The test lasts {duration:g}, longer than its interval of {period:g}"
        )


def _bins(numbers: Arguments) -> Iterator[Complaint]:
    """The arguments are the lower bound, then each bin's upper bound and content."""
    for before, position in pairwise([0, *range(1, len(numbers), 2)]):
        lower, upper = numbers[before], numbers[position]
        if lower is not None and upper is not None and upper <= lower:
            message = f"The bounds of a histogram must increase, but {upper:g} follows {lower:g}"
            yield Complaint(position, DISTRIBUTION, message)


def _weighted_bins(numbers: Arguments) -> Iterator[Complaint]:
    yield from _bins(numbers)
    for position in range(2, len(numbers), 2):
        if (weight := numbers[position]) is not None and weight < 0:
            yield Complaint(
                position, DISTRIBUTION, f"The weight of a bin must not be negative, but is {weight:g}"
            )
    if all(weight == 0 for weight in numbers[2::2]):
        yield Complaint(2, DISTRIBUTION, "Every bin of the histogram has the weight 0")


def _mean_of_bin_values(lower: float, *bins: float) -> float:
    """The standard's reading: each bin holds a value, which is weighted by the bin's width."""
    widths = [right - left for left, right in pairwise([lower, *bins[::2]])]
    return math.fsum(map(operator.mul, widths, bins[1::2])) / math.fsum(widths)


def _mean_of_midpoints(lower: float, *bins: float) -> float:
    """SCRAM's reading: each bin holds the weight of its midpoint."""
    weights = bins[1::2]
    middles = [(left + right) / 2 for left, right in pairwise([lower, *bins[::2]])]
    return math.fsum(map(operator.mul, middles, weights)) / math.fsum(weights)


def _glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    total = rate + repair_rate
    if not total:
        return on_demand
    return min(1.0, on_demand * math.exp(-total * time) - rate / total * math.expm1(-total * time))


def _weibull_hazard(scale: float, shape: float, shift: float, time: float) -> float:
    try:
        return math.pow(max(0.0, time - shift) / scale, shape)
    except OverflowError:
        return math.inf


def _unary(function: Callable[[float], float], allowed: Range = ANY) -> Operator:
    return Operator(function, (("argument", allowed),))


TIME = ("time", NOT_NEGATIVE)
RATE = ("failure rate", BETTER_POSITIVE)
REPAIR_RATE = ("repair rate", NOT_NEGATIVE)
SCHEDULE = (("test interval", POSITIVE), ("time of the first test", NOT_NEGATIVE))
DEVIATION = ("standard deviation", SPREAD)
PLAIN_UNARY = ("atan", "cos", "cosh", "exp", "sin", "sinh", "tan", "tanh", "ceil", "floor")

# By tag, then by the number of arguments. None stands for one or more.
OPERATORS: dict[str, dict[int | None, Operator]] = {
    **{tag: {1: _unary(getattr(math, tag))} for tag in PLAIN_UNARY},
    "pi": {0: Operator(lambda: math.pi)},
    "neg": {1: _unary(operator.neg)},
    "abs": {1: _unary(abs)},
    "acos": {1: _unary(math.acos, SINE)},
    "asin": {1: _unary(math.asin, SINE)},
    "log": {1: _unary(math.log, LOGARITHM)},
    "log10": {1: _unary(math.log10, LOGARITHM)},
    "sqrt": {1: _unary(math.sqrt, ROOT)},
    "add": {None: Operator(lambda *terms: reduce(operator.add, terms))},
    "sub": {None: Operator(lambda *terms: reduce(operator.sub, terms))},
    "mul": {None: Operator(lambda *terms: math.prod(terms))},
    "div": {None: Operator(lambda *terms: reduce(operator.truediv, terms), relation=_divisors)},
    "min": {None: Operator(lambda *terms: min(terms))},
    "max": {None: Operator(lambda *terms: max(terms))},
    "mean": {None: Operator(lambda *terms: math.fsum(terms) / len(terms))},
    "mod": {2: Operator(lambda left, right: math.fmod(int(left), int(right)), relation=_modulus)},
    "pow": {2: Operator(math.pow, relation=_power)},
    "not": {1: Operator(operator.not_)},
    "and": {None: Operator(lambda *terms: all(terms))},
    "or": {None: Operator(lambda *terms: any(terms))},
    "eq": {2: Operator(operator.eq)},
    "df": {2: Operator(operator.ne)},
    "lt": {2: Operator(operator.lt)},
    "gt": {2: Operator(operator.gt)},
    "leq": {2: Operator(operator.le)},
    "geq": {2: Operator(operator.ge)},
    "exponential": {
        2: Operator(
            lambda rate, time: -math.expm1(-rate * time),
            (("failure rate", NOT_NEGATIVE), TIME),
            complement=lambda rate, time: math.exp(-rate * time),
        )
    },
    "GLM": {4: Operator(_glm, (("probability of failure on demand", UNIT), RATE, REPAIR_RATE, TIME))},
    "Weibull": {
        4: Operator(
            lambda *arguments: -math.expm1(-_weibull_hazard(*arguments)),
            (("scale", POSITIVE), ("shape", POSITIVE), ("time shift", NOT_NEGATIVE), TIME),
            complement=lambda *arguments: math.exp(-_weibull_hazard(*arguments)),
        )
    },
    "periodic-test": {
        4: Operator(periodic_test.instant_repair, (RATE, *SCHEDULE, TIME)),
        5: Operator(periodic_test.instant_test, (RATE, REPAIR_RATE, *SCHEDULE, TIME)),
        11: Operator(
            periodic_test.complete,
            (
                RATE,
                ("failure rate under test", NOT_NEGATIVE),
                REPAIR_RATE,
                *SCHEDULE,
                ("probability of failure due to the test", UNIT),
                ("test duration", BETTER_POSITIVE),
                ("availability under test", ANY),
                ("test coverage", UNIT),
                ("probability of a bad restart", UNIT),
                TIME,
            ),
            _test_duration,
        ),
    },
    "uniform-deviate": {2: Operator(lambda lower, upper: (lower + upper) / 2, relation=_uniform_bounds)},
    "normal-deviate": {2: Operator(lambda mean, _: mean, (("mean", ANY), DEVIATION))},
    "lognormal-deviate": {
        2: Operator(lambda mu, sigma: math.exp(mu + sigma * sigma / 2), (("location", ANY), DEVIATION)),
        3: Operator(
            lambda mean, *_: mean,
            (("mean", POSITIVE), ("error factor", ERROR_FACTOR), ("confidence level", LEVEL)),
        ),
    },
    "gamma-deviate": {2: Operator(operator.mul, (("shape", POSITIVE), ("scale", POSITIVE)))},
    "beta-deviate": {
        2: Operator(
            lambda alpha, beta: alpha / (alpha + beta),
            (("first shape", POSITIVE), ("second shape", POSITIVE)),
        )
    },
    "histogram": {None: Operator(_mean_of_bin_values, relation=_bins)},
}
SCRAM_OPERATORS: dict[str, dict[int | None, Operator]] = {
    **OPERATORS,
    "histogram": {None: Operator(_mean_of_midpoints, relation=_weighted_bins)},
}
BOOLEAN_OPERATORS = frozenset({"not", "and", "or", "eq", "df", "lt", "gt", "leq", "geq"})
