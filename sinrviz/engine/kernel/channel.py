"""The radio channel: which packets overlap, how much power arrives, and who decodes.

Simulating, replaying and inspecting a run all use these functions, so their results are identical.
The array `air` holds the packets, sorted by slot, phase and sender. A sender's phase is its clock
offset, as a fraction of a slot. It is 0 if all nodes' slots are aligned.
"""

from typing import Any

import numpy as np

from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.kernel.medium import Medium
from sinrviz.engine.kernel.stream import fading_gain
from sinrviz.engine.kernel.walls import lengthening
from sinrviz.engine.record.tables import BUSY, COLLISION, DECODED, DROPPED, INTERFERENCE, VARYING
from sinrviz.network import decoding
from sinrviz.network.radio import Floats

_arriving, _ratio = inner(decoding.arriving), inner(decoding.sinr)
passes_threshold, _disturbs = inner(decoding.passes_threshold), inner(decoding.disturbs)


@inner
def on_air(air: Any, j: int, k: int) -> bool:
    """Return whether the packet `air[j]` is being sent at the instant when `air[k]` begins."""
    return bool(air[j].slot == air[k].slot - (air[j].phase > air[k].phase))


@inner
def overlapping(air: Any, count: int, i: int) -> tuple[int, int]:
    """Return (start, stop) such that `air[start:stop]` are the packets that overlap `air[i]`.

    `air` holds `count` packets, sorted by start time. The slice includes `air[i]` itself.
    """
    first, last = i, i + 1
    while first > 0 and on_air(air, first - 1, i):
        first -= 1
    while last < count and on_air(air, i, last):
        last += 1
    return first, last


@inner
def square_between(medium: Medium, sender: int, receiver: int) -> float:
    """Return the squared distance from a sender to a receiver, adjusted for obstacles.

    Walls and other losses count as extra distance. For example, a wall might make 10 m lose as much
    signal as 15 m of open space. The result is then 15².
    """
    # An unsigned index spares numba the test for one that counts from the end.
    v, w = medium.nodes[np.uint64(sender)], medium.nodes[np.uint64(receiver)]
    square = float((w.x - v.x) * (w.x - v.x) + (w.y - v.y) * (w.y - v.y))
    if not len(medium.squares):
        return square
    if not (v.away or w.away):
        return float(medium.squares[sender, receiver])
    # Going through all the walls is slow, so the result is kept until one of the two moves again.
    pair = min(sender, receiver) * len(medium.nodes) + max(sender, receiver) + 1
    cached = medium.cached_squares[pair & (len(medium.cached_squares) - 1)]
    if cached.pair != pair or cached.since != max(v.since, w.since):
        row, column = (v.away - 1, receiver) if v.away else (w.away - 1, sender)
        path, shadowing = (v.x, v.y, w.x, w.y), medium.shadowing[row, column]
        factor = lengthening(medium.walls, medium.slack, path, shadowing, medium.alpha)
        cached.pair, cached.since, cached.square = pair, max(v.since, w.since), square * factor
    return float(cached.square)


@inner
def may_hear(medium: Medium, sent: Any, receiver: int) -> bool:
    """Return whether a receiver is near enough to the sender to get the packet `sent`.

    Interference is not considered.
    """
    square = square_between(medium, sent.node, receiver)
    if square <= sent.reach * sent.reach:
        return True
    if not medium.hears_all:
        return False
    return bool(
        sent.power == VARYING or _arriving(sent.power, square, medium.alpha) >= medium.faintest
    )


@inner
def awake_throughout(medium: Medium, packet: Any, receiver: int) -> bool:
    phase = medium.nodes[np.uint64(receiver)].phase
    first, last = packet.slot - (phase > packet.phase), packet.slot + (phase < packet.phase)
    if medium.always_awake:
        return bool(first >= 0)
    for i in range(medium.nodes[receiver].awake, medium.nodes[receiver + 1].awake):
        if last < medium.awake[i, 1]:
            return bool(medium.awake[i, 0] <= first)
    return False


@inner
def concerns(medium: Medium, packet: Any, receiver: int) -> bool:
    """Return whether a receiver is within a packet's reach, and awake for all of the packet."""
    return bool(may_hear(medium, packet, receiver) and awake_throughout(medium, packet, receiver))


@inner
def is_logged(medium: Medium, packet: Any, receiver: int, outcome: int) -> bool:
    """Return whether to record a receiver's attempt to decode a packet.

    A success is always recorded. A failure is recorded only if the receiver is within range.
    """
    if outcome == DECODED or not medium.hears_all:
        return True
    return bool(square_between(medium, packet.node, receiver) <= packet.reach * packet.reach)


@inner
def received(medium: Medium, packet: Any, receiver: int, faded: bool) -> float:
    """Return a packet's power at a receiver in watts, with random fading only if `faded`."""
    square = max(square_between(medium, packet.node, receiver), medium.least_square)
    power = _arriving(packet.power, square, medium.alpha)
    if faded:
        power *= fading_gain(medium.nodes[packet.node].key, medium.nodes[receiver].key, packet.slot)
    return float(power)


@inner
def worst_sinr(
    medium: Medium,
    air: Any,
    rows: tuple[int, int],
    i: int,
    receiver: int,
    faded: bool,
    sums: Floats,
) -> tuple[float, int]:
    """Find the lowest SINR that the packet `air[i]` has at `receiver`, during its transmission.

    `air[rows[0]:rows[1]]` are the packets that overlap it in time. `faded` says whether to apply
    random fading. `sums` is scratch space.

    Return (that SINR, k). The SINR is lowest just as the packet `air[k]` begins.
    """
    first, last = rows
    later = i + 1
    while later < last and on_air(air, later, i):
        later += 1
    worst, at = highest_sum(medium, air, (first, later, last), i, receiver, faded, sums)
    return _ratio(received(medium, air[i], receiver, faded), worst, medium.rule.noise), at


