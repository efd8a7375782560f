"""The standard and SCRAM read a histogram's bins differently, so between them its mean is written out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar

T = TypeVar("T")

NOTE = "Histograms are written as their means, since the two profiles read their bins differently."


def histogram_mean(profile: str, parts: Sequence[T], apply: Callable[[str, Sequence[T]], T]) -> T:
    """As `profile` reads it. `parts` are the lower bound, and then both arguments of each bin."""
    bounds, seconds = [parts[0], *parts[1::2]], parts[2::2]

    def total(terms: Sequence[T]) -> T:
        return apply("add", terms) if len(terms) > 1 else terms[0]

    bins = zip(seconds, pairwise(bounds), strict=True)
    if profile == "scram":
        weighted = [apply("mul", [weight, apply("mean", ends)]) for weight, ends in bins]
        return apply("div", [total(weighted), total(seconds)])
    weighted = [apply("mul", [value, apply("sub", [high, low])]) for value, (low, high) in bins]
    return apply("div", [total(weighted), apply("sub", [bounds[-1], bounds[0]])])
