"""Carrier sensing: summing the power that reaches a node over a range of slots.

Both the simulation and the replay of a run use this. A slot without transmissions adds nothing to
the sums, so callers may skip it.
"""

from typing import Any

from sinrviz.engine.kernel import channel
from sinrviz.engine.kernel.jit import inner, kernel
from sinrviz.engine.kernel.medium import Medium
from sinrviz.network.radio import Floats, Ints


@inner
def listen(medium: Medium, air: Any, slot: int, windows: Any, sums: Floats) -> None:
    """Update the nodes' carrier-sensing measurements with the power received in `slot`.

    Each entry of `windows` is one node's measurement over an interval of slots. Only measurements
    whose interval includes `slot` are updated. `air` holds the packets that may overlap the slot,
    and `sums` is scratch space.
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
    """Find the packets in `air` that overlap in time with one slot of a listening node.

    The listener's slots start late by `phase`, a fraction of a slot. `air` is sorted by start time.
    Return (a, b, c): `air[a:b]` are on the air as the slot starts, and `air[b:c]` start during it.
    """
    first = later = last = 0
    for packet in air:
        first += (packet.slot, packet.phase) <= (slot - 1, phase)
        later += (packet.slot, packet.phase) <= (slot, phase)
        last += (packet.slot, packet.phase) < (slot + 1, phase)
    return first, later, last


@kernel
def listen_again(medium: Medium, air: Any, slots: Ints, windows: Any, sums: Floats) -> None:
    """Recompute how much power some nodes sensed on the channel during a recorded run.

    Each record in `windows` names a node and the slots in which it listened. The results are
    written into these records. `air` lists the packets that were sent. `sums` is scratch space.

    `slots` is a table with three columns: a slot to replay, and the start and end of the slice of
    `air` that may overlap that slot.
    """
    moves = 0
    for row in range(len(slots)):
        moves = channel.make_moves(medium, moves, slots[row, 0])
        listen(medium, air[slots[row, 1] : slots[row, 2]], slots[row, 0], windows, sums)
