"""The live channel: it runs transmissions until there is something to tell a protocol."""

from sinrviz.engine.kernel import heap
from sinrviz.engine.kernel.jit import inner, kernel
from sinrviz.engine.kernel.lanes import COLD, HOT, Live, catch_up, obey, renew, set_heat
from sinrviz.engine.kernel.sinr import evaluate
from sinrviz.engine.kernel.stream import step_at
from sinrviz.engine.medium import NEVER, Medium
from sinrviz.engine.tables import VARYING
from sinrviz.network.radio import Floats

# About a few milliseconds of work, after which Python may show progress or cancel.
_BUDGET = 500_000


@kernel
def advance(
    medium: Medium, live: Live, commands: Floats, now: int, until: int
) -> tuple[int, int, int]:
    """Obey the commands, then simulate from `now`, at most up to `until`.

    Returns the first slot not yet simulated, and how many news and silences are in `live.out`.
    """
    for first in range(0, len(commands), 7):
        obey(medium, live, commands[first : first + 7], now)
    work = 0
    while work < _BUDGET:
        slot = heap.first_slot(live.heaps[HOT])
        if live.next_silence[0] <= slot and live.next_silence[0] < until:
            now = live.next_silence[0]
            silences = _find_silences(live, now)
            if silences:
                return now, 0, silences
            work += len(live.last_heard) >> 3
        elif slot >= until:
            return until, 0, 0
        else:
            count = _gather(medium, live, slot)
            news = _deliver(medium, live, slot, count)
            now = slot + 1
            if news:
                return now, news, 0
            work += 10 + count * count
    return now, 0, 0


@inner
def _gather(medium: Medium, live: Live, slot: int) -> int:
    """List the slot's transmitters in the order of their nodes, and move their lanes on."""
    found = 0
    for heat in range(2):
        lanes = live.heaps[heat]
        while heap.first_slot(lanes) <= slot:
            number = lanes[1, 1]
            lane = live.lanes[number]
            sends = lane.slot == slot
            if sends:
                at = found
                while at and live.sending_lanes[at - 1] > number:
                    live.sending_lanes[at] = live.sending_lanes[at - 1]
                    at -= 1
                live.sending_lanes[at] = number
                found += 1
            catch_up(lane, live.stride, slot + sends)
            heap.settle(lanes, live.place, 1, lane.slot, number)
    count = 0
    for i in range(found):
        number = live.sending_lanes[i]
        lane, node = live.lanes[number], number // live.stride
        power, reach = lane.power, lane.reach
        if power == VARYING:
            step = step_at(medium, node, slot - lane.start)
            power, reach = medium.step_power[step], medium.step_reach[step]
        if power > 0:
            live.sending_lanes[count], live.senders[count] = number, node
            live.powers[count], live.reaches[count] = power, reach
            live.sent_in[node] = slot
            count += 1
    return count


@inner
def _deliver(medium: Medium, live: Live, slot: int, count: int) -> int:
    """Test the receptions of the hot transmitters, and cool those that everybody has heard."""
    news = 0
    for i in range(count):
        number, node = live.sending_lanes[i], live.senders[i]
        lane = live.lanes[number]
        if lane.heat != HOT:
            continue
        seen = live.seen[number - node * live.stride]
        evaluate(medium, live.senders[:count], live.powers, i, live.scratch)
        sinr, first = live.scratch[0], medium.offsets[node]
        wanted = False
        for link in range(first, medium.offsets[node + 1]):
            receiver = medium.receiver[link]
            if not live.listening[receiver] or medium.distance[link] > lane.reach:
                continue
            if (
                sinr[link - first] >= medium.beta
                and live.sent_in[receiver] != slot
                and medium.distance[link] <= live.reaches[i]
            ):
                if live.silence:
                    live.last_heard[link] = slot
                    live.next_silence[0] = min(live.next_silence[0], slot + 1 + live.silence)
                if not seen[link]:
                    seen[link] = not live.repeats
                    live.out[2 * news], live.out[2 * news + 1] = number, receiver
                    news += 1
            wanted |= live.silence > 0 or not seen[link]
        if not wanted:
            set_heat(live, number, COLD, slot + 1)
    return news


@inner
def _find_silences(live: Live, slot: int) -> int:
    count, oldest = 0, NEVER
    for receiver in range(len(live.listening)):
        for i in range(live.in_offsets[receiver], live.in_offsets[receiver + 1]):
            link = live.in_link[i]
            if live.last_heard[link] < slot - live.silence:
                live.last_heard[link] = NEVER
                renew(live, link, live.in_sender[i], slot)
                live.out[2 * count], live.out[2 * count + 1] = live.in_sender[i], receiver
                count += 1
            oldest = min(oldest, live.last_heard[link])
    live.next_silence[0] = NEVER if oldest == NEVER else oldest + 1 + live.silence
    return count
