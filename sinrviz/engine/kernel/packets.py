"""Working out in which slots a node sends a repeated message, and listing those packets.

A node repeats a message by sending it with a fixed probability in each slot. Each such transmission
is a *packet*. If a node repeats several messages, they take turns, slot by slot.
"""

from typing import Any

import numpy as np

from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.kernel.medium import Medium
from sinrviz.engine.kernel.stream import next_tick, picker_parameters, span_key, step_at
from sinrviz.engine.record.tables import VARYING


@inner
def fill(medium: Medium, packet: Any, spans: Any, row: int, slot: int) -> bool:
    """Fill in the record `packet` with the sender, slot and power of one transmission.

    The message being sent is entry `row` of the message table `spans`. Return False if the sender's
    power in `slot` is 0.
    """
    span = spans[row]
    packet.slot, packet.node, packet.span = slot, span.node, row
    packet.phase, packet.power, packet.reach = medium.nodes[span.node].phase, span.power, span.reach
    if span.power == VARYING:
        step = medium.steps[step_at(medium, span.node, slot - span.origin)]
        packet.power, packet.reach = step.power, step.reach
    return bool(packet.power > 0)


@inner
def list_span(
    medium: Medium, spans: Any, row: int, start: int, stop: int, air: Any, count: int
) -> int:
    """List the packets that a node sends in slots `start` to `stop` − 1 as it repeats a message.

    The message is entry `row` of the message table `spans`. The packets go into the array `air`,
    after the `count` packets that are already there. Return the new count, or −1 if `air` is too
    small.
    """
    span = spans[row]
    origin, stride = span.origin, span.stride
    key = span_key(medium.nodes[span.node].key, span.lane, origin)
    bits, scale = picker_parameters(span.p)
    target = (max(start, span.start) - origin + stride - 1) // stride
    last = (min(stop, span.end) - 1 - origin) // stride
    tick, state = -1, np.uint64(0)
    while target <= last:
        tick, state = next_tick(key, bits, scale, tick, state, target)
        if tick > last:
            break
        if count == len(air):
            return -1
        count += fill(medium, air[count], spans, row, origin + tick * stride)
        target = tick + 1
    return count


@inner
def latest_slot(medium: Medium, span: Any, stop: int) -> int:
    """Return the slot of a repeated message's last transmission before slot `stop`, or −1.

    `span` is the message's record, with its sender and sending probability.
    """
    key = span_key(medium.nodes[span.node].key, span.lane, span.origin)
    bits, scale = picker_parameters(span.p)
    first = (span.start - span.origin) // span.stride
    last = (min(stop, span.end) - 1 - span.origin) // span.stride
    while last >= first:
        found, opening = -1, max(last >> bits << bits, first)
        tick, state = next_tick(key, bits, scale, -1, np.uint64(0), opening)
        while tick <= last:
            found = tick
            tick, state = next_tick(key, bits, scale, tick, state, tick + 1)
        if found >= 0:
            return int(span.origin + found * span.stride)
        last = opening - 1
    return -1


@inner
def sort_in(air: Any, row: int) -> None:
    """Move packet `air[row]` towards the front, so that `air[: row + 1]` is sorted by time.

    `air[:row]` must already be sorted. The last element of `air` is used as scratch space.
    """
    spare = len(air) - 1
    while row and (air[row - 1].slot, air[row - 1].phase) > (air[row].slot, air[row].phase):
        air[spare] = air[row]
        air[row] = air[row - 1]
        air[row - 1] = air[spare]
        row -= 1
