"""Confidence intervals and significance tests, all at the 95% level."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

#: The chance of error that each end of an interval may have.
TAIL = 0.025
_NORMAL_QUANTILE = 1.959963984540054


def wilson_interval(successes: int, runs: int) -> tuple[float, float]:
    spread = _NORMAL_QUANTILE**2
    centre = (successes + spread / 2) / (runs + spread)
    variance = successes * (runs - successes) / runs + spread / 4
    half = _NORMAL_QUANTILE * math.sqrt(variance) / (runs + spread)
    return (centre - half if successes else 0.0), (centre + half if successes < runs else 1.0)


def mean_interval(values: Sequence[float]) -> tuple[float, float, float]:
    """Return (mean, low, high), where low and high bound the 95% confidence interval.

    With only one value, both bounds are NaN.
    """
    sample = np.array(values, dtype=np.float64)
    mean, count = float(sample.mean()), len(sample)
    if count < 2:
        return mean, math.nan, math.nan
    half = student_quantile(count - 1) * float(sample.std(ddof=1)) / math.sqrt(count)
    return mean, mean - half, mean + half


@cache
def student_quantile(freedom: int) -> float:
    """Return the 97.5% quantile of Student's t with `freedom` degrees of freedom (ν).

    With t = √ν tan θ, the density of θ is proportional to cos^(ν−1) θ. That is integrated
    numerically.
    """
    # The density is negligible beyond 12 standard deviations.
    angles = np.linspace(0, min(math.pi / 2, 12 / math.sqrt(freedom)), 20_001)
    density = np.cos(angles) ** (freedom - 1)
    area = np.concatenate([[0], np.cumsum(density[1:] + density[:-1])])
    return math.sqrt(freedom) * math.tan(np.interp((1 - 2 * TAIL) * area[-1], area, angles))


def surely_above(successes: int, runs: int, rate: float) -> bool:
    """Return whether we can be 97.5% sure that the true success rate is above `rate`."""
    return _chance_of_at_most(runs - successes, runs, 1 - rate) <= TAIL  # exact binomial test


def surely_below(successes: int, runs: int, rate: float) -> bool:
    return _chance_of_at_most(successes, runs, rate) <= TAIL


def runs_to_show(rate: float) -> int:
    """Return how many runs must all succeed to be 95% sure the success rate is above `rate`."""
    return math.ceil(math.log(TAIL) / math.log(rate))


def _chance_of_at_most(count: int, runs: int, chance: float) -> float:
    if chance >= 1:
        return float(count >= runs)
    return sum(
        math.exp(
            math.lgamma(runs + 1)
            - math.lgamma(hits + 1)
            - math.lgamma(runs - hits + 1)
            + hits * math.log(chance)
            + (runs - hits) * math.log1p(-chance)
        )
        for hits in range(count + 1)
    )
