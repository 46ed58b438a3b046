"""Any stretch of a run's channel, rebuilt from its spans without running a protocol."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from sinrviz.engine.medium import (
    LEVEL_PERIOD,
    Awake,
    Medium,
    build_awake,
    build_medium,
    reach_of,
    scratch_for,
)
from sinrviz.engine.tables import Flags, Receptions, Spans, Transmissions
from sinrviz.engine.traffic import Traffic
from sinrviz.network import Network
from sinrviz.network.radio import Ints

Progress = Callable[[float], None]

_ROWS_AT_ONCE = 1_000_000
# Snapshots of one run share a network and a seed, and so can share the arrays built from them.
_last_layout: list[tuple[Network, int, Medium, Awake]] = []


class Replay:
    def __init__(self, network: Network, seed: int, spans: Spans, end: int) -> None:
        self.network, self.seed, self.spans, self.end = network, seed, spans, end

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic(self.spans, self.end)

    def transmissions(self, start: int, stop: int, nodes: Ints | None = None) -> Transmissions:
        """All from `start` up to `stop`, by slot and node. For long stretches use `stretches`."""
        from sinrviz.engine.kernel.rebuild import list_transmissions

        spans = self.spans
        start, stop = min(max(start, 0), self.end), min(max(stop, 0), self.end)
        rows = np.flatnonzero((spans.start < stop) & (spans.end > start))
        if nodes is not None:
            rows = rows[np.isin(spans.node[rows], nodes)]
        rows = rows[np.argsort(spans.node[rows], kind="stable")]
        slots = np.minimum(spans.end[rows], stop) - np.maximum(spans.start[rows], start)
        room = int(1.1 * np.sum(slots / spans.stride[rows] * spans.probability[rows])) + 256
        count = -1
        while count < 0:
            where, how = np.empty((2, room), np.int64), np.empty((2, room))
            count = list_transmissions(self._medium, self._columns, rows, start, stop, where, how)
            room *= 2
        order = _by_slot(where[0, :count] - start, stop - start)
        span = where[1][order]
        return Transmissions(spans.node[span], where[0][order], span, how[0][order], how[1][order])

    def receptions(self, sent: Transmissions, chosen: Flags | None = None) -> Receptions:
        """A row for each awake out-neighbour of the chosen. `sent` must hold whole slots."""
        chosen = np.ones(len(sent), bool) if chosen is None else chosen
        room = int(np.diff(self._medium.offsets)[sent.node[chosen]].sum())
        count, _, columns = self._judge(sent, chosen, room)
        which, receiver, sinr, decoded, busy = (column[:count] for column in columns)
        source = sent.slot[which], sent.node[which], sent.span[which]
        return Receptions(receiver, *source, sinr, decoded, busy)

    def stretches(
        self, start: int = 0, stop: int | None = None, *, backwards: bool = False
    ) -> Iterator[tuple[int, int]]:
        """Cut the slots into pieces that fit in memory. The first are small, for quick searches."""
        start, stop = max(start, 0), self.end if stop is None else min(stop, self.end)
        degree = len(self._medium.receiver) / max(self.network.n, 1)
        size, largest = 64.0, _ROWS_AT_ONCE / (degree + 8)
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
        """The numbers of transmissions and of decoded receptions, repeats included."""
        transmissions = receptions = 0
        for start, stop in self.stretches():
            sent = self.transmissions(start, stop)
            transmissions += len(sent)
            receptions += self._judge(sent, np.ones(len(sent), bool), 0)[1]
            if progress:
                progress(self.traffic.share(0, stop, self.end))
        return transmissions, receptions

    def slots_at_levels(self, node: int, start: int, stop: int) -> dict[float, int]:
        """For a span in which a node varies its power: how many slots have each power."""
        from sinrviz.engine.kernel.rebuild import count_steps

        plan, length = self.network.nodes[node], stop - start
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
            count_steps(self._medium, node, LEVEL_PERIOD if rounds else 0, whole)
            count_steps(self._medium, node, rest, part)
            steps = list(zip(plan.levels, (rounds * whole + part).tolist(), strict=True))
        totals: dict[float, int] = {}
        for power, slots in sorted(steps):
            totals[power] = totals.get(power, 0) + slots
        return totals

    def _judge(self, sent: Transmissions, chosen: Flags, room: int) -> tuple[int, int, Any]:
        from sinrviz.engine.kernel.rebuild import judge

        out = tuple(np.empty(room, dtype) for dtype in (np.int64, np.int64, float, bool, bool))
        rows, decoded = judge(
            self._medium,
            self._layout[1],
            (sent.slot, sent.node, sent.power, sent.reach),
            chosen,
            np.full(self.network.n, -1),
            scratch_for(self._medium),
            out,
        )
        return rows, decoded, out

    @property
    def _medium(self) -> Medium:
        return self._layout[0]

    @cached_property
    def _layout(self) -> tuple[Medium, Awake]:
        for network, seed, medium, awake in tuple(_last_layout):
            if network is self.network and seed == self.seed:
                return medium, awake
        layout = build_medium(self.network, self.seed), build_awake(self.network)
        _last_layout[:] = [(self.network, self.seed, *layout)]
        return layout

    @cached_property
    def _columns(self) -> Any:
        from sinrviz.engine.kernel.rebuild import SpanColumns

        reach = reach_of(self.network.model, np.maximum(self.spans.power, 0))
        names = SpanColumns._fields[:-1]
        return SpanColumns(*(getattr(self.spans, name) for name in names), reach)  # type: ignore[call-arg]


def _by_slot(slots: Ints, length: int) -> Ints:
    """A stable order. Sorting packed numbers is several times as fast as sorting indices."""
    bits = len(slots).bit_length()
    if length.bit_length() + bits > 62:
        return np.argsort(slots, kind="stable")
    return np.sort((slots << bits) | np.arange(len(slots))) & ((1 << bits) - 1)
