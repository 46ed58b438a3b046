"""Checking a run against two probability bounds from Fuchs and Wagner's coloring paper.

One is an upper bound on the summed sending probabilities of the nodes within a node's range. The
other is a lower bound on the chance that all nodes near a given node stay silent.
"""

from __future__ import annotations

import math
from functools import reduce

import numpy as np

from sinrviz.analysis.bounds.premises import channel_caveat, settings_caveat
from sinrviz.analysis.bounds.result import ROUNDING, Check, Claim, Worst
from sinrviz.analysis.bounds.sending import (
    PROXIMITY,
    is_far,
    regions,
    span_steps,
    transmission_region,
)
from sinrviz.analysis.bounds.steps import DRIFT, Envelope, higher
from sinrviz.analysis.bounds.stills import with_progress
from sinrviz.engine import Run
from sinrviz.engine.record.memo import once_per_run
from sinrviz.engine.record.replay import Progress
from sinrviz.network.radio import Floats, Ints

PROBABILITY_SUM = Claim(
    "probability_sum",
    "Probability sum",
    "In every slot, the transmission probabilities within each transmission region sum to at "
    "most γ (Definition 1; Lemmas 4 and 7).",
    by_still=True,
)
SILENT_PROXIMITY = Claim(
    "silent_proximity",
    "Silent proximity region",
    "In every slot, the chance that no node closer than 3R̄ to a node transmits is at least 1/4 "
    "(Lemma 2).",
    relation="≥",
    by_still=True,
)

# Stands in for −log 0, which a running sum could not take back. exp(−750) is exactly zero.
_CERTAIN = 750.0


def probability_sum(run: Run, progress: Progress) -> Check:
    gamma, papers = run.constants.get("gamma", run.network.gamma), run.network.gamma
    if math.isclose(gamma, papers, rel_tol=ROUNDING):
        premise = settings_caveat(run)
    else:
        premise = f"The bound is this run's γ = {gamma:.3g}; the paper's is {papers:.3g}."
    return PROBABILITY_SUM.judged(run, gamma, _probability_sums(run, progress)[0], premise)


def probability_curve(run: Run) -> tuple[Ints, Floats]:
    """Return a curve that shows how busy the busiest neighbourhood is at each time in a run.

    "Busy" is the sum of the sending probabilities of the nodes in one node's range. The result is
    two arrays: the slots at which the curve steps, and its height from each of those slots on.

    Some protocols send with one probability in even slots and another in odd slots. The curve then
    shows the higher of the two sums. If nodes move or change power very often, only evenly spread
    parts of the run are measured.
    """
    return _probability_sums(run)[1]


def probability_caveat(run: Run) -> str:
    """Return a warning if nodes send more often than Fuchs and Wagner's proofs allow, or else "".

    The proofs assume that the sending probabilities within any node's transmission range add up to
    at most `network.gamma`.
    """
    highest, gamma = _probability_sums(run)[0].value, run.network.gamma
    if highest <= gamma * (1 + ROUNDING):
        return ""
    return f"A probability sum reaches {highest:.3g}, above the paper's γ = {gamma:.3g}."


def silent_proximity(run: Run, progress: Progress) -> Check:
    if channel_caveat(run):
        return SILENT_PROXIMITY.left_out(run)
    found = (_least_silent(still.run, share) for still, share in with_progress(run, progress))
    loudest = reduce(higher, found)
    worst = loudest._replace(value=math.exp(-loudest.value))
    return SILENT_PROXIMITY.judged(run, 0.25, worst, probability_caveat(run))


def _least_silent(run: Run, progress: Progress) -> Worst:
    network = run.network
    with np.errstate(divide="ignore"):
        steps = span_steps(run, np.minimum(-np.log1p(-run.spans.probability), _CERTAIN))
    near = regions(network, PROXIMITY * network.max_range, lambda d: ~is_far(network, d))
    return steps.highest_sum(near, progress)


@once_per_run
def _probability_sums(
    run: Run, progress: Progress | None = None
) -> tuple[Worst, tuple[Ints, Floats]]:
    worst, stride = Worst(), int(run.spans.stride.max(initial=1))
    slots: list[Ints] = []
    values: list[Floats] = []
    for (start, part), share in with_progress(run, progress):
        steps = span_steps(part, part.spans.probability)
        envelope = Envelope(len(steps.slots))
        for node in range(run.network.n):
            share(node / run.network.n)
            moments, sums = steps.sums(transmission_region(part, node))
            envelope.add(moments, sums)
            worst = higher(worst, steps.peak(node, moments, sums))
        # In each still, each lane starts from nothing.
        turns, inside = np.arange(start, min(start + stride, part.end)), steps.slots < part.end
        slots += [turns, steps.slots[inside]]
        values += [np.zeros(len(turns)), envelope.values()[inside]]
    joined = np.concatenate(values)
    joined[joined < worst.value * DRIFT] = 0
    return worst, _highest_over_lanes(np.concatenate(slots), joined, stride, run.end)


def _highest_over_lanes(given: Ints, values: Floats, stride: int, end: int) -> tuple[Ints, Floats]:
    slots = np.union1d([0], given)
    highest = np.zeros(len(slots))
    remainders = given % stride
    for remainder in np.unique(remainders):
        own = remainders == remainder
        held = np.append(0.0, values[own])[np.searchsorted(given[own], slots, side="right")]
        np.maximum(highest, held, out=highest)
    changes = np.diff(highest, prepend=-1) != 0
    slots, highest = slots[changes], highest[changes]
    return (np.append(slots, end), np.append(highest, highest[-1])) if end else (slots, highest)
