"""Keeping track of what each node is sending, and of who still needs to hear it.

A node sends a message again and again. To repeat several messages at once, it divides its slots
into *lanes*, such as the even slots and the odd slots. A lane carries one message at a time.

For speed, the simulation stops working out who decodes a message once nobody needs to hear it.
"""

from typing import Any, NamedTuple

import numpy as np

from sinrviz.engine.kernel import agenda
from sinrviz.engine.kernel.channel import may_hear
from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.kernel.medium import NEVER, Medium, record
from sinrviz.engine.kernel.stream import next_tick, picker_parameters, span_key
from sinrviz.engine.record.tables import EVERYBODY
from sinrviz.limits import MAX_SLOT
from sinrviz.network.radio import Floats, Ints

#: A sending lane is HOT while someone needs its message, and COLD otherwise. Both interfere.
OFF, COLD, HOT = 0, 1, 2
#: A command is (verb, node, lane, slots until the lane's first, p, power, reach, to, gist).
#: For LISTEN, `to` is the node's new state, as a span would name it.
SEND, REPOWER, STOP, LISTEN, DEAFEN, FORGET = range(6)
COMMAND_LENGTH = 9

LANE = record("heat span origin tick last_tick bits", "scale", "key state")
#: What a receiver last had over a link in one lane, or −1.
SEEN = np.dtype([("message", np.int32), ("gist", np.int32)])
#: Single numbers. Those from `silence` on are explained in `kernel.silence`.
STATE = record(
    "spans packets hot_lanes moves acks silence next_silence next_round watched_from eager",
    "rate credit",
)


class Live(NamedTuple):
    """The changing state of a simulation: what each node is sending, and what each has heard."""

    #: How many messages a node can send in turn. Node v's k-th is in `lanes[v * stride + k]`.
    stride: int
    repeats: bool
    #: Whether senders are told who decoded, which keeps every lane hot.
    feedback: bool
    state: Any
    lanes: Any
    #: A span is a period in which one lane carries one message at one power.
    spans: Any
    #: The agendas of all sending lanes, and of the hot ones.
    slots: Ints
    soonest: Ints
    hot_slots: Ints
    hot_soonest: Ints
    #: For each node: its state, as a span's `to` names it, or 0 while it hears nothing.
    listening: Ints
    #: For each link, or NEVER while no silence is awaited on it.
    last_heard: Ints
    #: Rows of (link, sender) for the links into each node.
    in_offsets: Ints
    incoming: Ints
    seen: Any
    #: The packets of the slots at hand, and room for those of a past slot.
    air: Any
    past: Any
    sums: Floats
    due: Ints
    #: For Python: (span, sender, end) for each packet that was news to some node. Those nodes are
    #: in `receivers`, from the previous row's `end` to this one. A silence is (−1, sender, node).
    out: Ints
    receivers: Ints
    #: The signal and the SINR for each entry of `receivers`. It is empty if no node asks for them.
    measured: Floats
    #: For each packet (sender, −1), and then (sender, receiver) for each node that decoded it.
    acks: Ints
    #: What nodes are sensing. While there is any window, every transmission matters.
    windows: Any


@inner
def apply_command(medium: Medium, live: Live, command: Floats, now: int) -> None:
    verb, node = int(command[0]), int(command[1])
    if verb <= STOP:
        _change_span(medium, live, command, now)
        return
    if verb != FORGET:
        live.listening[node] = int(command[7]) if verb == LISTEN else 0
    for i in range(live.in_offsets[node], live.in_offsets[node + 1]):
        link, sender = live.incoming[i, 0], live.incoming[i, 1]
        if verb == DEAFEN:
            forget(live, link)
            continue
        for k in range(live.stride):
            live.seen[link, k].message = -1
            if verb == FORGET:
                live.seen[link, k].gist = -1
        warm(medium, live, link, sender, now)


@inner
def _change_span(medium: Medium, live: Live, command: Floats, now: int) -> None:
    verb, node, k = int(command[0]), int(command[1]), int(command[2])
    number, state = node * live.stride + k, live.state[0]
    lane = live.lanes[number]
    if lane.heat != OFF:
        live.spans[lane.span].end = now
        state.rate -= live.spans[lane.span].p / live.stride
    if verb == STOP:
        set_heat(live, number, OFF, now)
        return
    span = live.spans[state.spans]
    if verb == REPOWER:
        # The same message and the same coin tosses go on.
        live.spans[state.spans] = live.spans[lane.span]
    else:
        span.node, span.lane, span.stride = node, k, live.stride
        span.origin, span.message, span.p = now + int(command[3]), state.spans, command[4]
        span.to, span.gist = int(command[7]), int(command[8])
        lane.origin, lane.key = span.origin, span_key(medium.nodes[node].key, k, span.origin)
        lane.bits, lane.scale = picker_parameters(span.p)
        lane.tick, lane.last_tick = -1, (MAX_SLOT - span.origin) // live.stride
        live.slots[number] = -1
    # `before` points to the lane's previous span.
    span.start, span.end, span.before = now + int(command[3]), NEVER, lane.span
    span.power, span.reach = command[5], command[6]
    lane.span = state.spans
    state.spans += 1
    state.rate += span.p / live.stride
    hot = span.to == EVERYBODY or is_wanted(medium, live, span)
    set_heat(live, number, HOT if hot else COLD, now)


