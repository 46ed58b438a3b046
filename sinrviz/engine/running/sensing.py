"""Carrier sensing in a running simulation: a node measures the total power that it receives."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from operator import itemgetter
from struct import Struct
from typing import TYPE_CHECKING, Any

import numpy as np

from sinrviz.engine.authoring.readings import Reading, reading_from_totals
from sinrviz.engine.kernel.medium import NEVER, WINDOW
from sinrviz.engine.record.tables import Senses
from sinrviz.limits import MAX_SLOT
from sinrviz.network import RadioModel

if TYPE_CHECKING:
    from sinrviz.engine.running.live_channel import LiveChannel

Action = Callable[[Reading], object]
#: The columns of `Senses` after the node.
_START, _LAST, _END, _SLOTS, _PERIOD, _THRESHOLD, _LINE = range(1, 8)
_WINDOW = Struct("5q3d")


class Sensing:
    """Keeps track of the nodes' requests to measure the power that they receive.

    Only the times of the measurements are saved with the run, as the results can be recomputed.
    """

    def __init__(self, channel: LiveChannel, model: RadioModel) -> None:
        self._channel, self._noise, self._lag = channel, model.noise.actual, int(model.unaligned)
        self._usual_threshold = (1 + model.beta.max) * model.noise.max
        #: By the slot before which they are handed over: the node, the place and the action.
        self._due: dict[int, list[tuple[int, int, Action]]] = {}
        self._slots = [NEVER]
        #: The kernel's rows of `WINDOW`, and the places in bytes of those that are free.
        self._windows, self._free = bytearray(), list[int]()
        self._open = 0
        self._rows: list[list[Any]] = []
        #: Each node's rows since it woke, and the last one for each kind of window.
        self._rows_of: dict[int, list[list[Any]]] = defaultdict(list)
        self._latest: dict[tuple[int, int, float, int], list[Any]] = {}

    @property
    def next_slot(self) -> int:
        return self._slots[0]

    @property
    def entries(self) -> int:
        return len(self._rows) + self._open

    def begin(
        self, node: int, now: int, slots: int, action: Action, threshold: float | None, line: int
    ) -> None:
        threshold = self._usual_threshold if threshold is None else threshold
        if (due := now + slots + self._lag) not in self._due:
            if due > MAX_SLOT:
                raise ValueError("this window would take the run past the limit of 2^62 slots")
            self._due[due] = []
            heappush(self._slots, due)
        if not (self._free and self._open):
            self._pass_windows_to_kernel()
        self._open, place = self._open + 1, self._free.pop()
        _WINDOW.pack_into(self._windows, place, node, now, now + slots, 0, 0, threshold, 0.0, 0.0)
        self._due[due].append((node, place, action))
        row = self._latest.get(kind := (node, slots, threshold, line))
        gap = now - row[_LAST] if row else 0
        if row and gap and (gap == row[_PERIOD] or row[_START] == row[_LAST]):
            row[_LAST], row[_END], row[_PERIOD] = now, now + slots, gap
        else:
            row = self._latest[kind] = [node, now, now, now + slots, slots, slots, threshold, line]
            self._rows.append(row)
            self._rows_of[node].append(row)

    def _pass_windows_to_kernel(self) -> None:
        """Hand the simulator the buffer into which it writes nodes' carrier-sensing results.

        If the buffer is full, enlarge it first.
        """
        if not self._free:
            size = len(self._windows)
            self._windows = self._windows + bytes(_WINDOW.size * (self._open // 4 + 1))
            self._free = list(range(size, len(self._windows), _WINDOW.size))
        self._channel.set_sensing_windows(np.frombuffer(self._windows, WINDOW))

    def take_readings(self) -> Iterator[tuple[int, Action, Reading]]:
        """Yield (node, callback, result) for the carrier-sensing measurements that end soonest.

        These all end in the same slot. They are ordered by node, and then by when they began.
        """
        windows = sorted(self._due.pop(heappop(self._slots)), key=itemgetter(0))
        for node, place, action in windows:
            self._free.append(place)
            totals = _WINDOW.unpack_from(self._windows, place)
            yield node, action, reading_from_totals(totals, self._noise)
        self._close(len(windows))

    def _close(self, count: int) -> None:
        """Record that `count` carrier-sensing measurements have ended.

        When the last measurement ends, the simulator's carrier sensing is switched off to save
        time.
        """
        self._open -= count
        if not self._open:
            self._channel.set_sensing_windows(np.zeros(0, WINDOW))

    def give_up(self, node: int, now: int) -> None:
        """Cancel the channel measurements of a node that falls asleep in slot `now`."""
        if node not in self._rows_of:
            return
        for row in self._rows_of.pop(node):
            row[_END] = min(row[_END], now)
            self._latest.pop((node, row[_SLOTS], row[_THRESHOLD], row[_LINE]), None)
        for slot, windows in list(self._due.items()):
            for window in [window for window in windows if window[0] == node]:
                windows.remove(window)
                self._free.append(window[1])
                self._close(1)
            if not windows:
                del self._due[slot]
        self._slots = sorted([*self._due, NEVER])

    def table(self, end: int) -> Senses:
        """Return a table of the periods before slot `end` in which nodes sensed the channel."""
        senses = Senses.from_cells([cell for row in self._rows for cell in row])
        np.minimum(senses.end, end, out=senses.end)
        senses.last[senses.last >= senses.end] -= senses.period[senses.last >= senses.end]
        return senses.take(senses.start < senses.end)
