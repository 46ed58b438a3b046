"""Recomputing who transmitted and who received in a recorded run, for any range of slots.

A run does not store single packets. It stores each message with its sending probability, and the
random seed then determines in which slots the message was sent. The protocol's code is not run
again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from sinrviz.engine.kernel.medium import (
    LEVEL_PERIOD,
    PACKET,
    SPAN,
    Medium,
    build_medium,
    placed_at,
    reach_of,
    records,
)
from sinrviz.engine.record.counting import tally
from sinrviz.engine.record.expected_traffic import Traffic
from sinrviz.engine.record.tables import DECODED, Flags, Receptions, Spans, Transmissions
from sinrviz.network import Network
from sinrviz.network.radio import Floats, Ints

Progress = Callable[[float], None]

_ROWS_AT_ONCE = 1_000_000
# Snapshots of one run share a network and a seed, and so can share the arrays built from them.
_last_medium: list[tuple[Network, int, Medium]] = []


class Replay:
    def __init__(
        self, network: Network, seed: int, spans: Spans, end: int, hears_all: bool = False
    ) -> None:
        self.network, self.seed, self.spans, self.end = network, seed, spans, end
        self.hears_all = hears_all

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic(self.spans, self.end)

    @property
    def phases(self) -> Floats:
        """Each node's clock offset, as a fraction of a slot. All are 0 if clocks are aligned."""
        return np.asarray(self.medium.nodes["phase"][:-1])

    @cached_property
    def reaches(self) -> Floats:
        """The range in metres of each recorded message.

        It is 0 for a message that is retransmitted with varying powers.
        """
        return reach_of(self.network.model, np.maximum(self.spans.power, 0))

    def transmissions(self, start: int, stop: int, nodes: Ints | None = None) -> Transmissions:
        """Return the transmissions in slots `start` to `stop` − 1, sorted by slot and node.

        `nodes` limits the senders. Split a very long interval with `stretches` first, or the result
        may not fit in memory.
        """
        return _as_table(self._packets_in(start, stop, nodes))

    def transmissions_in(self, slots: Ints) -> Transmissions:
        """Return all transmissions in `slots`, which must be sorted."""
        from sinrviz.engine.kernel.rebuild import list_packets_in

        spans = self.spans
        rows = np.flatnonzero((spans.start <= slots[-1]) & (spans.end > slots[0]))
        packets = _filled(
            lambda air: list_packets_in(self.medium, self._records, rows, slots, air),
            4 * len(slots),
        )
        return _as_table(packets.take(np.lexsort((packets["node"], packets["slot"]))))

    def transmissions_of(self, rows: Ints, starts: Ints, stops: Ints) -> Transmissions:
        """Return a table of the transmissions of the given messages, sorted by slot and node.

        A node transmits the same message many times. `rows` holds the messages' indices. For the
        i-th of them, only the slots `starts[i]` to `stops[i]` − 1 are listed.
        """
        from sinrviz.engine.kernel.rebuild import list_packets

        clipped, order = self._records[rows], np.arange(len(rows))
        clipped["start"], clipped["end"] = starts, stops
        expected = np.sum((stops - starts) / clipped["stride"] * clipped["p"])
        packets = _filled(
            lambda air: list_packets(self.medium, clipped, order, 0, self.end, air), expected
        )
        packets["span"] = rows[packets["span"]]
        return _as_table(packets.take(np.lexsort((packets["node"], packets["slot"]))))

    def receptions(self, sent: Transmissions, chosen: Flags | None = None) -> Receptions:
        """Return whether each transmission in `sent` was decoded by each awake node in range.

        `sent` must hold all transmissions of the slots that it covers, because they interfere. To
        get results for only some of them, pass the mask `chosen`.
        """
        from sinrviz.engine.kernel.rebuild import judge

        medium, air, places = self.on_the_air(sent)
        places = places if chosen is None else places[chosen]
        senders, links = air["node"][places], medium.nodes["links"]
        room = int(np.sum(links[senders + 1] - links[senders]))
        out = tuple(np.empty(room, kind) for kind in (*[np.int64] * 4, np.float64))
        count = judge(medium, air, places, np.empty(len(air)), out)
        packet, receiver, outcome, interferer, sinr = (column[:count] for column in out)
        source = (air[name][packet] for name in ("slot", "node", "span"))
        return Receptions(receiver, *source, sinr, outcome, interferer)  # type: ignore[call-arg]

    def on_the_air(self, sent: Transmissions) -> tuple[Medium, Any, Ints]:
        """Gather the input for computing the SINRs of the packets in `sent`.

        The result has three parts:

        - The network, as flat arrays.
        - An array of packets: those in `sent`, and any others that may overlap with them in time.
        - The index in that array of each packet in `sent`.
        """
        columns = {name: getattr(sent, name) for name in Transmissions.dtypes()}
        return self._with_neighbours(records(PACKET, **columns, phase=self.phases[sent.node]))

    def packets(self, start: int, stop: int) -> tuple[Medium, Any, Ints]:
        """Gather what is needed to compute the SINRs in slots `start` to `stop` − 1.

        Return (the network's data as arrays, packets, indices). `packets[indices]` are the packets
        sent in those slots. The rest of `packets` were sent just before or after, and may interfere
        with them.
        """
        return self._with_neighbours(self._packets_in(start, stop))

    def _with_neighbours(self, packets: Any) -> tuple[Medium, Any, Ints]:
        if not len(packets):
            return self.medium, packets, np.arange(0)
        first, last = int(packets["slot"][0]), int(packets["slot"][-1])
        medium = placed_at(self.medium, self.network, first)
        if not medium.lag:
            return medium, packets, np.arange(len(packets))
        before, after = self._packets_in(first - 1, first), self._packets_in(last + 1, last + 2)
        air = np.concatenate([before, packets, after], dtype=PACKET)
        order = np.lexsort((air["phase"], air["slot"]))
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        return medium, air.take(order), places[len(before) : len(before) + len(packets)]

    def _packets_in(self, start: int, stop: int, nodes: Ints | None = None) -> Any:
        from sinrviz.engine.kernel.rebuild import list_packets

        spans = self.spans
        start, stop = min(max(start, 0), self.end), min(max(stop, 0), self.end)
        rows = np.flatnonzero((spans.start < stop) & (spans.end > start))
        if nodes is not None:
            rows = rows[np.isin(spans.node[rows], nodes)]
        rows = rows[np.argsort(spans.node[rows], kind="stable")]
        slots = np.minimum(spans.end[rows], stop) - np.maximum(spans.start[rows], start)
        packets = _filled(
            lambda air: list_packets(self.medium, self._records, rows, start, stop, air),
            np.sum(slots / spans.stride[rows] * spans.probability[rows]),
        )
        return packets.take(_by_slot(packets["slot"] - start, stop - start))

    def stretches(
        self,
        start: int = 0,
        stop: int | None = None,
        *,
        backwards: bool = False,
        small: bool = True,
    ) -> Iterator[tuple[int, int]]:
        """Split the slots into (start, stop) intervals, each short enough to replay in memory.

        `backwards` yields the latest interval first. With `small`, the first interval yielded is
        tiny and the following ones grow, so that a search finds a nearby event quickly.
        """
        start, stop = max(start, 0), self.end if stop is None else min(stop, self.end)
        degree = len(self.medium.receiver) / max(self.network.n, 1)
        largest = _ROWS_AT_ONCE / (degree + 8)
        size = 64.0 if small else largest
        while start < stop:
            if backwards:
                cut = min(max(self.traffic.slot_after(stop, -size), start), stop - 1)
                yield cut, stop
                stop = cut
            else:
                cut = max(min(self.traffic.slot_after(start, size), stop), start + 1)
                yield start, cut
                start = cut
            size = min(4 * size, largest)

    def count(self, progress: Progress | None = None) -> tuple[int, int]:
        """Return (packets sent, successful receptions), counting every resend of a message too."""
        counts = tally(self, progress=progress)
        return int(counts.sent.sum()), int(counts.heard[:, DECODED].sum())

    def slots_at_levels(self, node: int, start: int, stop: int) -> dict[float, int]:
        """Return how long a node spends at each of its power levels, as {power: slots}.

        Every slot from `start` to `stop` − 1 counts, whether or not the node transmits in it.
        """
        from sinrviz.engine.kernel.rebuild import count_power_levels

        plan, length = self.network.at(self.end - 1).nodes[node], stop - start
        steps = [(plan.power, length)]
        if plan.pattern:
            rounds, rest = divmod(length, sum(slots for _, slots in plan.pattern))
            steps = []
            for power, slots in plan.pattern:
                steps.append((power, rounds * slots + min(rest, slots)))
                rest = max(rest - slots, 0)
        elif plan.levels:
            rounds, rest = divmod(length, LEVEL_PERIOD)
            whole, part = np.zeros((2, len(plan.levels)), np.int64)
            count_power_levels(self.medium, node, LEVEL_PERIOD if rounds else 0, whole)
            count_power_levels(self.medium, node, rest, part)
            steps = list(zip(plan.levels, (rounds * whole + part).tolist(), strict=True))
        totals: dict[float, int] = {}
        for power, slots in sorted(steps):
            totals[power] = totals.get(power, 0) + slots
        return totals

    def prepare(self, progress: Progress | None = None) -> None:
        """Compute the path gains between all pairs of nodes now, which can take long.

        A run with no transmissions needs no gains, so nothing is done for it.
        """
        gain = self.network.gain
        if len(self.spans):
            gain.filled_table(lambda: progress and progress(gain.table.progress))

    @cached_property
    def medium(self) -> Medium:
        self.prepare()
        for network, seed, medium in tuple(_last_medium):
            if network is self.network and (seed, medium.hears_all) == (self.seed, self.hears_all):
                return medium
        medium = build_medium(self.network, self.seed, self.hears_all)
        _last_medium[:] = [(self.network, self.seed, medium)]
        return medium

    @cached_property
    def _records(self) -> Any:
        spans, names = self.spans, ("node", "lane", "origin", "start", "end", "stride", "power")
        return records(
            SPAN,
            **{name: getattr(spans, name) for name in names},
            p=spans.probability,
            reach=self.reaches,
        )


def _filled(fill: Callable[[Any], int], expected: float) -> Any:
    """Return the packets that `fill` writes into an array, retrying with a larger one if needed.

    `fill(array)` returns the number of packets, or a negative number if the array is too small.
    `expected` is an estimate of the number of packets.
    """
    room, count = int(1.1 * expected) + 256, -1
    while count < 0:
        packets, room = np.empty(room, PACKET), 2 * room
        count = fill(packets)
    return packets[:count]


def _as_table(packets: Any) -> Transmissions:
    return Transmissions(**{name: packets[name].copy() for name in Transmissions.dtypes()})


def _by_slot(slots: Ints, length: int) -> Ints:
    """Return a stable argsort of `slots`, whose values must be from 0 to `length` − 1.

    numpy sorts 16-bit integers in linear time. So larger values are first scaled down to 16 bits
    and sorted roughly. The exact sort that follows is fast, because its input is nearly in order.
    """
    shift = max(int(length).bit_length() - 16, 0)
    order = np.argsort((slots >> shift).astype(np.uint16), kind="stable")
    return order[np.argsort(slots[order], kind="stable")] if shift else order
