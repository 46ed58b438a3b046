"""Finding the most neighbours that any node ever has while the nodes move.

Recounting after every move would be slow. So the search splits the run into ever shorter periods,
and skips a node in any period in which too few others come near it to set a new record.
"""

from __future__ import annotations

import numpy as np

from sinrviz.network.gain import Gain
from sinrviz.network.pairs import pairs_ever
from sinrviz.network.radio import Floats, Ints, with_tolerance

#: Up to this many nodes, it is cheap to start from all pairs, however far the nodes roam.
_FEW_NODES = 200


def largest_degree(node: Ints, places: Floats, since: Ints, stills: range, gain: Gain) -> int:
    """Return the highest degree that any node has during a run, counting the node itself.

    Time is divided into numbered periods. Nodes move or change power only between periods.

    Args:
        node: For each change, the node that changes. Changes are sorted by node, then by time.
        since: For each change, the period in which it takes effect.
        places: The new x, y and radio range of each change, as three arrays.
        stills: The numbers of the periods to search.
        gain: The path-loss model.
    """
    n = int(node[-1]) + 1
    until = np.where(np.diff(node, append=n) == 0, np.roll(since, -1), stills.stop)
    low, high = np.zeros((2, n)), np.zeros((3, n))
    largest, listed = 1, None if gain.has_geometry else np.array(gain.possible_pairs())
    stack: list[tuple[range, Ints, Ints | None]] = [(stills, np.arange(len(node)), listed)]
    while stack:
        stretch, rows, pairs = stack.pop()
        rows = rows[(since[rows] < stretch.stop) & (until[rows] > stretch.start)]
        owners, values = node[rows], places[:, rows]
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        # Box in each node's path. A node can reach only the nodes whose boxes are near its own.
        low[:, owners[firsts]] = np.minimum.reduceat(values[:2], firsts, axis=1)
        high[:, owners[firsts]] = np.maximum.reduceat(values, firsts, axis=1)
        # Wide boxes in a large network would make too many pairs, so those are halved first.
        if pairs is None and (n <= _FEW_NODES or (high[:2] - low).mean() <= high[2].mean()):
            near = pairs_ever((low[0], high[0]), (low[1], high[1]), high[2] * gain.farthest)
            pairs = np.array([near.sender, near.receiver])
        if pairs is not None:
            pairs = pairs[:, _may_reach(gain, low, high, *pairs)]
            if len(stretch) == 1 and len(gain.segments):
                distance = gain.moved(*low).distances(*pairs)
                pairs = pairs[:, distance <= with_tolerance(high[2])[pairs[0]]]
            bound = np.bincount(pairs[0], minlength=n) + 1
            if len(stretch) == 1:
                largest = max(largest, int(bound.max()))
            pairs = pairs[:, bound[pairs[0]] > largest]
            if not pairs.size:
                continue
            rows = rows[np.bincount(pairs.ravel(), minlength=n)[owners] > 0]
        middle = len(stretch) // 2
        stack += [(stretch[middle:], rows, pairs), (stretch[:middle], rows, pairs)]
    return largest


def _may_reach(gain: Gain, low: Floats, high: Floats, sender: Ints, receiver: Ints) -> Ints:
    reach = with_tolerance(high[2])[sender]
    if not gain.has_geometry:
        return np.flatnonzero(gain.distances(sender, receiver) <= reach)
    gaps = [
        np.maximum(least[sender] - most[receiver], least[receiver] - most[sender]).clip(0)
        for least, most in zip(low, high[:2], strict=True)
    ]
    shadowing = gain.lengthening(gain.shadowing_db(sender, receiver))
    return np.flatnonzero(np.hypot(*gaps) * shadowing <= reach)
