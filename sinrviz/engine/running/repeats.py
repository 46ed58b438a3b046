"""Finding the slot in which a run ends, once its nodes have nothing new to say.

Nodes keep resending their last messages, and the run ends when every neighbour has received a copy.
For speed, the simulator does not track all of these copies, so this module recomputes when they
arrive.
"""

from __future__ import annotations

import numpy as np

from sinrviz.engine.record.replay import Replay
from sinrviz.network.radio import Ints


def last_repeat(replay: Replay, since: Ints, last: int) -> int | None:
    """Return the slot by which the nodes' final messages have reached all of their neighbours.

    The final messages are those that nodes are still resending at the end of the run.

    - `since[v]` is the slot from which node v is listening for these messages, or −1 if v is
      asleep. Earlier receptions do not count.
    - `last` is the last slot in which any node's code did something. The result is never earlier.

    Return None if `replay` ends before every awake neighbour has received the messages.
    """
    spans, links, n = replay.spans, replay.network.links, replay.network.n
    standing = np.flatnonzero(spans.end == replay.end)
    reach = replay.reaches[standing]
    rows = [np.arange(links.offsets[v], links.offsets[v + 1]) for v in spans.node[standing]]
    which = np.repeat(np.arange(len(standing)), [len(own) for own in rows])
    pairs = links.where(np.concatenate([np.arange(0), *rows]))
    keep = (pairs.distance <= reach[which]) & (since[pairs.receiver] >= 0)
    span, receiver = standing[which[keep]], pairs.receiver[keep]
    keys, from_ = span * n + receiver, np.maximum(spans.start[span], since[receiver])

    def receptions(start: int, stop: int) -> tuple[Ints, Ints]:
        """Find the deliveries in slots `start` to `stop` − 1 that the search is still waiting for.

        Return two arrays: their positions in the list of awaited deliveries, and their slots.
        """
        heard = replay.receptions(replay.transmissions(start, stop))
        heard = heard.take(heard.decoded & np.isin(heard.span * n + heard.node, keys))
        pair = np.searchsorted(keys, heard.span * n + heard.node)
        fresh = heard.slot >= from_[pair]
        found, first = np.unique(pair[fresh], return_index=True)
        return found, heard.slot[fresh][first]

    for start, stop in replay.stretches(0, last + 1, backwards=True):
        if not (from_ < stop).any():
            break
        found = receptions(start, stop)[0]
        keys, from_ = np.delete(keys, found), np.delete(from_, found)
    for start, stop in replay.stretches(last + 1):
        if not len(keys):
            break
        found, slots = receptions(start, stop)
        keys, from_ = np.delete(keys, found), np.delete(from_, found)
        last = int(slots.max(initial=last))
    return None if len(keys) else last
