"""The live channel's state, and the commands that change what each lane sends.

A sending lane is *hot* while one of its transmissions could be news to somebody, and else *cold*.
The channel jumps from one hot transmission to the next. Cold lanes are caught up only then, to see
whether they interfere.
"""

from typing import Any, NamedTuple

import numpy as np

from sinrviz.engine.kernel import heap
from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.kernel.stream import next_tick, shape_of, span_key
from sinrviz.engine.medium import NEVER, Medium
from sinrviz.engine.tables import Flags
from sinrviz.limits import MAX_SLOT
from sinrviz.network.radio import Floats, Ints

HOT, COLD, OFF = 0, 1, 2
SEND, STOP, LISTEN, DEAFEN = 0, 1, 2, 3

LANE = np.dtype(
    [(name, np.uint64) for name in ("key", "state")]
    + [(name, np.int64) for name in ("heat", "start", "tick", "last_tick", "slot", "bits")]
    + [(name, np.float64) for name in ("scale", "power", "reach")],
    align=True,
)


class Live(NamedTuple):
    """Lane k of node v has the number v · stride + k."""

    stride: int
    repeats: bool
    #: The slots after which an unheard link is reported, or 0.
    silence: int
    lanes: Any
    heaps: Ints
    place: Ints
    listening: Flags
    #: The links into each node, with their senders.
    in_offsets: Ints
    in_link: Ints
    in_sender: Ints
    #: For each lane number k and link: whether the receiver has had the current message.
    seen: Flags
    #: For each link, or NEVER while no silence is awaited on it.
    last_heard: Ints
    #: One entry: no link falls silent before this slot.
    next_silence: Ints
    #: The transmitters of the slot at hand.
    sending_lanes: Ints
    senders: Ints
    powers: Floats
    reaches: Floats
    sent_in: Ints
    scratch: Floats
    #: Pairs for Python: (lane, receiver) for news, (sender, receiver) for silences.
    out: Ints


@inner
def obey(medium: Medium, live: Live, command: Floats, now: int) -> None:
    """Carry out (verb, node, lane, slots until the lane's first, probability, power, reach)."""
    verb, node, k = int(command[0]), int(command[1]), int(command[2])
    if verb <= STOP:
        number = node * live.stride + k
        lane = live.lanes[number]
        if verb == SEND:
            lane.start = now + int(command[3])
            lane.key = span_key(medium.key[node], k, lane.start)
            lane.bits, lane.scale = shape_of(command[4])
            lane.power, lane.reach = command[5], command[6]
            lane.last_tick = (MAX_SLOT - lane.start) // live.stride
            lane.tick = lane.slot = -1
            for link in range(medium.offsets[node], medium.offsets[node + 1]):
                live.seen[k, link] = False
        set_heat(live, number, HOT if verb == SEND else OFF, now)
        return
    live.listening[node] = verb == LISTEN
    for i in range(live.in_offsets[node], live.in_offsets[node + 1]):
        if verb == LISTEN:
            renew(live, live.in_link[i], live.in_sender[i], now)
        else:
            live.last_heard[live.in_link[i]] = NEVER


@inner
def renew(live: Live, link: int, sender: int, now: int) -> None:
    """Make whatever is being sent over a link news again."""
    for k in range(live.stride):
        live.seen[k, link] = False
        if live.lanes[sender * live.stride + k].heat == COLD:
            set_heat(live, sender * live.stride + k, HOT, now)


@inner
def set_heat(live: Live, number: int, heat: int, now: int) -> None:
    lane = live.lanes[number]
    if lane.heat != OFF:
        heap.remove(live.heaps[lane.heat], live.place, number)
    lane.heat = heat
    if heat != OFF:
        if lane.slot < now:
            catch_up(lane, live.stride, now)
        heap.push(live.heaps[heat], live.place, lane.slot, number)


@inner
def catch_up(lane: Any, stride: int, slot: int) -> None:
    """Move a lane on to its first transmission at or after `slot`."""
    if slot == lane.slot + 1:
        target = lane.tick + 1
    else:
        target = max(slot - lane.start + stride - 1, 0) // stride
    lane.tick, lane.state = next_tick(
        lane.key, lane.bits, lane.scale, lane.tick, lane.state, target
    )
    lane.slot = lane.start + lane.tick * stride if lane.tick <= lane.last_tick else NEVER
