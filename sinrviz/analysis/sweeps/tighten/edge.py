"""Finding how far an algorithm's parameter can be pushed before too many runs fail.

The success rate of the runs must stay at or above a target, such as 95%. The search has three
steps:

- Bisection gives a rough estimate of the limit. Lucky runs can bias this estimate.
- A few values around the estimate (the *ladder*) are run with fresh seeds.
- Two scans of the ladder give the two ends of a confidence interval for the limit.

One scan starts at the safest value, and continues while the success rate is significantly above the
target. The other scan starts at the riskiest value, and continues while the rate is significantly
below the target. Each scan stops at its first failed test, so it needs no correction for multiple
testing.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from sinrviz.analysis.sweeps.statistics import surely_above, surely_below
from sinrviz.analysis.sweeps.tighten.tightness import Margin, Trial

#: A function that runs each of some values with each of some seeds, and counts the valid runs.
Measure = Callable[[Sequence[float], range], list[Trial]]

_BISECTIONS = 7
_MOST_PILOT_SEEDS = 20
#: The bisection's seeds are far from those of the final test, which start at 0.
_FIRST_PILOT_SEED = 2**32
#: The values to test, as steps of a factor 2^(1/4) from the bisection's result.
_RUNGS = (-16, -8, -4, -2, -1, 0, 1, 2, 4, 8, 16)


@dataclass(frozen=True)
class Axis:
    """The range of a protocol parameter to search, for the value at which runs start to fail.

    The field `cautious` is the safe end of the range, and the field `boldest` is the risky end.
    """

    constant: str
    paper: float
    cautious: float
    boldest: float
    limit: str
    allows: Callable[[float], bool]


def most_runs(seeds: int) -> int:
    """Return the most simulations needed to find the parameter value at which runs start to fail.

    The search estimates that value by bisection, then tests nearby values with `seeds` runs each.
    """
    return _BISECTIONS * min(seeds, _MOST_PILOT_SEEDS) + len(_RUNGS) * seeds


def find_edge(axis: Axis, rate: float, seeds: int, measure: Measure) -> Margin:
    trials = measure(_ladder(axis, _bisect(axis, rate, seeds, measure)), range(seeds))
    above = list(takewhile(lambda t: surely_above(t.successes, t.runs, rate), trials))
    below = list(takewhile(lambda t: surely_below(t.successes, t.runs, rate), trials[::-1]))
    value = _best_cutoff(trials, rate)
    limit = None
    if not below and value is not None:
        last = trials[-1].value
        why = axis.limit if last == axis.boldest else "the ladder of values ends"
        limit = f"at {axis.constant} = {last:g} {why}"
    return Margin(
        axis.constant,
        axis.paper,
        value,
        safe=above[-1].value if above else None,
        unsafe=below[-1].value if below else None,
        limit=limit,
        trials=tuple(trials),
    )


def _bisect(axis: Axis, rate: float, seeds: int, measure: Measure) -> float:
    pilot = range(_FIRST_PILOT_SEED, _FIRST_PILOT_SEED + min(seeds, _MOST_PILOT_SEEDS))
    good, bad = axis.cautious, axis.boldest
    for _ in range(_BISECTIONS):
        middle = math.sqrt(good * bad)
        (trial,) = measure([middle], pilot)
        good, bad = (middle, bad) if trial.successes / trial.runs >= rate else (good, middle)
    return math.sqrt(good * bad)


def _ladder(axis: Axis, centre: float) -> list[float]:
    rising = axis.boldest > axis.cautious
    step, within = (2**0.25, min) if rising else (2**-0.25, max)
    # Three digits, so that a user can type a result back in.
    rungs = (within(float(f"{centre * step**rung:.3g}"), axis.boldest) for rung in _RUNGS)
    return [value for value in dict.fromkeys(rungs) if axis.allows(value)]


def _best_cutoff(trials: Sequence[Trial], rate: float) -> float | None:
    """Estimate the riskiest value of a parameter at which the success rate is at least `rate`.

    `trials` has a batch of runs for each value, from the safest to the riskiest. A running total
    of (successes − `rate` × runs) rises while the batches beat `rate`, and falls afterwards. Return
    the parameter value at which the total peaks, or None if the total is always negative.
    """
    surplus, best, value = 0.0, 0.0, None
    for trial in trials:
        surplus += trial.successes - rate * trial.runs
        if surplus >= best - 1e-9:
            best, value = surplus, trial.value
    return value
