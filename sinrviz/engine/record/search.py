"""Finding the next or previous slot in which something happens."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sinrviz.engine.record.run import Run
from sinrviz.network.radio import Ints

#: Besides these, the kind of any note can be searched for.
CHANNEL_EVENTS = ("transmission", "loss")


def find_event(
    run: Run,
    kind: str,
    slot: int,
    *,
    backwards: bool = False,
    nodes: Ints | None = None,
    progress: Callable[[float], None] | None = None,
) -> tuple[int, int] | None:
    """Return (slot, node) of the first event of `kind` after `slot`, or None.

    With `backwards`, it is the last one before `slot`. `kind` is "state" (a change of state),
    "transmission", "loss" (a lost packet), or a type of log entry that the protocol defines.
    `nodes`, if given, limits the search to those nodes. A long search calls `progress`, which may
    raise an exception to cancel it.
    """
    if kind not in CHANNEL_EVENTS:
        events = run.changes if kind == "state" else run.notes.take(run.notes.kind == kind)
        wanted = events.slot < slot if backwards else events.slot > slot
        if nodes is not None:
            wanted &= np.isin(events.node, nodes)
        return _nearest(events.slot[wanted], events.node[wanted], backwards)
    replay = run.replay
    first, last = (0, slot) if backwards else (slot + 1, run.end)
    for start, stop in replay.stretches(first, last, backwards=backwards):
        if kind == "transmission":
            sent = replay.transmissions(start, stop, nodes)
            found = _nearest(sent.slot, sent.node, backwards)
        else:
            found = _loss(run, start, stop, nodes, backwards)
        if found:
            return found
        if progress:
            share = replay.traffic.share(first, start if backwards else stop, last)
            progress(1 - share if backwards else share)
    return None


def _loss(
    run: Run, start: int, stop: int, nodes: Ints | None, backwards: bool
) -> tuple[int, int] | None:
    sent = run.replay.transmissions(start, stop)
    shared = None
    if not run.network.departures:
        # A lone sender is decoded by all its out-neighbours, so only shared slots need testing.
        same = sent.slot[1:] == sent.slot[:-1]
        shared = (np.append(same, False) | np.append(False, same))[: len(sent)]
    heard = run.replay.receptions(sent, shared)
    lost = ~heard.decoded
    if nodes is not None:
        lost &= np.isin(heard.node, nodes) | np.isin(heard.sender, nodes)
    return _nearest(heard.slot[lost], heard.node[lost], backwards)


def _nearest(slots: Ints, nodes: Ints, backwards: bool) -> tuple[int, int] | None:
    at = -1 if backwards else 0
    return (int(slots[at]), int(nodes[at])) if len(slots) else None
