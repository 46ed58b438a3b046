"""What a radio measures: of one packet, and of the channel over a window of slots."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sinrviz.engine.kernel.medium import WINDOW, placed_at, records

if TYPE_CHECKING:
    from sinrviz.engine.record.run import Run

#: A window with more transmissions than this would take too long to read again for a view.
_MOST_TRANSMISSIONS = 500_000


class Reception(NamedTuple):
    """The watts that arrived of a packet, and its SINR as the log has it."""

    signal: float
    sinr: float


class Reading(NamedTuple):
    """What a node sensed. The *level* of a slot is the noise and all that arrives, in watts.

    `slots` counts the slots in which the node listened, which are those in which it did not
    transmit, and `busy` those of them with a level above the threshold. With none, `mean` and
    `peak` are 0.
    """

    slots: int
    busy: int
    mean: float
    peak: float


def reading_of(window: tuple[int, ...], noise: float) -> Reading:
    """From a row of `WINDOW`."""
    _, start, stop, sent, busy, threshold, total, peak = window
    if not (slots := stop - start - sent):
        return Reading(0, 0, 0.0, 0.0)
    busy = slots if noise > threshold else busy
    # A named tuple's own constructor takes as long as all of the rest.
    return tuple.__new__(Reading, (slots, busy, noise + total / slots, noise + peak))


class Sensed(NamedTuple):
    """A window from `start` up to `stop`, and its reading so far, unless that takes too long."""

    start: int
    stop: int
    threshold: float
    reading: Reading | None
    complete: bool


def reading_at(run: Run, node: int, slot: int) -> Sensed | None:
    """The last window that a node has begun by a slot, read up to and including that slot."""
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
    reading = reading_of(window[0].item(), medium.noise)
    return Sensed(start, stop, threshold, reading, until == stop)
