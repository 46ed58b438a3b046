"""The windows that nodes are sensing in a running simulation, and the record of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from sinrviz.engine.medium import NEVER
from sinrviz.engine.readings import Reading, reading_of
from sinrviz.engine.tables import Senses
from sinrviz.limits import MAX_SLOT
from sinrviz.network import RadioModel

if TYPE_CHECKING:
    from sinrviz.engine.live import LiveChannel

Action = Callable[[Reading], object]
#: The columns of `Senses` after the node.
_START, _LAST, _END, _SLOTS, _PERIOD, _THRESHOLD, _LINE = range(1, 8)


class Sensing:
    """The kernel sums each window. Readings are not recorded, as the replay gives them again."""

    def __init__(self, channel: LiveChannel, model: RadioModel) -> None:
        self._channel, self._noise, self._lag = channel, model.noise.actual, int(model.unaligned)
        self._usual_threshold = (1 + model.beta.max) * model.noise.max
        #: By the slot before which they are handed over: the node, the kernel's row and the action.
        self._due: dict[int, list[tuple[int, int, Action]]] = {}
        self._slots = [NEVER]
        self.rows: list[list[Any]] = []
        #: Each node's rows since it woke, and the last one for each kind of window.
        self._rows_of: dict[int, list[list[Any]]] = defaultdict(list)
        self._latest: dict[tuple[int, int, float, int], list[Any]] = {}

    @property
    def next_slot(self) -> int:
        return self._slots[0]

    def begin(
        self, node: int, now: int, slots: int, action: Action, threshold: float | None, line: int
    ) -> None:
        threshold = self._usual_threshold if threshold is None else threshold
        if (due := now + slots + self._lag) not in self._due:
            if due > MAX_SLOT:
                raise ValueError("this window would take the run past the limit of 2^62 slots")
            self._due[due] = []
            heappush(self._slots, due)
        self._due[due].append(
            (node, self._channel.open_window(node, now, slots, threshold), action)
        )
        row = self._latest.get(kind := (node, slots, threshold, line))
        gap = now - row[_LAST] if row else 0
        if row and gap and (gap == row[_PERIOD] or row[_START] == row[_LAST]):
            row[_LAST], row[_END], row[_PERIOD] = now, now + slots, gap
        else:
            row = self._latest[kind] = [node, now, now, now + slots, slots, slots, threshold, line]
            self.rows.append(row)
            self._rows_of[node].append(row)

    def take(self) -> Iterator[tuple[int, Action, Reading]]:
        """The windows of `next_slot`: by node, and then in the order in which they began."""
        for node, number, action in sorted(self._due.pop(heappop(self._slots)), key=itemgetter(0)):
            yield node, action, reading_of(self._channel.close_window(number), self._noise)

    def give_up(self, node: int, now: int) -> None:
        """The node falls asleep, and is told of none of its windows."""
        if node not in self._rows_of:
            return
        for row in self._rows_of.pop(node):
            row[_END] = min(row[_END], now)
            self._latest.pop((node, row[_SLOTS], row[_THRESHOLD], row[_LINE]), None)
        for slot, windows in list(self._due.items()):
            for window in [window for window in windows if window[0] == node]:
                windows.remove(window)
                self._channel.close_window(window[1])
            if not windows:
                del self._due[slot]
        self._slots = sorted([*self._due, NEVER])

    def table(self, end: int) -> Senses:
        """The windows so far, cut off at `end`."""
        senses = Senses.from_cells([cell for row in self.rows for cell in row])
        np.minimum(senses.end, end, out=senses.end)
        senses.last[senses.last >= senses.end] -= senses.period[senses.last >= senses.end]
        return senses.take(senses.start < senses.end)
