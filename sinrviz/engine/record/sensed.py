"""Recomputing a node's carrier-sensing readings from a recorded run."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sinrviz.engine.authoring.readings import Reading, reading_from_totals
from sinrviz.engine.kernel.medium import WINDOW, placed_at, records
from sinrviz.engine.record.run import Run

#: A window with more transmissions than this would take too long to read again for a view.
_MOST_TRANSMISSIONS = 500_000


class Sensed(NamedTuple):
    """A node's measurement of the power on the channel, in slots `start` to `stop` − 1.

    `reading` has the mean and peak power, or is None if computing them would take too long. If the
    measurement is not yet `complete`, `reading` covers only the slots so far.
    """

    start: int
    stop: int
    threshold: float
    reading: Reading | None
    complete: bool


def reading_at(run: Run, node: int, slot: int) -> Sensed | None:
    """Return a node's latest measurement of the power on the channel, as of `slot`.

    If the measurement is still in progress in `slot`, it holds the reading so far. Return None if
    the node has not started any measurement by then.
    """
    from sinrviz.engine.kernel.sensing import listen_again

    own = run.senses.take(run.senses.rows_of(node))
    if not len(own := own.take(own.start <= slot)):
        return None
    starts = own.start + (np.minimum(own.last, slot) - own.start) // own.period * own.period
    row, replay = int(starts.argmax()), run.replay
    start, threshold = int(starts[row]), float(own.threshold[row])
    stop = start + int(own.slots[row])
    until, lag = min(stop, int(own.end[row]), slot + 1), replay.medium.lag
    if replay.traffic.expected(start, until) > _MOST_TRANSMISSIONS:
        return Sensed(start, stop, threshold, None, until == stop)
    air = replay.packets(start - lag, until + lag)[1]
    slots = np.unique(air["slot"][:, None] + np.arange(-lag, lag + 1))
    slots = slots[(slots >= start) & (slots < until)]
    rows = np.column_stack([slots, *np.searchsorted(air["slot"], [slots - lag, slots + lag + 1])])
    window = records(WINDOW, node=[node], start=start, stop=until, threshold=threshold)
    medium = placed_at(replay.medium, run.network, start)
    listen_again(medium, air, np.ascontiguousarray(rows), window, np.empty(len(air)))
    reading = reading_from_totals(window[0].item(), medium.rule.noise)
    return Sensed(start, stop, threshold, reading, until == stop)
