"""Estimating how much memory a run takes, from the sizes of its arrays."""

from __future__ import annotations

import sys
from collections import Counter

import numpy as np

from sinrviz.engine.record.run import Run
from sinrviz.engine.record.tables import Table

_SAMPLE = 400


def bytes_of(run: Run) -> int:
    """Return roughly how many bytes a run takes, including its cached lookup arrays."""
    replay = vars(run).get("replay")
    holders = [run, *vars(run).values(), *vars(run).get("_watched", {}).values()]
    holders += [run.trace and run.trace.actions, replay and vars(replay).get("traffic")]
    return sum(map(array_bytes, holders))


def array_bytes(holder: object) -> int:
    """Return the total size in bytes of an object's NumPy array attributes.

    For a `Table`, the estimated size of its strings is added.
    """
    total = 0
    for array in list(getattr(holder, "__dict__", {}).values()):
        if isinstance(array, np.ndarray):
            total += array.nbytes
            if array.dtype == object and isinstance(holder, Table):
                step = len(array) // _SAMPLE + 1
                sample = array[::step]
                met = Counter(map(id, sample))
                # What an even sample holds twice is shared, and stands for no others.
                total += step * sum(sys.getsizeof(item) for item in sample if met[id(item)] == 1)
    return total
