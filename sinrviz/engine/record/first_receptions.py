"""Finding when each neighbour first received a message that a node sent repeatedly.

A run does not store its receptions, so they must be recomputed. To save time, this module skips the
slots between the message's transmissions.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sinrviz.engine.record.replay import Replay
from sinrviz.engine.record.tables import Flags, Receptions, Transmissions
from sinrviz.network.radio import Ints

#: A round lists about this many packets at most, so that they fit in memory.
_MOST_PACKETS = 200_000


def first_transmissions(replay: Replay, message_rows: Ints) -> Transmissions:
    """Return the first transmission of each given message, leaving out its later repeats.

    `message_rows` are rows of the run's table of messages, `replay.spans`. A message that was
    never transmitted is left out.
    """
    is_open, parts = np.ones(len(message_rows), bool), []
    for sent in _batches(replay, message_rows, is_open):
        parts.append(sent.take(np.unique(sent.span, return_index=True)[1]))
        is_open[np.isin(message_rows, sent.span)] = False
    sent = Transmissions.joined(parts)
    return sent.take(np.lexsort((sent.node, sent.slot)))


def first_receptions(
    replay: Replay, message_rows: Ints, receivers: Flags | None = None
) -> Receptions:
    """Return a table of the first receptions of the given messages, sorted by slot.

    A message is sent many times, and each copy is decoded or lost. For each message and receiver,
    the table has up to two rows: the first copy of all, and the first copy that was decoded.

    `message_rows` must be sorted. The mask `receivers`, if given, picks the nodes to report on.
    """
    n = replay.network.n
    pending = _possible_pairs(replay, message_rows, receivers)
    is_open, parts = np.isin(message_rows, pending // n), []
    for own in _batches(replay, message_rows, is_open):
        # Judged on their own, the packets show cheaply who is awake and in range of them.
        near = replay.receptions(own)
        near = near.take(np.isin(near.span * n + near.node, pending))
        if len(near):
            lag = replay.medium.lag
            slots = np.unique(near.slot[:, None] + np.arange(-lag, lag + 1))
            sent = replay.transmissions_in(slots)
            packets = slots.searchsorted(sent.slot) * n + sent.node
            heard = replay.receptions(
                sent, np.isin(packets, slots.searchsorted(near.slot) * n + near.sender)
            )
            parts.append(heard := heard.take(np.isin(heard.span * n + heard.node, pending)))
            pending = np.setdiff1d(pending, (heard.span * n + heard.node)[heard.decoded])
            is_open &= np.isin(message_rows, pending // n)
    heard = Receptions.joined(parts)
    heard = heard.take(np.lexsort((heard.node, heard.sender, heard.slot)))
    return heard.take(firsts_among(heard.span * n + heard.node, heard.decoded))


def firsts_among(keys: Ints, decoded: Flags) -> Ints:
    """Group items by key, and pick each group's first item and its first decoded item.

    Item i has the key `keys[i]` and the flag `decoded[i]`. Return the indices of all picked items,
    as one sorted array.
    """
    rows = np.flatnonzero(decoded)
    first_decoded = rows[np.unique(keys[rows], return_index=True)[1]]
    return np.union1d(np.unique(keys, return_index=True)[1], first_decoded)


def _possible_pairs(replay: Replay, message_rows: Ints, receivers: Flags | None) -> Ints:
    """List who could ever hear each message: the nodes that may come within its sender's range.

    The mask `receivers`, if given, limits who is listed. Each (message, receiver) pair is returned
    as `message * n + receiver`, for a network of n nodes.
    """
    offsets, senders = replay.medium.nodes["links"], replay.spans.node[message_rows]
    counts = offsets[senders + 1] - offsets[senders]
    links = np.repeat(offsets[senders + 1] - np.cumsum(counts), counts) + np.arange(counts.sum())
    nodes = replay.medium.receiver[links]
    keys = np.repeat(message_rows, counts) * replay.network.n + nodes
    return keys if receivers is None else keys[receivers[nodes]]


def _batches(replay: Replay, message_rows: Ints, is_open: Flags) -> Iterator[Transmissions]:
    """Yield the transmissions of the given messages in batches.

    Each message is transmitted many times, and each batch continues where the last one stopped. To
    stop getting the transmissions of `message_rows[i]`, the caller sets `is_open[i]` to False.
    """
    table, packets = replay.spans.take(message_rows), 2.0
    cursor, gap = table.start.copy(), table.stride / table.probability
    while len(rows := np.flatnonzero(is_open & (cursor < table.end))):
        packets = min(packets, max(_MOST_PACKETS / len(rows), 2.0))
        lengths = np.ceil(np.minimum(packets * gap[rows], 2.0**61)).astype(np.int64)
        stops = np.minimum(cursor[rows] + lengths, table.end[rows])
        yield replay.transmissions_of(message_rows[rows], cursor[rows], stops)
        cursor[rows], packets = stops, 4 * packets
