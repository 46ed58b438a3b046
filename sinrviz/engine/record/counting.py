"""Counting every transmission and reception of a run, on all cores."""

from __future__ import annotations

import os
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from sinrviz.engine.kernel.medium import NEVER
from sinrviz.engine.record.tables import OUTCOMES
from sinrviz.network.radio import Floats, Ints

if TYPE_CHECKING:
    from sinrviz.engine.record.replay import Progress, Replay

_REST_SECONDS, _SPARING_SECONDS = 0.01, 0.2


@dataclass(frozen=True)
class Tally:
    """A run's totals of transmissions, energy and receptions.

    Energy is in watt-slots. Receptions are counted separately for each outcome, such as decoded.
    """

    #: For each node: its transmissions, their energy, and what it made of those of others.
    sent: Ints
    energy: Floats
    heard: Ints
    #: For each node: its transmissions that had no awake node in range, and so no outcome.
    to_nobody: Ints
    #: For each period between two edges.
    energy_by_period: Floats
    heard_by_period: Ints
    #: For each pair that was ever a link: the first slot in which it decoded, or NEVER.
    sender: Ints
    receiver: Ints
    first_decoded: Ints


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """Return how many worker threads to use: $SINRVIZ_THREADS, or else one per core, up to 8."""
    chosen = os.environ.get("SINRVIZ_THREADS", "")
    if chosen.isdecimal() and int(chosen):
        return int(chosen)
    return min(usable_cores(), 8)


def tally(replay: Replay, edges: Sequence[int] = (), progress: Progress | None = None) -> Tally:
    """Count all transmissions and receptions of a run.

    `edges` are ascending slots that divide the run into periods, each of which also gets its own
    totals. `progress` is called with the fraction done, and may raise an exception to cancel.
    """
    from sinrviz.engine.kernel import estimate, rebuild, wide

    # Once it has seen a block this large freed, glibc keeps each piece's memory for the next.
    # Otherwise the system clears it anew every time, which costs an eighth of the count.
    np.empty(2**24, np.uint8)
    n, medium = replay.network.n, replay.medium
    estimates = estimate.prepare(medium, replay.network)
    links, own, kept = len(medium.receiver), threading.local(), []

    def counted(start: int, stop: int) -> tuple[Any, ...]:
        if not hasattr(own, "links"):
            counts = np.zeros((len(OUTCOMES), links + wide.WIDTH), np.int64)
            own.links = counts, np.full(links, NEVER), np.zeros(links, np.int32)
            kept.append(own.links)
        placed, air, chosen = replay.packets(start, stop)
        found = np.zeros((2, n), np.int64), np.zeros(n), np.zeros(len(OUTCOMES), np.int64)
        room = np.empty(len(air)), np.empty((len(air), 3), np.float32)
        # Each thread takes its pieces in rising order, so what it finds first is its earliest.
        rebuild.tally(placed, estimates, air, chosen, room, (*found, *own.links))
        return found

    periods = list(pairwise([0, *edges, replay.end]))
    sent, energy = np.zeros((2, n), np.int64), np.zeros(n)
    energy_by_period = np.zeros(len(periods))
    heard_by_period = np.zeros((len(periods), len(OUTCOMES)), np.int64)
    pieces = (
        (i, *piece)
        for i, period in enumerate(periods)
        for piece in replay.stretches(*period, small=False)
    )
    for (period, _, stop), (sent_there, energy_there, heard_there) in _in_order(counted, pieces):
        sent += sent_there
        energy += energy_there
        energy_by_period[period] += energy_there.sum()
        heard_by_period[period] += heard_there
        if progress:
            progress(replay.traffic.share(0, stop, replay.end))
    heard, first = np.zeros((n, len(OUTCOMES)), np.int64), np.full(links, NEVER)
    for counts, firsts, _ in kept:
        np.add.at(heard, medium.receiver, counts[:, :links].T)
        np.minimum(first, firsts, out=first)
    sender = np.repeat(np.arange(n), np.diff(medium.nodes["links"]))
    by_period = energy_by_period, heard_by_period
    return Tally(sent[0], energy, heard, sent[1], *by_period, sender, medium.receiver, first)


def _in_order(work: Any, pieces: Iterator[tuple[int, int, int]]) -> Iterator[tuple[Any, Any]]:
    """Run `work(start, stop)` on a thread pool for each piece, and yield (piece, result) in order.

    A piece is (label, start, stop). The label is only for the caller's use.
    """
    threads, sparing_until = thread_count(), 0.0
    under_way: deque[tuple[Any, Future[Any]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for piece in pieces:
            under_way.append((piece, pool.submit(work, *piece[1:])))
            # Queue only a few calls, so that cancelling is quick.
            ahead = max(threads - 2, 0) if time.monotonic() < sparing_until else threads
            while len(under_way) > ahead:
                done, result = under_way.popleft()
                found, handed_at = result.result(), time.monotonic()
                yield done, found
                # A slow caller may be busy painting the GUI, so leave it a core for a moment.
                if (now := time.monotonic()) - handed_at > _REST_SECONDS:
                    sparing_until = now + _SPARING_SECONDS
        for done, result in under_way:
            yield done, result.result()
