"""What a radio measures: of one packet, and of the channel over a window of slots."""

from __future__ import annotations

from typing import NamedTuple


class Reception(NamedTuple):
    """What a node measured of one packet: its received power in watts, and its SINR."""

    signal: float
    sinr: float


class Reading(NamedTuple):
    """What a node sensed over some slots. The *level* of a slot is all power there, with the noise.

    Attributes:
        slots: The slots in which the node listened, which are those in which it did not transmit.
        busy: How many of those had a level above the threshold.
        mean: The mean level in watts, or 0 if it never listened.
        peak: The highest level in watts, or 0 if it never listened.
    """

    slots: int
    busy: int
    mean: float
    peak: float


def reading_of(window: tuple[int, ...], noise: float) -> Reading:
    """Convert the kernel's record of a sensing window to a Reading."""
    _, start, stop, sent, busy, threshold, total, peak = window
    if not (slots := stop - start - sent):
        return Reading(0, 0, 0.0, 0.0)
    busy = slots if noise > threshold else busy
    # A named tuple's own constructor takes as long as all of the rest.
    return tuple.__new__(Reading, (slots, busy, noise + total / slots, noise + peak))