@inner
def highest_sum(
    medium: Medium,
    air: Any,
    rows: tuple[int, int, int],
    i: int,
    receiver: int,
    faded: bool,
    sums: Floats,
) -> tuple[float, int]:
    """Find the peak interference at `receiver` while the packet `air[i]` is being sent.

    Return (power, k). The peak occurs just as the packet `air[k]` begins. `faded` says whether the
    powers include random fading. `sums` is scratch space. `rows` is (first, later, last):

    - The packets `air[first:later]` are already being sent when `air[i]` begins.
    - The packets `air[later:last]` begin while `air[i]` is being sent.
    """
    # A packet that ends is never subtracted from the sum, as rounding would lose weak signals.
    first, later, last = rows
    worst, at = 0.0, i
    if later == last and not (faded or len(medium.squares)):
        worst = plain_sum(medium, air, (first, last), i, receiver)
    elif later == last:
        for j in range(first, last):
            if j != i:
                worst += received(medium, air[j], receiver, faded)
    else:
        # Those that have begun end in their order: sums[j] is what is left when j is the oldest.
        sums[later - first] = 0.0
        for j in range(later - 1, first - 1, -1):
            if j != i:
                worst += received(medium, air[j], receiver, faded)
            sums[j - first] = worst
        oldest, begun = first, 0.0
        for k in range(later, last):
            begun += received(medium, air[k], receiver, faded)
            while not on_air(air, oldest, k):
                oldest += 1
            if sums[oldest - first] + begun > worst:
                worst, at = sums[oldest - first] + begun, k
    return worst, at


@inner
def plain_sum(medium: Medium, air: Any, rows: tuple[int, int], i: int, receiver: int) -> float:
    """Return the total power at `receiver` from the packets `air[start:stop]`, except `air[i]`.

    `rows` is (start, stop). This fast path assumes that there are no walls and no fading.
    """
    nodes, total = medium.nodes, 0.0
    x, y = nodes[receiver].x, nodes[receiver].y
    for j in range(rows[0], rows[1]):
        if j != i:
            packet = air[np.uint64(j)]
            sender = nodes[np.uint64(packet.node)]
            square = (x - sender.x) * (x - sender.x) + (y - sender.y) * (y - sender.y)
            total += _arriving(packet.power, max(square, medium.least_square), medium.alpha)
    return total


@inner
def is_sending(air: Any, rows: tuple[int, int], node: int) -> bool:
    sending = False
    for j in range(rows[0], rows[1]):
        sending |= air[np.uint64(j)].node == node
    return sending


@inner
def disturbs(medium: Medium, packet: Any, receiver: int) -> bool:
    """Return whether a packet's sender is near enough to cause a collision at a receiver.

    This is for the radio models in which distance, and not the SINR, decides reception.
    """
    return bool(_disturbs(medium.rule, square_between(medium, packet.node, receiver), packet.reach))


@inner
def reception(
    medium: Medium,
    air: Any,
    rows: tuple[int, int],
    i: int,
    receiver: int,
    sums: Floats,
    wants_sinr: bool,
) -> tuple[int, float, int]:
    """Decide whether a receiver in range decodes the packet `air[i]`.

    `air[rows[0]:rows[1]]` are the packets that overlap it in time. `sums` is scratch space. Return:

    - The outcome, such as DECODED.
    - The packet's lowest SINR. If the radio model decides by distance alone, the SINR is not
      needed, and is returned as 0 unless `wants_sinr` is set.
    - The moment of that lowest SINR, given as the index in `air` of the packet that starts then.
    """
    sinr, at = 0.0, i
    if wants_sinr or not medium.rule.is_graph:
        sinr, at = worst_sinr(medium, air, rows, i, receiver, medium.fades, sums)
    if medium.rule.is_graph:
        outcome = DECODED
        for j in range(rows[0], rows[1] if medium.rule.collision_range else rows[0]):
            if j != i and disturbs(medium, air[np.uint64(j)], receiver):
                outcome = COLLISION
    else:
        outcome = DECODED if passes_threshold(medium.rule, sinr) else INTERFERENCE
    if is_sending(air, rows, receiver):
        outcome = BUSY
    if len(medium.drops) and _is_dropped(medium, air[i], receiver):
        outcome = DROPPED
    return outcome, sinr, at


@inner
def make_moves(medium: Medium, made: int, slot: int) -> int:
    """Move the nodes to the positions that they have in `slot`.

    `medium.moves` lists all moves in time order. The first `made` of them have already been
    applied. Return the updated value of `made`.
    """
    while made < len(medium.moves) and medium.moves[made].slot <= slot:
        move = medium.moves[made]
        medium.nodes[move.node].x, medium.nodes[move.node].y = move.x, move.y
        medium.nodes[move.node].away, medium.nodes[move.node].since = move.away, move.slot + 1
        made += 1
    return made


@inner
def _is_dropped(medium: Medium, packet: Any, receiver: int) -> bool:
    drops, wanted = medium.drops, (packet.slot, packet.node, receiver)
    low, high = 0, len(drops) - 1
    while low < high:
        middle = (low + high) >> 1
        if (drops[middle, 0], drops[middle, 1], drops[middle, 2]) < wanted:
            low = middle + 1
        else:
            high = middle
    return bool((drops[low, 0], drops[low, 1], drops[low, 2]) == wanted)
