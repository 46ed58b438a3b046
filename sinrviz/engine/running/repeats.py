"""Finding the final slot of a run in which the nodes have stopped reacting to messages.

Such a run ends once each message that is still being repeated has reached every node in range. To
save time, the engine skips deliveries that tell a node nothing new, so this module finds them by
replaying the transmissions.
"""

from __future__ import annotations

import numpy as np

from sinrviz.engine.record.replay import Replay
from sinrviz.network.radio import Ints


def last_repeat(replay: Replay, since: Ints, last: int) -> int | None:
    """Return the slot by which each message still being repeated has reached all nodes in range.

    Returns None if some awake node in range never decodes such a message. The result is at least
    `last`, the last slot in which a node acted. `since` has the slot in which each node entered its
    current state, or −1 if it is asleep. A node's receptions before that slot do not count.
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
        """Find which of the awaited receptions happen from slot `start` up to `stop`.

        The enclosing function's `keys` lists them, as (message, receiver) pairs. Returns the
        indices in `keys` of those that happen, and the first slot in which each does.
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
