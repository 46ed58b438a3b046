"""A node's radio measurements: of one received packet, or of the channel over some slots."""

from __future__ import annotations

from typing import NamedTuple


class Reception(NamedTuple):
    """What a node measured of one packet: its received power in watts, and its SINR."""

    signal: float
    sinr: float


class Reading(NamedTuple):
    """The result of a node's carrier sensing over some slots.

    A slot's *level* is the total power that reaches the node in that slot, including noise. The
    node measures the level only in slots in which it does not transmit.

    Attributes:
        slots: The number of slots that were measured.
        busy: The number of measured slots with a level above the threshold.
        mean: The mean level in watts, or 0 if no slot was measured.
        peak: The highest level in watts, or 0 if no slot was measured.
    """

    slots: int
    busy: int
    mean: float
    peak: float


def reading_of(window: tuple[int, ...], noise: float) -> Reading:
    """Turn the simulator's raw totals for one carrier-sensing measurement into a `Reading`.

    The totals in `window` do not include noise, so the `noise` power is added here.
    """
    _, start, stop, sent, busy, threshold, total, peak = window
    if not (slots := stop - start - sent):
        return Reading(0, 0, 0.0, 0.0)
    busy = slots if noise > threshold else busy
    # A named tuple's own constructor takes as long as all of the rest.
    return tuple.__new__(Reading, (slots, busy, noise + total / slots, noise + peak))
