"""The compiled simulation loop, which runs slots until a node's Python code must be called.

Nodes retransmit their messages many times. For speed, the loop skips slots in which no node would
learn anything new.
"""

from sinrviz.engine.kernel import agenda, channel, sensing, silence
from sinrviz.engine.kernel.agenda import GROUP
from sinrviz.engine.kernel.jit import inner, kernel
from sinrviz.engine.kernel.lanes import (
    COLD,
    COMMAND_LENGTH,
    HOT,
    Live,
    apply_command,
    is_news,
    is_wanted,
    matters,
    next_slot,
    set_heat,
    warm,
)
from sinrviz.engine.kernel.medium import NEVER, Medium
from sinrviz.engine.kernel.packets import fill, sort_in
from sinrviz.engine.record.tables import DECODED
from sinrviz.network.radio import Floats

# About a few milliseconds of work, after which Python may show progress or cancel.
_BUDGET = 300_000


@kernel
def advance(medium: Medium, live: Live, commands: Floats, now: int, until: int) -> tuple[int, int]:
    """Simulate from slot `now` up to `until`, stopping early when there is an event for a node.

    An event is the arrival of a message, or a timeout because a neighbour has gone silent. Events
    are written to `live.out`. Before simulating, apply the nodes' queued `commands`, such as "start
    sending".

    Return (next slot to simulate, number of events written).
    """
    # `lag` is 1 if the nodes' clocks are not aligned. A packet then overlaps the next slot's
    # packets, so its reception is decided one slot late, when those are known.
    state, lag = live.state[0], medium.lag
    for first in range(0, len(commands), COMMAND_LENGTH):
        apply_command(medium, live, commands[first : first + COMMAND_LENGTH], now)
    if len(commands):
        _mark_all_wanted(live)
    work = state.acks = 0
    while now < until and work < _BUDGET:
        moving = medium.moves[state.moves].slot + lag if state.moves < len(medium.moves) else NEVER
        stop = min(until, moving, state.next_silence, state.next_round)
        if stop <= now:
            _mark_all_wanted(live)
            work += 10 + (len(live.last_heard) >> 2)
            if moving <= now:
                _move(medium, live, now)
            elif state.next_round <= now:
                silence.begin_round(medium, live, now)
            else:
                silences = silence.find_silences(medium, live, now)
                if silences:
                    return now, silences
            continue
        slot = max(now, min(agenda.least(live.hot_soonest) - lag, stop - 2 * lag))
        if lag and _has_undecided_packets(live, now - 1):
            slot = now
        if len(live.windows):
            overlapped = lag and state.packets and live.air[state.packets - 1].slot >= now - 2
            slot = now if overlapped else max(now, min(slot, agenda.least(live.soonest)))
        if slot >= stop:
            now = stop
            continue
        work += _gather(medium, live, slot)
        now = slot + 1
        if len(live.windows) and state.packets:
            sensing.listen(medium, live.air[: state.packets], slot - lag, live.windows, live.sums)
            work += len(live.windows) * state.packets >> 2
        written = _deliver(medium, live, slot)
        if written or state.acks:
            return now, written
        work += state.packets * state.packets
    return now, 0


@inner
def _mark_all_wanted(live: Live) -> None:
    for i in range(live.state[0].packets):
        live.air[i].wanted = True


@inner
def _has_undecided_packets(live: Live, slot: int) -> bool:
    found = False
    for i in range(live.state[0].packets):
        found |= live.air[i].slot == slot and live.air[i].wanted != 0
    return found


@inner
def _move(medium: Medium, live: Live, now: int) -> None:
    """Move the nodes that are due to move by slot `now`."""
    state = live.state[0]
    first, state.moves = state.moves, channel.make_moves(medium, state.moves, now - medium.lag)
    for move in range(first, state.moves):
        # The node may have new neighbours, so messages that everyone had heard may be news again.
        node = medium.moves[move].node
        for link in range(medium.nodes[node].links, medium.nodes[node + 1].links):
            warm(medium, live, link, node, now)
        for i in range(live.in_offsets[node], live.in_offsets[node + 1]):
            warm(medium, live, live.incoming[i, 0], live.incoming[i, 1], now)


