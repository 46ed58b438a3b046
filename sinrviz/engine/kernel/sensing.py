"""Summing the level at a node over a window of slots. The live run and the replay both ask here.

A slot in which nothing is on the air adds nothing, so it need not be visited.
"""

from typing import Any

import numpy as np

from sinrviz.engine.kernel import channel
from sinrviz.engine.kernel.jit import inner, kernel
from sinrviz.engine.medium import Medium
from sinrviz.network import propagation
from sinrviz.network.radio import Floats, Ints

_arriving = inner(propagation.arriving)


@inner
def listen(medium: Medium, air: Any, slot: int, windows: Any, sums: Floats) -> None:
    """Add a slot to the windows that hold it. `air` has the packets that may overlap it."""
    count = len(air)
    if not (medium.lag or medium.fades or len(medium.squares)):
        _listen_plainly(medium, air, slot, windows)
        return
    for window in windows:
        if not window.start <= slot < window.stop:
            continue
        node, first, later, last = window.node, 0, count, count
        if medium.lag:
            first, later, last = _around(air, slot, medium.nodes[node].phase)
        rows = first, later, last
        power = channel.highest_sum(medium, air, rows, -1, node, medium.fades, sums)[0]
        _add(window, power, channel.is_sending(air, (first, later), node), medium.noise)


@inner
def _listen_plainly(medium: Medium, air: Any, slot: int, windows: Any) -> None:
    """The same sums in the paper's model, where the loop has nothing else to ask and is quicker."""
    nodes, least, alpha = medium.nodes, medium.least_square, medium.alpha
    for window in windows:
        if window.start <= slot < window.stop:
            x, y, power, sending = nodes[window.node].x, nodes[window.node].y, 0.0, False
            for j in range(len(air)):
                sender = nodes[np.uint64(air[j].node)]
                square = (x - sender.x) * (x - sender.x) + (y - sender.y) * (y - sender.y)
                power += _arriving(air[j].power, max(square, least), alpha)
                sending |= air[j].node == window.node
            _add(window, power, sending, medium.noise)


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
    """How many packets end by the start of a node's slot, begin by then, and begin by its end."""
    first = later = last = 0
    for packet in air:
        first += (packet.slot, packet.phase) <= (slot - 1, phase)
        later += (packet.slot, packet.phase) <= (slot, phase)
        last += (packet.slot, packet.phase) < (slot + 1, phase)
    return first, later, last


@kernel
def listen_again(medium: Medium, air: Any, slots: Ints, windows: Any, sums: Floats) -> None:
    """Add rows of (slot, the first packet that overlaps it, one past the last)."""
    moves = 0
    for row in range(len(slots)):
        moves = channel.make_moves(medium, moves, slots[row, 0])
        listen(medium, air[slots[row, 1] : slots[row, 2]], slots[row, 0], windows, sums)
