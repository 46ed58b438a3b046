"""A node's radio measurements: of one received packet, or of the channel over some slots."""

from __future__ import annotations

from typing import NamedTuple


class Reception(NamedTuple):
    """What a node measured of one packet: its received power in watts, and its SINR."""

    signal: float
    sinr: float


class Reading(NamedTuple):
    """The result of a node's carrier sensing over some slots.

    A slot's *level* is the total power that reaches the node in that slot, including noise.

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
    """Summarise one carrier-sensing measurement: slots measured, slots busy, mean and peak power.

    `window` is the simulator's raw tally, which does not yet include the `noise` power.
    """
    _, start, stop, sent, busy, threshold, total, peak = window
    if not (slots := stop - start - sent):
        return Reading(0, 0, 0.0, 0.0)
    busy = slots if noise > threshold else busy
    # A named tuple's own constructor takes as long as all of the rest.
    return tuple.__new__(Reading, (slots, busy, noise + total / slots, noise + peak))