@inner
def _gather(medium: Medium, live: Live, slot: int) -> int:
    """Work out which nodes transmit in `slot`, and add their packets to those in flight.

    Return a rough measure of the work done, so that the caller can pause now and then.
    """
    air, count = live.air, 0
    for i in range(live.state[0].packets):
        if air[i].slot >= slot - 2 * medium.lag:
            air[count] = air[i]
            count += 1
    groups, members = live.due[GROUP:], live.due[:GROUP]
    work = 10 + (len(live.soonest) >> 4)
    for g in range(agenda.list_due(live.soonest, slot, groups)):
        first = groups[g] * GROUP
        for m in range(agenda.list_due(live.slots[first : first + GROUP], slot, members)):
            number, work = first + members[m], work + 2
            lane, due = live.lanes[number], live.slots[number]
            if due < slot:
                due = next_slot(lane, live.stride, due, slot)
            if due == slot:
                if fill(medium, air[count], live.spans, lane.span, slot):
                    air[count].wanted = lane.heat == HOT
                    sort_in(air, count)
                    count += 1
                due = next_slot(lane, live.stride, slot, slot + 1)
            live.slots[number] = due
            if lane.heat == HOT:
                agenda.put(live.hot_slots, live.hot_soonest, number, due)
        agenda.regroup(live.slots, live.soonest, groups[g])
    live.state[0].packets = count
    return work


@inner
def _deliver(medium: Medium, live: Live, slot: int) -> int:
    """Decide who decodes the packets in `slot`, and queue those packets in `live.out`.

    A packet is queued only if some node decodes it and did not have its message before. Return the
    number of packets queued.
    """
    air, count = live.air, live.state[0].packets
    news = written = 0
    for i in range(count):
        packet = air[i]
        if not packet.wanted or packet.slot != slot - medium.lag:
            continue
        span, rows = live.spans[packet.span], channel.overlapping(air, count, i)
        _acknowledge(live, span.node, -1)
        news_before = news
        for link in range(medium.nodes[span.node].links, medium.nodes[span.node + 1].links):
            receiver = medium.receiver[link]
            wanted = matters(live, span, link, receiver)
            if not ((wanted or live.feedback) and channel.concerns(medium, packet, receiver)):
                continue
            measures = len(live.measured) > 0
            outcome, sinr, _ = channel.reception(
                medium, air, rows, i, receiver, live.sums, measures
            )
            if outcome == DECODED:
                _acknowledge(live, span.node, receiver)
            if outcome != DECODED or not wanted:
                continue
            silence.heard(live, link, slot)
            if is_news(live, span, link, receiver):
                seen = live.seen[link, span.lane]
                seen.message, seen.gist = -1 if live.repeats else span.message, span.gist
                live.receivers[news] = receiver
                if len(live.measured):
                    signal = channel.received(medium, packet, receiver, medium.fades)
                    live.measured[news, 0], live.measured[news, 1] = signal, sinr
                news += 1
        if news > news_before:
            live.out[written, 0], live.out[written, 1] = packet.span, span.node
            live.out[written, 2] = news
            written += 1
        number = span.node * live.stride + span.lane
        lane = live.lanes[number]
        # For speed, stop delivering a message that nobody needs any longer.
        if lane.heat == HOT and lane.span == packet.span and not is_wanted(medium, live, span):
            set_heat(live, number, COLD, slot + 1)
    return written


@inner
def _acknowledge(live: Live, sender: int, receiver: int) -> None:
    if live.feedback:
        state = live.state[0]
        live.acks[state.acks, 0], live.acks[state.acks, 1] = sender, receiver
        state.acks += 1
