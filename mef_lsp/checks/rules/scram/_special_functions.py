"""The regularised incomplete gamma and beta functions, which bound the samples of SCRAM's deviates."""

from __future__ import annotations

import math
from collections.abc import Callable

TINY = 1e-300
MOST_TERMS = 10_000


def upper_gamma(shape: float, x: float) -> float:
    """Q(shape, x), by a series that is quick for x below 1."""
    term = total = 1.0
    for index in range(1, MOST_TERMS):
        term *= x / (shape + index)
        total += term
        if term < 1e-17 * total:
            break
    return 1 - total * math.exp(shape * math.log(x) - x - math.lgamma(shape + 1))


def incomplete_beta(alpha: float, beta: float, x: float) -> float:
    """I_x(alpha, beta), for x strictly between 0 and 1."""
    if x > (alpha + 1) / (alpha + beta + 2):
        return 1 - _beta_tail(beta, alpha, 1 - x)
    return _beta_tail(alpha, beta, x)


def _beta_tail(alpha: float, beta: float, x: float) -> float:
    def numerator(index: int) -> float:
        half = index // 2
        factor = -(alpha + half) * (alpha + beta + half) if index % 2 else half * (beta - half)
        return factor * x / ((alpha + index - 1) * (alpha + index))

    log_beta = math.lgamma(alpha) + math.lgamma(beta) - math.lgamma(alpha + beta)
    front = math.exp(alpha * math.log(x) + beta * math.log1p(-x) - log_beta) / alpha
    return front / _continued_fraction(numerator)


def _continued_fraction(numerator: Callable[[int], float]) -> float:
    """1 + n(1) / (1 + n(2) / (1 + ...)), by Lentz's method."""
    value, upper, lower = 1.0, 1.0, 0.0
    for index in range(1, MOST_TERMS):
        term = numerator(index)
        upper = (1 + term / upper) or TINY
        lower = 1 / ((1 + term * lower) or TINY)
        value *= upper * lower
        if abs(upper * lower - 1) < 1e-15:
            break
    return value
