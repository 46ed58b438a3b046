"""Rebuilding transmissions and receptions from the spans of a record."""

from typing import Any, NamedTuple

import numpy as np

from sinrviz.engine.kernel.jit import inner, kernel
from sinrviz.engine.kernel.sinr import evaluate
from sinrviz.engine.kernel.stream import next_tick, shape_of, span_key, step_at
from sinrviz.engine.medium import Awake, Medium
from sinrviz.engine.tables import VARYING, Flags
from sinrviz.network.radio import Floats, Ints


class SpanColumns(NamedTuple):
    node: Ints
    lane: Ints
    start: Ints
    end: Ints
    stride: Ints
    probability: Floats
    power: Floats
    reach: Floats


@kernel
def list_transmissions(
    medium: Medium, spans: SpanColumns, rows: Ints, start: int, stop: int, where: Ints, how: Floats
) -> int:
    """Fill `where` with (slot, span) and `how` with (power, reach). Returns −1 if they are full."""
    count = 0
    for row in rows:
        node, origin, stride = spans.node[row], spans.start[row], spans.stride[row]
        key = span_key(medium.key[node], spans.lane[row], origin)
        bits, scale = shape_of(spans.probability[row])
        target = max(start - origin + stride - 1, 0) // stride
        last = (min(stop, spans.end[row]) - 1 - origin) // stride
        tick, state = -1, np.uint64(0)
        while target <= last:
            tick, state = next_tick(key, bits, scale, tick, state, target)
            if tick > last:
                break
            target = tick + 1
            power, reach = spans.power[row], spans.reach[row]
            if power == VARYING:
                step = step_at(medium, node, tick * stride)
                power, reach = medium.step_power[step], medium.step_reach[step]
            if power > 0:
                if count == where.shape[1]:
                    return -1
                where[0, count], where[1, count] = origin + tick * stride, row
                how[0, count], how[1, count] = power, reach
                count += 1
    return count


@kernel
def judge(
    medium: Medium,
    awake: Awake,
    sent: tuple[Ints, Ints, Floats, Floats],
    chosen: Flags,
    sent_in: Ints,
    scratch: Floats,
    out: Any,
) -> tuple[int, int]:
    """Test every reception of the chosen among the transmissions (slot, node, power, reach).

    Returns how many there are and how many are decoded. Where `out` has room, it gets the
    transmission, receiver, SINR, and whether that was decoded or the receiver busy.
    """
    slots, senders, powers, reaches = sent
    transmission, receivers, sinrs, decodes, busy = out
    sinr = scratch[0]
    rows = decoded = stop = 0
    while stop < len(slots):
        start, slot = stop, slots[stop]
        while stop < len(slots) and slots[stop] == slot:
            sent_in[senders[stop]] = slot
            stop += 1
        for i in range(start, stop):
            if not chosen[i]:
                continue
            evaluate(medium, senders[start:stop], powers[start:stop], i - start, scratch)
            first, last = medium.offsets[senders[i]], medium.offsets[senders[i] + 1]
            neighbours, distances = medium.receiver[first:last], medium.distance[first:last]
            for k in range(len(neighbours)):
                receiver = np.uint64(neighbours[k])
                if distances[k] > reaches[i] or not _is_awake(awake, neighbours[k], slot):
                    continue
                idle = sent_in[receiver] != slot
                success = idle & (sinr[k] >= medium.beta)
                if len(sinrs):
                    transmission[rows], receivers[rows], sinrs[rows] = i, receiver, sinr[k]
                    decodes[rows], busy[rows] = success, not idle
                rows += 1
                decoded += success
    return rows, decoded


@kernel
def count_steps(medium: Medium, node: int, slots: int, counts: Ints) -> None:
    """Count how often each of a node's levels is drawn in the first `slots` of a span."""
    for age in range(slots):
        counts[step_at(medium, node, age) - medium.step_offsets[node]] += 1


@inner
def _is_awake(awake: Awake, node: int, slot: int) -> bool:
    if awake.always:
        return True
    for i in range(awake.offsets[node], awake.offsets[node + 1]):
        if slot < awake.sleep[i]:
            return bool(awake.wake[i] <= slot)
    return False
