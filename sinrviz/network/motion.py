"""One table of all the nodes' mid-run changes of position and power.

The changes divide a run into periods in which the network is constant. The code calls these periods
*stills*.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from sinrviz.network.changes import checked_course
from sinrviz.network.crowding import largest_degree
from sinrviz.network.gain import Gain
from sinrviz.network.node import Node
from sinrviz.network.radio import Floats, Ints, RadioModel


class Motion:
    """A table of the nodes' moves and power changes, sorted by node and then by slot.

    Each row holds a node's x, y and power after one change. A node's first row has slot −1 and
    holds its initial values.
    """

    def __init__(self, nodes: Sequence[Node]) -> None:
        slots: list[Sequence[int] | Ints] = [np.empty(0, np.int64)]
        values = [np.empty((3, 0))]
        for node in nodes:
            slots.append((-1,))
            values.append(np.array([[node.x], [node.y], [node.power]]))
            if node.changes:
                own_slots, own_values = checked_course(node.changes).columns
                slots.append(own_slots)
                values.append(own_values)
        self.slot: Ints = np.concatenate(slots)
        given = np.concatenate(values, axis=1)
        source = np.maximum.accumulate(np.where(np.isnan(given), 0, np.arange(len(self.slot))), 1)
        self.values: Floats = np.take_along_axis(given, source, 1)
        self.node: Ints = np.cumsum(self.slot < 0) - 1
        self.firsts: Ints = np.flatnonzero(self.slot < 0)
        #: The rows that are changes, in the order in which they happen.
        self.by_slot: Ints = np.argsort(self.slot, kind="stable")[len(nodes) :]
        self._ordered = self.slot[self.by_slot]
        #: The first slot of each still but the one that the network starts as.
        self.starts: Ints = np.unique(self._ordered)
        self._varied = [node.varied_powers if node.varies else () for node in nodes]

    def still_of(self, slot: int) -> int:
        return int(np.searchsorted(self.starts, slot, side="right"))

    def change_count_at(self, slot: int) -> int:
        """Return how many changes of position or power happen up to and including `slot`."""
        return int(np.searchsorted(self._ordered, slot, side="right"))

    def rows_at(self, slot: int) -> Ints:
        """Return, for each node, the index of its most recent move or power change as of `slot`.

        A node's initial position and power count as its first change. The indices refer to
        `self.values`.
        """
        wanted = np.arange(len(self.firsts)) * (len(self.starts) + 1) + self.still_of(slot)
        return np.searchsorted(self._keys, wanted, side="right") - 1

    def rows_of(self, node: int) -> slice:
        return slice(*np.searchsorted(self.node, [node, node + 1]))

    @cached_property
    def _keys(self) -> Ints:
        return self.node * (len(self.starts) + 1) + np.searchsorted(self.starts, self.slot, "right")

    @cached_property
    def new_powers(self) -> Ints:
        """The indices of the changes that give a node a new power, in order of time."""
        return self.by_slot[self.values[2, self.by_slot] != self.values[2, self.by_slot - 1]]

    @cached_property
    def power_span(self) -> tuple[Floats, Floats]:
        """The lowest and highest power that a node uses after each of its moves or power changes.

        The two differ if the node cycles through several powers or picks one at random. The arrays
        have an entry for each node's initial setup too.
        """
        low = np.array([levels[0] if levels else np.inf for levels in self._varied])
        high = np.array([levels[-1] if levels else 0.0 for levels in self._varied])
        power = self.values[2]
        return np.minimum(power, low[self.node]), np.maximum(power, high[self.node])

    def extremes(self, values: Floats) -> tuple[Floats, Floats]:
        """Return two arrays: each node's minimum and maximum over time of a quantity such as power.

        `values` is a time series for each node, with one entry per change, laid out like
        `self.slot`.
        """
        return np.minimum.reduceat(values, self.firsts), np.maximum.reduceat(values, self.firsts)

    def largest_range_ratio(self, model: RadioModel) -> float:
        low, high = map(model.transmission_range, self.power_span)
        least, most, ratio = low[self.firsts], high[self.firsts], 1.0
        for rows in self._split_by_slot(self.new_powers):
            least[self.node[rows]], most[self.node[rows]] = low[rows], high[rows]
            ratio = max(ratio, most.max() / least.min())
        return float(ratio)

    def largest_degree(self, model: RadioModel, gain: Gain) -> int:
        places = np.vstack([self.values[:2], model.transmission_range(self.power_span[1])])
        since = np.searchsorted(self.starts, self.slot, side="right")
        stills = range(self.still_of(0), len(self.starts) + 1)
        return largest_degree(self.node, places, since, stills, gain)

    def _split_by_slot(self, rows: Ints) -> Iterator[Ints]:
        """Group the indices `rows` of some moves or power changes by the slot in which they happen.

        `rows` must be in time order. Slots with no change get no group, except for slot 0.
        """
        cuts = np.flatnonzero(np.diff(self.slot[rows], prepend=0)).tolist()
        for start, stop in zip([0, *cuts], [*cuts, len(rows)], strict=True):
            yield rows[start:stop]
