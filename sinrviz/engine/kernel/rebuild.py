"""Recomputing a run's transmissions and receptions, which are not stored.

A run stores only spans. A span is a period in which a node sends one message repeatedly.
"""

from typing import Any

import numpy as np

from sinrviz.engine.kernel import channel
from sinrviz.engine.kernel.estimate import Estimates, estimate, place_others
from sinrviz.engine.kernel.jit import inner, kernel
from sinrviz.engine.kernel.medium import Medium
from sinrviz.engine.kernel.packets import fill, list_span
from sinrviz.engine.kernel.stream import next_tick, picker_parameters, span_key, step_at
from sinrviz.engine.kernel.wide import WIDTH, count_in, first_of
from sinrviz.engine.record.tables import (
    BUSY,
    COLLISION,
    DECODED,
    FADING,
    INTERFERENCE,
    OUT_OF_RANGE,
)
from sinrviz.network.radio import Floats, Ints


@kernel
def list_packets(medium: Medium, spans: Any, rows: Ints, start: int, stop: int, air: Any) -> int:
    """Fill the array `air` with the packets sent in slots `start` to `stop` − 1.

    A packet is one transmission of a message. Only the messages at the indices `rows` of the
    message table `spans` are considered. Return the number of packets, or −1 if `air` is too small.
    """
    count = 0
    for row in rows:
        count = list_span(medium, spans, row, start, stop, air, count)
        if count < 0:
            break
    return count


@kernel
def list_packets_in(medium: Medium, spans: Any, rows: Ints, slots: Ints, air: Any) -> int:
    """Fill the array `air` with the packets sent in `slots`, a sorted array of slot numbers.

    A packet is one transmission of a message. Only the messages at the indices `rows` of the
    message table `spans` are considered. Return the number of packets, or −1 if `air` is too small.
    """
    count = 0
    for row in rows:
        span = spans[row]
        key = span_key(medium.nodes[span.node].key, span.lane, span.origin)
        bits, scale = picker_parameters(span.p)
        tick, state, i = -1, np.uint64(0), _first_at_least(slots, span.start)
        while i < len(slots) and slots[i] < span.end:
            target = (slots[i] - span.origin + span.stride - 1) // span.stride
            tick, state = next_tick(key, bits, scale, tick, state, target)
            if tick > (span.end - 1 - span.origin) // span.stride:
                break
            slot = span.origin + tick * span.stride
            i = _first_at_least(slots, slot)
            if i < len(slots) and slots[i] == slot:
                if count == len(air):
                    return -1
                count, i = count + fill(medium, air[count], spans, row, slot), i + 1
    return count


@inner
def _first_at_least(values: Ints, wanted: int) -> int:
    low, high = 0, len(values)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[middle] < wanted else (low, middle)
    return low


@kernel
def judge(medium: Medium, air: Any, chosen: Ints, sums: Floats, out: Any) -> int:
    """Work out which nodes decode or lose the packets `air[chosen]`.

    `air` has all packets that were sent, sorted by time. `sums` is scratch space, as long as `air`.

    The five arrays in `out` are the columns of a table, with a row for each packet and receiver.
    The columns are the packet's index, the receiver, the outcome (such as DECODED), the strongest
    interfering node (−1 if decoded), and the SINR. Return the number of rows written.
    """
    packets, receivers, outcomes, interferers, sinrs = out
    count = moves = 0
    for i in chosen:
        packet, rows = air[i], channel.overlapping(air, len(air), i)
        moves = channel.make_moves(medium, moves, packet.slot)
        for link in range(medium.nodes[packet.node].links, medium.nodes[packet.node + 1].links):
            receiver = medium.receiver[link]
            if channel.concerns(medium, packet, receiver):
                outcome, sinr, at = _with_cause(medium, air, rows, i, receiver, sums, True)
                if not channel.is_logged(medium, packet, receiver, outcome):
                    continue
                row = np.uint64(count)
                packets[row], receivers[row], outcomes[row], sinrs[row] = i, receiver, outcome, sinr
                interferers[row] = -1
                if outcome != DECODED:
                    interferers[row] = _strongest(medium, air, rows, i, receiver, at, outcome)
                count += 1
    return count


