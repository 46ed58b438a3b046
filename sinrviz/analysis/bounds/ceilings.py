"""Quick upper bounds on the interference that distant senders cause around each node.

They spare most nodes the slow search for the point with the worst interference.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from sinrviz.analysis.bounds.sending import PROXIMITY, is_far, offsets
from sinrviz.engine.record.replay import Progress
from sinrviz.network import Network
from sinrviz.network.decoding import arriving
from sinrviz.network.radio import Floats, Ints

_TILE = 32
#: A sender this many radii from the middle of a tile's disc is bounded once for the whole tile.
_DISTANT = 4


class Ceilings:
    """Upper bounds on the interference that distant senders cause around each node.

    A sender is distant from a node if it is at least 3 times the network's longest range away.

    The caller cuts the run into time intervals. It passes `loads[t, u]`, the most power that node u
    sends on average in any slot of interval t. The result is `self.highest[v, t]`. This bound holds
    throughout interval t, at every point within `radii[v]` of node v.
    """

    def __init__(self, network: Network, radii: Floats, loads: Floats, progress: Progress) -> None:
        self._network = network
        self.highest = np.zeros((network.n, len(loads)))
        self._tile_of = np.zeros(network.n, np.int64)
        self._tiles: list[tuple[float, float, float, Floats]] = []
        alpha, loads = network.model.alpha.actual, np.ascontiguousarray(loads.T)
        for number, tile in enumerate(_tiles(network)):
            progress(number * _TILE / network.n)
            x, y, own = network.x[tile, None], network.y[tile, None], radii[tile, None]
            middle = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
            cover = (np.hypot(x - middle[0], y - middle[1]) + own).max()
            reach = max(_DISTANT * cover, cover + PROXIMITY * network.max_range)
            dx, dy, distance = offsets(network, slice(None), *middle)
            near = np.flatnonzero(distance <= reach)
            distance[near] = np.inf
            (distant,) = _highest(dx, dy, distance, cover, alpha, loads)
            dx, dy, distance = offsets(network, near, x, y)
            distance[~is_far(network, distance)] = np.inf
            self.highest[tile] = distant + _highest(dx, dy, distance, own, alpha, loads[near])
            self._tile_of[tile] = number
            self._tiles.append((*middle, reach, distant))

    def split(self, node: int) -> tuple[Ints, Floats]:
        """Return the senders to examine one by one for `node`, and a bound for all the others.

        The senders include all within 3 times the network's longest range. The bound limits the
        others' interference around `node`. It has one value per row of the constructor's `loads`.
        """
        x, y, reach, distant = self._tiles[self._tile_of[node]]
        return np.flatnonzero(offsets(self._network, slice(None), x, y)[2] <= reach), distant


def _highest(
    dx: Floats, dy: Floats, distance: Floats, radius: Floats, alpha: float, loads: Floats
) -> Floats:
    """Return upper bounds on the interference inside some discs, indexed by [disc, time interval].

    Each disc has a `radius`, and the senders lie outside it. `dx`, `dy` and `distance` lead from
    each disc's centre to each sender. `loads[sender, interval]` is a sender's mean power, and
    `alpha` is the path-loss exponent.

    The interference peaks on a disc's edge. Take a point there, in the direction of the unit vector
    e. Let the unit vector s point from the centre to a sender. The power from that sender is convex
    in the dot product s·e. So it is at most a + b s·e, the line through its two extreme values.
    The sum over all senders is at most Σa + (Σ b s)·e, which never exceeds Σa + |Σ b s|.
    """
    with np.errstate(over="ignore", under="ignore"):
        most, least = (arriving(0.5, (distance + r) ** 2, alpha) for r in (-radius, radius))
    slope = (most - least) / distance
    level, across, along = np.split(np.vstack([most + least, slope * dx, slope * dy]) @ loads, 3)
    return np.asarray(level + np.hypot(across, along))


def _tiles(network: Network) -> Iterator[Ints]:
    """Split the nodes into small groups that lie close together, and yield each group."""
    per_strip = _TILE * (math.isqrt(network.n // _TILE) + 1)
    order = np.lexsort((network.y, np.argsort(np.argsort(network.x)) // per_strip))
    return (order[first : first + _TILE] for first in range(0, network.n, _TILE))
