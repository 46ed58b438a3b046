"""Finding the final slot of a run whose nodes are only repeating old messages.

Such a run ends once each of those messages has reached every node in range. The engine skips these
deliveries for speed, so this module replays them.
"""

from __future__ import annotations

import numpy as np

from sinrviz.engine.record.replay import Replay
from sinrviz.network.radio import Ints


def last_repeat(replay: Replay, since: Ints, last: int) -> int | None:
    """Return the slot by which all awake nodes in range have heard the messages still repeating.

    The result is at least `last`, or None if some node never hears one. A reception by node v
    counts only from slot `since[v]`, when v entered its current state (−1 if asleep).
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
        """Find which of the receptions listed in `keys` happen from slot `start` up to `stop`.

        Return two arrays: their indices in `keys`, and the first slot in which each happens.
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
