"""Cutting a run into stills: stretches in which no node moves or changes its power."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sinrviz.engine import Run
from sinrviz.engine.record.memo import once_per_run
from sinrviz.engine.record.replay import Progress
from sinrviz.network.radio import Ints

# Each still costs a pass over all nodes, so a large network gets fewer of them.
_MOST_STILLS, _FEWEST_STILLS, _NODES_IN_ALL = 200, 8, 20_000


class Still(NamedTuple):
    """A period of a run in which no node moves or changes its power.

    `start` is its first slot. `run` is a copy of the run with only this period's transmissions.
    """

    start: int
    run: Run


def stills(run: Run) -> list[Still]:
    """Split a run into the periods in which no node moves or changes its power.

    If there are many, return an evenly spread sample of them.
    """
    return _sample(run) if run.network.with_what_ifs_applied.has_changes else [Still(0, run)]


def still_at(run: Run, slot: int) -> Run:
    """Return the part of a run around `slot` during which positions and powers stay the same."""
    if not run.network.with_what_ifs_applied.has_changes:
        return run
    starts = _starts(run)
    return _cut_out_still(run, starts, int(np.searchsorted(starts, slot, side="right")) - 1).run


def with_progress(run: Run, progress: Progress | None) -> list[tuple[Still, Progress]]:
    """Split a run into periods in which no node moves or changes power.

    Return (period, callback) pairs. Each callback passes its period's progress on to `progress`,
    scaled to the whole run.
    """
    found = stills(run)

    def share(number: int) -> Progress:
        return lambda done: progress((number + done) / len(found)) if progress else None

    return [(still, share(number)) for number, still in enumerate(found)]


def sampling_caveat(run: Run) -> str:
    """Return a warning if only part of the run was analysed, or else "".

    The run is analysed in periods during which all positions and powers stay fixed. If there are
    too many periods, only a sample of them is analysed.
    """
    if not run.network.with_what_ifs_applied.has_changes:
        return ""
    taken, total = len(stills(run)), len(_starts(run))
    text = f"Measured on {taken:,} of the run's {total:,} periods without a move or a new power."
    return text if taken < total else ""


def longest_chain(run: Run) -> float:
    """Return the length ℓ of the longest path of one-way links at any time in a run.

    It is infinite if one-way links form a cycle.
    """
    lengths = (still.run.network.longest_chain for still in stills(run))
    return max(math.inf if length is None else length for length in lengths)


@once_per_run
def _sample(run: Run) -> list[Still]:
    starts = _starts(run)
    most = min(max(_NODES_IN_ALL // run.network.n, _FEWEST_STILLS), _MOST_STILLS)
    numbers = np.linspace(0, len(starts) - 1, min(len(starts), most)).round().astype(np.int64)
    return [_cut_out_still(run, starts, number) for number in numbers.tolist()]


def _starts(run: Run) -> Ints:
    starts = run.network.with_what_ifs_applied.motion.starts
    return np.union1d([0], starts[starts < run.end])


def _cut_out_still(run: Run, starts: Ints, number: int) -> Still:
    start = int(starts[number])
    end = int(starts[number + 1]) if number + 1 < len(starts) else run.end
    spans = run.spans.take((run.spans.start < end) & (run.spans.end > start))
    # A span that began earlier goes on from the next turn of its lane.
    first = np.maximum(spans.start, start + (spans.start - start) % spans.stride)
    spans = replace(spans, start=first, end=np.minimum(spans.end, end))
    spans = spans.take(spans.start < spans.end)
    return Still(start, replace(run, network=run.network.at(start), spans=spans, end=end))
