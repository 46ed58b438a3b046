"""A node's radio measurements: of one received packet, or of the channel over some slots."""

from __future__ import annotations

from typing import Any, NamedTuple


class Reception(NamedTuple):
    """What a node measured of one packet: its received power in watts, and its SINR."""

    signal: float
    sinr: float


class Reading(NamedTuple):
    """What a node measured on the channel over some slots, after it called `Protocol.sense`.

    The node measures the total power that reaches it, including noise. It cannot measure in a slot
    in which it transmits.

    Attributes:
        slots: The number of slots that were measured.
        busy: The number of those slots in which the power was above the `threshold` of `sense`.
        mean: The mean power in watts, or 0 if no slot was measured.
        peak: The highest power in watts, or 0 if no slot was measured.
    """

    slots: int
    busy: int
    mean: float
    peak: float


def reading_from_totals(totals: tuple[Any, ...], noise: float) -> Reading:
    """Return the mean and peak power that a node measured while it listened to the channel.

    `totals` is a record of the sums that the simulator kept during the measurement. `noise` is
    added to both powers. The result also counts the measured slots and the busy slots.
    """
    # The powers are in watts. `total` and `peak` lack the noise. `sent` counts slots spent sending.
    _, start, stop, sent, busy, threshold, total, peak = totals
    if not (slots := stop - start - sent):
        return Reading(0, 0, 0.0, 0.0)
    busy = slots if noise > threshold else busy
    # A named tuple's own constructor takes as long as all of the rest.
    return tuple.__new__(Reading, (slots, busy, noise + total / slots, noise + peak))
