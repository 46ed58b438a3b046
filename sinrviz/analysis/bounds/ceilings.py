"""Quick upper bounds on the interference that distant senders cause around each node.

Finding the exact worst interference is slow. With these bounds, most nodes can be skipped.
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
    """Quick upper bounds on the interference that each node gets from faraway senders.

    The exact interference is slow to compute. A search for the worst-affected node uses these
    bounds to skip most nodes. There is one bound for each node and each time interval of the run.

    Args:
        radii: Each node's range. The node's bound holds everywhere within that range.
        loads: Each node's peak expected transmit power, indexed by [interval, node]. Expected power
            is power × sending probability.
    """

    def __init__(self, network: Network, radii: Floats, loads: Floats, progress: Progress) -> None:
        self._network = network
        #: The upper bounds, indexed by [node, interval].
        self.highest = np.zeros((network.n, len(loads)))
        self._tile_of = np.zeros(network.n, np.int64)
        self._tiles: list[tuple[float, float, float, Floats]] = []
        alpha, loads = network.model.alpha.actual, np.ascontiguousarray(loads.T)
        for number, tile in enumerate(_tiles(network)):
            progress(number * _TILE / network.n)
            x, y, own = network.x[tile, None], network.y[tile, None], radii[tile, None]
            middle = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
            cover = (np.hypot(x - middle[0], y - middle[1]) + own).max()
            # This takes in every sender within 3 times the longest range of a node of the tile.
            reach = max(_DISTANT * cover, cover + PROXIMITY * network.max_range)
            dx, dy, distance = offsets(network, slice(None), *middle)
            near = np.flatnonzero(distance <= reach)
            distance[near] = np.inf
            (distant,) = _disc_bounds(dx, dy, distance, cover, alpha, loads)
            dx, dy, distance = offsets(network, near, x, y)
            # Only senders at least 3 times the longest radio range from a node count as distant.
            distance[~is_far(network, distance)] = np.inf
            self.highest[tile] = distant + _disc_bounds(dx, dy, distance, own, alpha, loads[near])
            self._tile_of[tile] = number
            self._tiles.append((*middle, reach, distant))

    def split(self, node: int) -> tuple[Ints, Floats]:
        """Split the network into the nodes near `node` and the faraway ones.

        Return the near nodes' indices, and an array of upper bounds on the interference from the
        faraway nodes. The run is cut into time intervals, and the array has a bound for each.
        """
        x, y, reach, distant = self._tiles[self._tile_of[node]]
        return np.flatnonzero(offsets(self._network, slice(None), x, y)[2] <= reach), distant


def _disc_bounds(
    dx: Floats, dy: Floats, distance: Floats, radius: Floats, alpha: float, loads: Floats
) -> Floats:
    """Return an upper bound on the interference inside a disc, from the senders outside it.

    `dx`, `dy` and `distance` go from the disc's centre to each sender. `loads` holds the senders'
    peak expected transmit powers. The arguments may cover many discs and times at once.
    """
    with np.errstate(over="ignore", under="ignore"):
        most, least = (arriving(0.5, (distance + r) ** 2, alpha) for r in (-radius, radius))
    # Interference peaks on the edge. There, a sender's gain is convex in cos θ, where θ is the
    # angle from that sender. So the gain is at most (most + least) + (most - least) cos θ.
    slope = (most - least) / distance
    # Shapes: the offsets are [disc, sender], `loads` is [sender, time], the result is [disc, time].
    level, across, along = np.split(np.vstack([most + least, slope * dx, slope * dy]) @ loads, 3)
    # The cosine terms add up like vectors, so the length of their sum bounds them at every angle.
    return np.asarray(level + np.hypot(across, along))


def _tiles(network: Network) -> Iterator[Ints]:
    """Split the nodes into small groups that lie close together, and yield each group."""
    per_strip = _TILE * (math.isqrt(network.n // _TILE) + 1)
    order = np.lexsort((network.y, np.argsort(np.argsort(network.x)) // per_strip))
    return (order[first : first + _TILE] for first in range(0, network.n, _TILE))
