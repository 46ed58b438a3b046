"""Finding the slot in which a run ends, when its nodes only keep repeating their last messages.

Such a run ends once every awake node in range has heard each of those messages. The simulation
itself cannot tell when that happens, because it skips some receptions for speed. So this module
replays the slots in full.
"""

from __future__ import annotations

import numpy as np

from sinrviz.engine.record.replay import Replay
from sinrviz.network.radio import Ints


def last_repeat(replay: Replay, since: Ints, last: int) -> int | None:
    """Return the slot by which all messages that nodes are still repeating have been received.

    Each awake node v in a sender's range must decode the message in slot `since[v]` or later.
    `since[v]` is −1 if v is asleep. Return None if `replay` ends before all of them have done so.
    The result is never earlier than `last`, the latest slot in which any node acted.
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
