"""Summing the power that a node senses over a window of slots, in a run and in its replay.

A slot in which nothing is on the air adds nothing, so it need not be visited.
"""

from typing import Any

from sinrviz.engine.kernel import channel
from sinrviz.engine.kernel.jit import inner, kernel
from sinrviz.engine.kernel.medium import Medium
from sinrviz.network.radio import Floats, Ints


@inner
def listen(medium: Medium, air: Any, slot: int, windows: Any, sums: Floats) -> None:
    """Add one slot's power to each sensing window that includes it.

    `air` has the nearby packets.
    """
    rows = 0, len(air)
    if not (medium.lag or medium.fades or len(medium.squares)):
        for window in windows:
            if window.start <= slot < window.stop:
                power = channel.plain_sum(medium, air, rows, -1, window.node)
                _add(window, power, channel.is_sending(air, rows, window.node), medium.rule.noise)
        return
    for window in windows:
        if window.start <= slot < window.stop:
            node = window.node
            around = _around(air, slot, medium.nodes[node].phase)
            power = channel.highest_sum(medium, air, around, -1, node, medium.fades, sums)[0]
            _add(window, power, channel.is_sending(air, around[:2], node), medium.rule.noise)


@inner
def _add(window: Any, power: float, sending: bool, noise: float) -> None:
    if sending:
        window.sent += 1
    else:
        window.total += power
        window.peak = max(window.peak, power)
        window.busy += power + noise > window.threshold


@inner
def _around(air: Any, slot: int, phase: float) -> tuple[int, int, int]:
    """Count the packets that end by the start of a node's slot, begin by then, and begin by its
    end.
    """
    first = later = last = 0
    for packet in air:
        first += (packet.slot, packet.phase) <= (slot - 1, phase)
        later += (packet.slot, packet.phase) <= (slot, phase)
        last += (packet.slot, packet.phase) < (slot + 1, phase)
    return first, later, last


@kernel
def listen_again(medium: Medium, air: Any, slots: Ints, windows: Any, sums: Floats) -> None:
    """Add past slots to sensing windows. Each row of `slots` is a slot and its range of packets."""
    moves = 0
    for row in range(len(slots)):
        moves = channel.make_moves(medium, moves, slots[row, 0])
        listen(medium, air[slots[row, 1] : slots[row, 2]], slots[row, 0], windows, sums)