@kernel
def tally(
    medium: Medium, estimates: Estimates, air: Any, chosen: Ints, room: Any, out: Any
) -> None:
    """Work out who decodes the packets `air[chosen]`, and add the results to a run's statistics.

    `air` is the array of all packets sent. `estimates` holds precomputed link geometry, for speed.
    `room` is scratch space. `out` holds the statistics, as six arrays:

    - sent: row 0 counts each node's packets. Row 1 counts its packets that had nobody in range.
    - energy: for each node, the sum of its packets' powers.
    - totals: the number of receptions with each outcome, such as decoded or lost to interference.
    - counts: those numbers for each link separately, as `counts[outcome, link]`. The caller must
      allocate 16 extra columns, because links are updated 16 at a time.
    - first_decoded: the slot in which each link first delivered a packet.
    - decoded_before: marks the links that have delivered a packet. Zero it before the first call.
    """
    sums, others = room
    sent, energy, totals, counts, first_decoded, decoded_before = out
    usual_loss = COLLISION if medium.rule.is_graph else INTERFERENCE
    decodes, losses, moves = counts[DECODED], counts[usual_loss], 0
    rows = (0, 0)
    for i in chosen:
        packet = air[i]
        # The aligned packets of one slot overlap the same rows.
        if medium.lag or not rows[0] <= i < rows[1]:
            rows = channel.overlapping(air, len(air), i)
        moves = channel.make_moves(medium, moves, packet.slot)
        sent[0, packet.node] += 1
        energy[packet.node] += packet.power
        first, last = medium.nodes[packet.node].links, medium.nodes[packet.node + 1].links
        count, reached = place_others(medium, estimates, air, rows, i, others), 0
        for start in range(first, last, WIDTH):
            concerned = _concerned(medium, estimates, packet, start, min(last - start, WIDTH))
            decoded, lost = estimate(medium, estimates, packet, others, count, start)
            decoded, lost = decoded & concerned, lost & concerned
            unsettled = concerned & ~(decoded | lost)
            while unsettled:
                k, unsettled = first_of(unsettled), unsettled & (unsettled - 1)
                receiver, outcome = medium.receiver[start + k], BUSY
                if len(medium.drops) or not channel.is_sending(air, rows, receiver):
                    outcome = _with_cause(medium, air, rows, i, receiver, sums, False)[0]
                if outcome == DECODED:
                    decoded |= 1 << k
                elif not channel.is_logged(medium, packet, receiver, outcome):
                    concerned ^= 1 << k
                else:
                    counts[outcome, start + k] += 1
                    totals[outcome] += 1
            reached |= concerned
            totals[DECODED] += count_in(decodes, start, decoded)
            totals[usual_loss] += count_in(losses, start, lost)
            # Bit k of `decoded_before[start]` is set once link `start + k` has delivered a packet.
            fresh = decoded & ~decoded_before[start]
            decoded_before[start] |= decoded
            while fresh:
                first_decoded[start + first_of(fresh)], fresh = packet.slot, fresh & (fresh - 1)
        sent[1, packet.node] += reached == 0


@inner
def _concerned(medium: Medium, estimates: Estimates, packet: Any, start: int, count: int) -> int:
    """Return a bit mask of the receivers that are awake and near enough to get `packet`.

    Bit k stands for the node `medium.receiver[start + k]`. The mask has `count` bits.
    """
    plain = len(estimates.power) and medium.always_awake
    if plain and packet.power == estimates.power[packet.node]:
        return (1 << count) - 1
    mask = 0
    for k in range(count):
        mask |= channel.concerns(medium, packet, medium.receiver[start + k]) << k
    return mask


@kernel
def explain(medium: Medium, air: Any, pairs: Ints, sums: Floats, terms: Floats) -> None:
    """Work out, for some packets and receivers, whether each packet was decoded, and if not, why.

    `air` lists the packets on the air. `sums` is scratch space. `pairs` is both input and output.
    It has a row for each case, with four columns:

    - Input: the packet's index in `air`.
    - Input: the receiver.
    - Output: the outcome, such as DECODED, or −1 if the receiver is asleep.
    - Output: a packet index k. The interference peaks just as `air[k]` begins.

    For the last row of `pairs`, the interference is also broken down. `terms[j]` is set to the
    power received from packet j at the peak, as (power with fading, power without fading).
    """
    for row in range(len(pairs)):
        i, receiver = pairs[row, 0], pairs[row, 1]
        rows = channel.overlapping(air, len(air), i)
        outcome, _, at = _with_cause(medium, air, rows, i, receiver, sums, True)
        if medium.rule.is_graph and not channel.may_hear(medium, air[i], receiver):
            outcome = OUT_OF_RANGE
        pairs[row, 2] = outcome if channel.awake_throughout(medium, air[i], receiver) else -1
        pairs[row, 3] = at
        if row == len(pairs) - 1:
            for j in range(rows[0], rows[1]):
                if channel.on_air(air, j, at):
                    terms[j, 0] = channel.received(medium, air[j], receiver, medium.fades)
                    terms[j, 1] = channel.received(medium, air[j], receiver, False)


@kernel
def count_power_levels(medium: Medium, node: int, slots: int, counts: Ints) -> None:
    """Count how often each power is picked by a node that picks one at random in every slot.

    The node's first `slots` picks are recomputed from the run's seed. Each pick of its k-th power
    adds 1 to `counts[k]`.
    """
    for age in range(slots):
        counts[step_at(medium, node, age) - medium.nodes[node].steps] += 1


@inner
def _with_cause(
    medium: Medium,
    air: Any,
    rows: tuple[int, int],
    i: int,
    receiver: int,
    sums: Floats,
    wants_sinr: bool,
) -> tuple[int, float, int]:
    """Decide whether `receiver` decodes the packet `air[i]`, and whether fading caused a loss.

    The result is that of `channel.reception`: (outcome, SINR, moment of worst interference). But if
    a lost packet would have been decoded without random fading, the outcome becomes FADING.
    """
    outcome, sinr, at = channel.reception(medium, air, rows, i, receiver, sums, wants_sinr)
    if outcome == INTERFERENCE and medium.fades:
        mean = channel.worst_sinr(medium, air, rows, i, receiver, False, sums)[0]
        outcome = FADING if channel.passes_threshold(medium.rule, mean) else outcome
    return outcome, sinr, at


@inner
def _strongest(
    medium: Medium, air: Any, rows: tuple[int, int], i: int, receiver: int, at: int, outcome: int
) -> int:
    """Return the node that interfered most when `receiver` lost the packet `air[i]`.

    Return −1 if no other node was sending. `outcome` is the kind of loss, such as COLLISION.
    `air[rows[0]:rows[1]]` are the packets that overlap the lost one. The interference peaked just
    as the packet `air[at]` began.
    """
    node, most = -1, -1.0
    for j in range(rows[0], rows[1]):
        if outcome == COLLISION:
            counts = channel.disturbs(medium, air[j], receiver)
        else:
            counts = channel.on_air(air, j, at)
        if j != i and counts:
            power = channel.received(medium, air[j], receiver, medium.fades)
            if power > most:
                node, most = air[j].node, power
    return node