@inner
def is_news(live: Live, span: Any, link: int, receiver: int) -> bool:
    # `to` is whom the message is for: everybody, one node, or all nodes in one state.
    if span.to in (EVERYBODY, receiver, live.listening[receiver]):
        return bool(live.seen[link, span.lane].message != span.message)
    # This receiver only overhears the message. `gist` labels what it would learn that way. For
    # speed, it is given only the first of a sender's run of messages with the same label.
    known = False
    for k in range(live.stride):
        known |= live.seen[link, k].gist == span.gist
    return not known


@inner
def matters(live: Live, span: Any, link: int, receiver: int) -> bool:
    """Return whether delivering a neighbour's message to `receiver` would have any effect.

    It has an effect if the message is new to the receiver, or if the receiver needs a sign that the
    neighbour is still there. `span` is the message's record, and `link` is the index of the link
    that it arrives on.
    """
    if not live.listening[receiver]:
        return False
    state = live.state[0]
    # Even a known message can matter: hearing it shows that the neighbour is still there.
    watched = state.silence > 0 and (state.eager or live.last_heard[link] < state.watched_from)
    return bool(watched or is_news(live, span, link, receiver))


@inner
def is_wanted(medium: Medium, live: Live, span: Any) -> bool:
    if live.feedback:
        return True
    for link in range(medium.nodes[span.node].links, medium.nodes[span.node + 1].links):
        receiver = medium.receiver[link]
        if matters(live, span, link, receiver) and may_hear(medium, span, receiver):
            return True
    return False


@inner
def forget(live: Live, link: int) -> None:
    """Erase the record of what was heard over `link`, and of when it was heard.

    The receiver will then treat the next message over that link as new, even if it is a duplicate.
    """
    live.last_heard[link] = NEVER
    for k in range(live.stride):
        live.seen[link, k].message = live.seen[link, k].gist = -1


@inner
def warm(medium: Medium, live: Live, link: int, sender: int, now: int) -> None:
    """Resume simulating a sender's repeated messages, if the receiver of `link` needs them.

    Nodes send each message many times. For speed, the simulator ignores these repeats once every
    receiver has the message. Call this when that may no longer hold, as when a node moves into
    range.
    """
    receiver = medium.receiver[link]
    for number in range(sender * live.stride, (sender + 1) * live.stride):
        if live.lanes[number].heat == COLD:
            span = live.spans[live.lanes[number].span]
            if matters(live, span, link, receiver) and may_hear(medium, span, receiver):
                set_heat(live, number, HOT, now)


@inner
def set_heat(live: Live, number: int, heat: int, now: int) -> None:
    lane = live.lanes[number]
    live.state[0].hot_lanes += int(heat == HOT) - int(lane.heat == HOT)
    lane.heat, slot = heat, live.slots[number]
    if heat == OFF:
        slot = NEVER
    elif slot < now:
        slot = next_slot(lane, live.stride, slot, now)
    agenda.put(live.slots, live.soonest, number, slot)
    agenda.put(live.hot_slots, live.hot_soonest, number, slot if heat == HOT else NEVER)


@inner
def next_slot(lane: Any, stride: int, last: int, slot: int) -> int:
    """Pick at random the next slot in which a node sends a message that it keeps repeating.

    The result is `slot` or later, or NEVER if the node will not send the message again.

    - `lane` holds the message's sending probability and random generator.
    - `stride` is the number of slots from one chance of sending to the next.
    - `last` is the previous result, or −1. It is only a hint, for speed.
    """
    if slot == last + 1:
        target = lane.tick + 1
    else:
        target = max(slot - lane.origin + stride - 1, 0) // stride
    lane.tick, lane.state = next_tick(
        lane.key, lane.bits, lane.scale, lane.tick, lane.state, target
    )
    return int(lane.origin + lane.tick * stride) if lane.tick <= lane.last_tick else NEVER
