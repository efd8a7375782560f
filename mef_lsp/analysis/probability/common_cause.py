"""The four models of common-cause failure."""

from __future__ import annotations

from math import comb, fsum, prod

from mef_lsp.analysis.probability.budget import NoNumber

PHI_TOLERANCE = 1e-4


def lowest_level(model: str | None, size: int) -> int | None:
    """The level of a group's first factor. None for an unknown model."""
    return {"beta-factor": size, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}.get(model or "")


def level_shares(model: str | None, size: int, factors: list[tuple[int | None, float]]) -> dict[int, float]:
    """For each level k, the share of a member's total probability that goes to one event of exactly k members.

    A factor without a level follows the one before it. Levels above the last factor do not occur.
    """
    lowest = lowest_level(model, size)
    if lowest is None:
        raise NoNumber("has no known model")
    if size < 2:
        raise NoNumber("has fewer than two members")
    if any(not 0 <= factor <= 1 for _, factor in factors):
        raise NoNumber("has a factor outside [0, 1]")
    if model == "beta-factor" and len(factors) == 1:
        return {1: 1 - factors[0][1], size: factors[0][1]}
    by_level: dict[int, float] = {}
    level = lowest - 1
    for stated, factor in factors:
        level = level + 1 if stated is None else stated
        by_level[level] = factor
    levels = range(lowest, lowest + len(factors))
    if not factors or sorted(by_level) != list(levels) or levels[-1] > size:
        raise NoNumber("has factors that do not fit its model and its members")

    if model == "MGL":
        return {
            k: prod(by_level[i] for i in range(2, k + 1))
            * (1 - by_level.get(k + 1, 0))
            / comb(size - 1, k - 1)
            for k in range(1, levels[-1] + 1)
        }
    if model == "phi-factor":
        if abs(fsum(by_level.values()) - 1) > PHI_TOLERANCE:
            raise NoNumber("has phi factors that do not sum to 1")
        return by_level
    total = fsum(k * alpha for k, alpha in by_level.items())
    if not total:
        raise NoNumber("has only alpha factors of 0")
    return {k: k * alpha / total / comb(size - 1, k - 1) for k, alpha in by_level.items()}
