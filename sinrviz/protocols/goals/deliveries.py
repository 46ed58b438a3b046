"""Replaying a run to find which neighbours each node's broadcast reached, and when."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from sinrviz.engine import Run
from sinrviz.engine.kernel.medium import NEVER
from sinrviz.engine.record.memo import once_per_run
from sinrviz.engine.record.replay import Progress
from sinrviz.engine.record.run import ASLEEP
from sinrviz.engine.record.tables import Receptions
from sinrviz.network import Node
from sinrviz.network.radio import Floats, Ints, with_tolerance


@dataclass(frozen=True)
class Level:
    """One power setting of a node whose power varies over time, and how far that power reaches."""

    power: float
    range: float
    #: In how many of the broadcast's slots the node had at least this power, sending or not.
    slots: int


@dataclass
class Broadcast:
    """A record of how well one node's broadcast reached its neighbours.

    Only neighbours that were awake for the whole broadcast count.
    """

    node: int
    start: int
    end: int
    #: False if the node fell asleep, or the run ended, before it was done.
    complete: bool
    #: The range within which everybody should have heard it.
    guaranteed_range: float
    levels: list[Level] = field(default_factory=list)
    #: The first slot in which all neighbours decoded it at once.
    all_at_once: int | None = None
    #: The slot by which each neighbour had decoded it at least once. None if one never did.
    each_once: int | None = None
    missed: list[int] = field(default_factory=list)
    #: Everybody nearer than this heard it. At most the range of the highest power used.
    reached_range: float = 0.0
    #: How many should have heard it.
    neighbours: int = 0

    @property
    def top_range(self) -> float:
        return self.levels[-1].range if self.levels else self.guaranteed_range


def broadcasts(run: Run, progress: Progress | None = None) -> list[Broadcast]:
    """Return a record of how well each broadcast in a run reached the sender's neighbours.

    A broadcast is all of a node's tries to get its message out, from waking up until it stops.
    In each record, `missed` lists the neighbours that never got the message.

    Args:
        run: A run of a local broadcast, in which each node sends a message to all its neighbours.
        progress: Called now and then with the fraction that is done. It may raise to cancel.
    """
    return _analyse(run, progress)[0]


def delivered_links(run: Run) -> tuple[Ints, Ints, Ints]:
    """Return each link's first reception, as three arrays: sender, receiver and slot."""
    return _analyse(run, None)[1]


@once_per_run
def _analyse(
    run: Run, progress: Progress | None
) -> tuple[list[Broadcast], tuple[Ints, Ints, Ints]]:
    found: list[Broadcast] = []
    of_span = np.zeros(len(run.spans), np.int64)
    for node in range(run.network.n):
        rows = run.spans.rows_of(node)
        for wake, sleep in run.network.with_what_ifs_applied.nodes[node].awake:
            if wake < run.end:
                own = rows[
                    (run.spans.start[rows] >= wake) & (run.spans.end[rows] <= (sleep or NEVER))
                ]
                of_span[own] = len(found)
                found.append(_broadcast(run, node, wake, sleep or NEVER, own))
    if not found:
        return found, (np.arange(0), np.arange(0), np.arange(0))
    tally = _Tally(run, found)
    replay = run.replay
    for start, stop in replay.stretches():
        if not tally.open.any():
            break
        sent = replay.transmissions(start, stop)
        heard = replay.receptions(sent, tally.open[of_span[sent.span]])
        tally.add(heard.take(heard.decoded), of_span)
        if progress:
            progress(replay.traffic.share(0, stop, run.end))
    tally.report()
    return found, tally.delivered()


def _broadcast(run: Run, node: int, wake: int, sleep: int, spans: Ints) -> Broadcast:
    # A node that transmits single packets has been trying since it woke, not since its first one.
    standing = len(spans) and "transmit" not in run.algorithm.uses
    start = int(run.spans.start[spans].min()) if standing else wake
    end = int(run.spans.end[spans].max(initial=start))
    changes = run.changes.rows_of(node)
    changes = changes[run.changes.slot[changes] < min(sleep, run.end)]
    state = run.states[run.changes.state[changes[-1]] if len(changes) else ASLEEP]
    complete = state in run.algorithm.final_states
    if run.algorithm.goal != "variable-power":
        return Broadcast(node, start, end, complete, float(run.last_still.broadcast_range[node]))
    slots = run.replay.slots_at_levels(node, start, end)
    levels = [
        Level(
            power,
            float(run.network.model.broadcast_range(power)),
            sum(count for other, count in slots.items() if other >= power),
        )
        for power in slots
        if power > 0 and slots[power]
    ]
    window = run.constants.get("level_window", 0)
    guaranteed = max((level.range for level in levels if level.slots > window), default=0.0)
    return Broadcast(node, start, end, complete, guaranteed, levels)


