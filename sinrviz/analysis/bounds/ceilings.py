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

    `loads[t, u]` is the mean power that node u sends in time interval t. The attribute `highest[v,
    t]` bounds the interference in that interval at every point within `radii[v]` of node v. For
    speed, nearby nodes are grouped, and the farthest senders are summed once per group.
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
        """Return the senders near `node`, and an upper bound on the interference from all others.

        The bound varies over time, so it is an array with one value for each period of the run.
        """
        x, y, reach, distant = self._tiles[self._tile_of[node]]
        return np.flatnonzero(offsets(self._network, slice(None), x, y)[2] <= reach), distant


def _highest(
    dx: Floats, dy: Floats, distance: Floats, radius: Floats, alpha: float, loads: Floats
) -> Floats:
    """Return an upper bound on the interference inside each of several circles, per time period.

    `dx`, `dy` and `distance` locate the senders relative to the circles' centres. `alpha` is the
    path-loss exponent. `loads[sender, period]` is a sender's mean power.

    Along a circle, a sender's gain is convex in cos θ, where θ is the angle from the sender's
    direction. So the gain is at most a + b cos θ, for some a and b. The total for all senders is
    then at most Σa + |Σb|, where each b is taken as a vector that points at its sender.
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
