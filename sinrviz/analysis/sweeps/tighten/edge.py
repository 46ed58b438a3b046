"""Finding the value of an algorithm's parameter at which too many runs start to fail.

For example: how high can the sending probability be if 95% of runs must succeed? Bisection gives a
rough answer, which lucky runs can bias. So a few values around that answer (the *ladder*) are run
again with fresh seeds. Those runs give the final estimate and a confidence interval for it.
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
    """The range of values to try for one protocol parameter, to see where runs start to fail.

    The field `cautious` is the safe end of the range, and the field `boldest` is the risky end.
    """

    constant: str
    paper: float
    cautious: float
    boldest: float
    limit: str
    allows: Callable[[float], bool]


def most_runs(seeds: int) -> int:
    """Return an upper bound on the number of simulations that tuning one parameter takes.

    `seeds` is how many runs the user wants for each value that is tried.
    """
    return _BISECTIONS * min(seeds, _MOST_PILOT_SEEDS) + len(_RUNGS) * seeds


def find_edge(axis: Axis, rate: float, seeds: int, measure: Measure) -> Margin:
    trials = measure(_ladder(axis, _bisect(axis, rate, seeds, measure)), range(seeds))
    # Each scan stops at the first value in doubt, so it needs no correction for multiple testing.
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
    """Estimate how far a parameter can be pushed before the success rate drops below `rate`.

    Each trial holds the results of several runs with one value of the parameter. The trials go from
    the safest value to the most aggressive one. Return the last value that seems to achieve `rate`,
    or None if no value does. A single trial may have been lucky or unlucky, so the earlier trials
    count towards that decision too.
    """
    surplus, best, value = 0.0, 0.0, None
    for trial in trials:
        # This total rises while the success rate beats `rate`, so its peak marks the cutoff.
        surplus += trial.successes - rate * trial.runs
        if surplus >= best - 1e-9:
            best, value = surplus, trial.value
    return value