def _awake_throughout(node: Node, start: int, end: int) -> bool:
    for wake, sleep in node.awake:
        if wake <= start < (sleep or NEVER):
            start = sleep or NEVER
            if start >= end:
                return True
    return False


class _Tally:
    """Records the first slot in which each neighbour decoded each node's broadcast.

    The run's receptions are passed to `add` in batches, as the run is replayed.
    """

    def __init__(self, run: Run, found: list[Broadcast]) -> None:
        self.found, self.n = found, run.network.n
        neighbours = [self._neighbours(run, broadcast) for broadcast in found]
        counts = [len(nodes) for nodes, _ in neighbours]
        self.offsets = np.cumsum([0, *counts])
        self.owner = np.repeat(np.arange(len(found)), counts)
        self.receiver = np.concatenate([nodes for nodes, _ in neighbours])
        self.distance = np.concatenate([distances for _, distances in neighbours])
        self.keys = self.owner * self.n + self.receiver
        promised = np.array([b.guaranteed_range or -1.0 for b in found])
        self.required = self.distance <= with_tolerance(promised)[self.owner]
        self.required_count = np.bincount(self.owner[self.required], minlength=len(found))
        self.first_heard = np.full(len(self.keys), NEVER)
        self.all_at_once = np.where(self.required_count, NEVER, [b.start for b in found])
        self.open = np.array(counts) > 0

    @staticmethod
    def _neighbours(run: Run, broadcast: Broadcast) -> tuple[Ints, Floats]:
        network, pairs = run.network.with_what_ifs_applied, run.last_still.in_range
        rows = slice(pairs.offsets[broadcast.node], pairs.offsets[broadcast.node + 1])
        nodes, distances = pairs.receiver[rows], pairs.distance[rows]
        keep = distances <= with_tolerance(broadcast.top_range)
        if network.has_schedule:
            start, end = broadcast.start, broadcast.end
            keep &= np.array([_awake_throughout(network.nodes[w], start, end) for w in nodes], bool)
        return nodes[keep], distances[keep]

    def add(self, heard: Receptions, of_span: Ints) -> None:
        keys = of_span[heard.span] * self.n + heard.node
        pair = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        counted = self.keys[pair] == keys
        pair, slot = pair[counted], heard.slot[counted]
        np.minimum.at(self.first_heard, pair, slot)
        pair, slot = pair[self.required[pair]], slot[self.required[pair]]
        owner = self.owner[pair]
        # The receptions of one transmission stand together.
        starts = np.flatnonzero(np.diff(slot, prepend=-1) | np.diff(owner, prepend=-1))
        whole = starts[np.diff(starts, append=len(slot)) == self.required_count[owner[starts]]]
        np.minimum.at(self.all_at_once, owner[whole], slot[whole])
        self.open = self.all_at_once == NEVER
        self.open[self.owner[self.first_heard == NEVER]] = True

    def delivered(self) -> tuple[Ints, Ints, Ints]:
        heard = np.flatnonzero(self.first_heard != NEVER)
        sender = np.array([broadcast.node for broadcast in self.found])[self.owner]
        # A node's broadcasts are in their order, so the first row of a pair is its earliest.
        heard = heard[np.unique((sender * self.n + self.receiver)[heard], return_index=True)[1]]
        return sender[heard], self.receiver[heard], self.first_heard[heard]

    def report(self) -> None:
        unheard = self.first_heard == NEVER
        last = np.array([broadcast.start for broadcast in self.found])
        np.maximum.at(last, self.owner[self.required], self.first_heard[self.required])
        reached = np.array([broadcast.top_range for broadcast in self.found], float)
        np.minimum.at(reached, self.owner[unheard], self.distance[unheard])
        for row in np.flatnonzero(unheard & self.required).tolist():
            self.found[self.owner[row]].missed.append(int(self.receiver[row]))
        columns = (c.tolist() for c in (self.required_count, last, self.all_at_once, reached))
        for broadcast, count, each, at_once, reach in zip(self.found, *columns, strict=True):
            broadcast.neighbours, broadcast.reached_range = count, reach
            broadcast.each_once = None if each == NEVER else each
            broadcast.all_at_once = None if at_once == NEVER else at_once
