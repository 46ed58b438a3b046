"""Per-node weights that change over time, such as sending probabilities, and their sums.

The weights are stored as step functions, so the cost depends on the number of changes and not on
the number of slots.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sinrviz.analysis.bounds.result import Worst
from sinrviz.engine.record.replay import Progress
from sinrviz.network.radio import Floats, Ints

#: A running sum drifts. Values this close are equal, and the earlier one is reported.
DRIFT = 1e-12


class Steps:
    """Tracks a number (a *weight*) for each node over time, such as its sending probability.

    It is built from parallel arrays that list time intervals. In interval i, node `node[i]` has the
    weight `weight[i]` in the slots `range(start[i], end[i], stride)`. A `stride` of 2 is for a
    protocol that uses even and odd slots for different purposes.
    """

    def __init__(
        self, n: int, node: Ints, start: Ints, end: Ints, weight: Floats, stride: int = 1
    ) -> None:
        self.n, self.stride = n, stride
        slot = np.concatenate([start, end + (start - end) % stride])
        node, change = np.tile(node, 2), np.concatenate([weight, -weight])
        order = np.lexsort((node, slot, slot % stride))
        slot, node, change = slot[order], node[order], change[order]
        # An interval that only replaces one of the same weight is no change.
        firsts = np.flatnonzero(np.diff(slot, prepend=-1) | np.diff(node, prepend=-1))
        net = np.add.reduceat(change, firsts)
        kept = net != 0
        self.change: Floats = net[kept]
        self.level: Floats = np.add.reduceat(np.maximum(change, 0), firsts)[kept]
        self.node: Ints = node[firsts[kept]]
        slot = slot[firsts[kept]]
        begins = np.diff(slot, prepend=-1) != 0
        self.moment: Ints = np.cumsum(begins) - 1
        #: The slots in which any weight changes. With a stride of 2, all the even ones come first.
        #: A *moment* is an index into this array.
        self.slots: Ints = slot[begins]
        #: Each node's highest weight.
        self.highest: Floats = np.zeros(n)
        np.maximum.at(self.highest, self.node, self.level)
        self._by_node = np.argsort(self.node, kind="stable")
        self._offsets = np.searchsorted(self.node[self._by_node], np.arange(n + 1))

    def sums(self, members: Ints, only_with: int | None = None) -> tuple[Ints, Floats]:
        """Return the total weight (such as sending probability) of `members` at each point in time.

        The result is two arrays: the times at which a weight changes, and the sum after each
        change. The times are indices into `self.slots`.

        If a member is passed as `only_with`, the sum is 0 whenever that member's weight is 0.
        """
        counts = self._offsets[members + 1] - self._offsets[members]
        shifts = np.repeat(self._offsets[members] - (np.cumsum(counts) - counts), counts)
        rows = np.sort(self._by_node[shifts + np.arange(len(shifts))])
        moments, change = self.moment[rows], self.change[rows]
        sums = np.cumsum(change)
        if only_with is not None:
            sums *= np.cumsum(change * (self.node[rows] == only_with)) > 0
        settled = np.diff(moments, append=-1) != 0
        return moments[settled], sums[settled]

    def peak(self, node: int, moments: Ints, sums: Floats) -> Worst:
        """Return the maximum of a time series, as (maximum, `node`, first slot with that value).

        The series has the values `sums` at the times `moments`, which are indices into
        `self.slots`. `node` is only copied into the result. If no value is above 0, return (0,
        None, None).
        """
        if not len(sums) or (top := float(sums.max())) <= 0:
            return Worst()
        return Worst(top, node, int(self.slots[moments[sums >= top * (1 - DRIFT)]].min()))

    def highest_sum(
        self, region: Callable[[int], Ints], progress: Progress, *, own_weight: bool = False
    ) -> Worst:
        """Find the neighbourhood and slot in which the nodes' weights add up to the most.

        A weight is a number that changes over time, such as a node's sending probability.
        `region(v)` returns the nodes in the neighbourhood of node v. With `own_weight`, that
        neighbourhood counts only while v's own weight is above 0.

        Return (the sum, v, the slot).
        """
        worst = Worst()
        for node in range(self.n):
            progress(node / self.n)
            members = region(node)
            if self.highest[members].sum() > worst.value * (1 + DRIFT):
                sums = self.sums(members, node if own_weight else None)
                worst = higher(worst, self.peak(node, *sums))
        return worst


def higher(first: Worst, second: Worst) -> Worst:
    return second if second.value > first.value * (1 + DRIFT) else first


class Envelope:
    """The pointwise maximum of many step functions, which are added one by one."""

    def __init__(self, moments: int) -> None:
        # Cell [k, t] holds a value that some function keeps for the 2^k time steps from t on.
        self._table = np.zeros((max(moments.bit_length(), 1), moments))

    def add(self, moments: Ints, values: Floats) -> None:
        """Replace this curve by the pointwise maximum of itself and a step function.

        The step function has the value `values[i]` from time `moments[i]` to `moments[i + 1]`. The
        last entry of `values` must be 0.
        """
        # Two overlapping intervals of length 2^k cover a flat piece, so it updates just two cells.
        row = np.frexp(np.diff(moments))[1].astype(np.int64) - 1
        for column in (moments[:-1], moments[1:] - (1 << row)):
            self._table[row, column] = np.maximum(self._table[row, column], values[:-1])

    def values(self) -> Floats:
        table = self._table
        for row in range(len(table) - 1, 0, -1):
            half, below = 1 << (row - 1), table[row - 1]
            np.maximum(below, table[row], out=below)
            np.maximum(below[half:], table[row, :-half], out=below[half:])
        return table[0].copy()
