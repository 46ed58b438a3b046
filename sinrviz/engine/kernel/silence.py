"""Detecting that a node has not heard from a neighbour for too long.

Neighbours send the same message many times, and simulating every packet would be slow. So time is
split into *rounds*, each a little shorter than the time-out. In each round, the simulator needs
only one decoded packet per link, and skips further duplicates. It looks at the skipped packets only
when a link seems to have timed out.
"""

import math

from sinrviz.engine.kernel import channel
from sinrviz.engine.kernel.jit import inner
from sinrviz.engine.kernel.lanes import COLD, HOT, OFF, Live, forget, set_heat, warm
from sinrviz.engine.kernel.medium import NEVER, Medium
from sinrviz.engine.kernel.packets import latest_slot, list_span, sort_in
from sinrviz.engine.record.tables import DECODED


@inner
def heard(live: Live, link: int, slot: int) -> None:
    """Record that a packet was received on `link` in `slot`.

    This resets the timer that tells the receiver when its neighbour has gone silent.
    """
    state = live.state[0]
    live.last_heard[link] = slot
    if state.silence and state.next_silence == NEVER:
        state.next_silence, state.next_round = slot + 1 + state.silence, slot + 1
        state.watched_from, state.eager = slot, True


@inner
def begin_round(medium: Medium, live: Live, now: int) -> None:
    state, sending = live.state[0], 0
    for number in range(len(live.lanes)):
        sending += live.lanes[number].heat != OFF
        if live.lanes[number].heat == COLD:
            set_heat(live, number, HOT, now)
    # The slots in which every sender should have had a few tries.
    lead = (3 + math.log(len(medium.nodes))) * sending / max(state.rate, 1e-300)
    # Going back is slow. `credit` estimates the work saved by ignoring repeats, minus the work of
    # going back. When ignoring them does not pay, `eager` is set and every packet is checked.
    lazy = sending > 0 and 2 * lead < state.silence and state.credit >= 0 and not len(medium.moves)
    if lazy or not state.eager:
        state.watched_from = now
    state.eager = not lazy
    state.credit += state.rate * state.silence * (0.5 if lazy else 0.05)
    state.next_round = now + (state.silence - int(lead) - 1 if lazy else max(state.silence, 64))


@inner
def find_silences(medium: Medium, live: Live, now: int) -> int:
    """Queue an event for each node whose neighbour has been silent for longer than the time-out.

    The events go into the array `live.out`, each as a row (−1, silent neighbour, node to tell). The
    −1 marks the event as not being a message. Return the number of events.
    """
    state, count, oldest = live.state[0], 0, NEVER
    for receiver in range(len(live.listening)):
        for i in range(live.in_offsets[receiver], live.in_offsets[receiver + 1]):
            link, sender = live.incoming[i, 0], live.incoming[i, 1]
            if live.last_heard[link] < now - state.silence:
                _update_last_heard(medium, live, sender, link)
            if live.last_heard[link] < now - state.silence:
                forget(live, link)
                warm(medium, live, link, sender, now)
                live.out[count, 0], live.out[count, 1], live.out[count, 2] = -1, sender, receiver
                count += 1
            oldest = min(oldest, live.last_heard[link])
    if oldest == NEVER:
        state.next_silence = state.next_round = NEVER
    else:
        state.next_silence = oldest + 1 + state.silence
    return count


@inner
def _update_last_heard(medium: Medium, live: Live, sender: int, wanted: int) -> None:
    """Bring one link's time of last delivery, `live.last_heard[wanted]`, up to date.

    The stored time can be too early, because the simulation skips duplicate packets for speed. This
    replays the skipped packets of `sender`, the link's sending node.
    """
    slot, known = live.state[0].watched_from - medium.lag, live.last_heard[wanted]
    while live.last_heard[wanted] == known:
        slot = _sent_before(medium, live, sender, slot, known - medium.lag)
        if slot + medium.lag <= known:
            return
        air, count = live.past, _past_air(medium, live, slot)
        for i in range(count):
            if air[i].node != sender or air[i].slot != slot:
                continue
            rows = channel.overlapping(air, count, i)
            for link in range(medium.nodes[sender].links, medium.nodes[sender + 1].links):
                receiver = medium.receiver[link]
                if (
                    live.last_heard[link] < slot + medium.lag
                    and channel.concerns(medium, air[i], receiver)
                    and channel.reception(medium, air, rows, i, receiver, live.sums, False)[0]
                    == DECODED
                ):
                    live.last_heard[link] = slot + medium.lag


@inner
def _sent_before(medium: Medium, live: Live, node: int, stop: int, found: int) -> int:
    """Return the last slot before `stop` in which `node` transmitted.

    The search goes back only as far as the slot `found`. If it finds nothing, `found` is returned.
    """
    for number in range(node * live.stride, (node + 1) * live.stride):
        row = live.lanes[number].span
        while row >= 0 and live.spans[row].end > found:
            if live.spans[row].start < stop:
                found = max(found, latest_slot(medium, live.spans[row], stop))
            row = live.spans[row].before
    return found


@inner
def _past_air(medium: Medium, live: Live, slot: int) -> int:
    count, start, stop = 0, slot - medium.lag, slot + medium.lag + 1
    live.state[0].credit -= len(live.lanes)
    for number in range(len(live.lanes)):
        row = live.lanes[number].span
        while row >= 0 and live.spans[row].end > start:
            if live.spans[row].start < stop:
                count = list_span(medium, live.spans, row, start, stop, live.past, count)
            row = live.spans[row].before
    for row in range(count):
        sort_in(live.past, row)
    return count
