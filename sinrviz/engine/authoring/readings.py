"""What a radio measures: of one packet, and of the channel over a window of slots."""

from __future__ import annotations

from typing import NamedTuple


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
