"""Finding the slot in which a run ends, once its nodes have nothing new to say.

Nodes keep resending their last messages, as any one copy may be lost. The run ends when all of
these have arrived. The simulation skips some receptions for speed, so they are recomputed here.
"""

from __future__ import annotations

import numpy as np

from sinrviz.engine.record.replay import Replay
from sinrviz.network.radio import Ints


def last_repeat(replay: Replay, since: Ints, last: int) -> int | None:
    """Return the slot by which each awake node has heard its neighbours' final messages.

    `since[v]` is the slot in which node v entered its current state, or −1 if v is asleep. What v
    heard before that slot does not count. The result is at least `last`, the latest slot in which
    any node acted. It is None if `replay` ends before all have heard.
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
        """Find when each awaited message is first decoded, in the slots `start` to `stop` − 1.

        The outer function's `keys` lists the awaited (message, receiver) pairs. Return two arrays.
        The first holds the index in `keys` of each pair that was found. The second holds the slot
        in which that receiver first decoded that message.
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
