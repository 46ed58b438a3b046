"""Finding the nodes within each node's range, without building an n × n matrix."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from sinrviz.errors import InputError
from sinrviz.limits import MAX_PAIRS
from sinrviz.network.gain import Gain
from sinrviz.network.radio import Floats, Ints, with_tolerance


@dataclass(frozen=True, eq=False)
class Pairs:
    """A list of (sender, receiver) pairs of node indices, with their distances.

    The pairs are sorted by sender, and then by receiver.
    """

    n: int
    sender: Ints
    receiver: Ints
    distance: Floats

    def __len__(self) -> int:
        return len(self.sender)

    @cached_property
    def offsets(self) -> Ints:
        """Where each sender's pairs start: sender v has the slice offsets[v]:offsets[v + 1]."""
        return np.searchsorted(self.sender, np.arange(self.n + 1))

    def where(self, keep: NDArray[np.bool_] | Ints) -> Pairs:
        return Pairs(self.n, self.sender[keep], self.receiver[keep], self.distance[keep])

    def receivers_of(self, node: int) -> Ints:
        return self.receiver[self.offsets[node] : self.offsets[node + 1]]

    def senders_to(self, node: int) -> Ints:
        return self.sender[self.receiver == node]


def find_pairs(gain: Gain, radius: Floats) -> Pairs:
    """Return every pair (v, w) in which w is at most radius[v] from v.

    `gain` supplies the distances. Walls, for example, make a path count as longer.
    """
    x, y, n, radius = gain.x, gain.y, len(radius), with_tolerance(radius)
    if not gain.has_geometry:
        v, w = gain.possible_pairs()
        return (pairs := Pairs(n, v, w, gain.distances(v, w))).where(pairs.distance <= radius[v])
    # Nodes that are near each other are taken together, which keeps the work in the cache.
    strips = np.argsort(np.argsort(x)) // (math.isqrt(n) * 4 + 1)
    order = np.lexsort((y, strips))
    near_x, near_y, reach = x[order], y[order], radius[order] * gain.farthest
    tree = shapely.STRtree(shapely.points(near_x, near_y))
    half = reach * (1 + 1e-9) + 4 * np.spacing(np.maximum(np.abs(near_x), np.abs(near_y)))
    # Small batches bound the memory even when every node reaches every other.
    batch = max(1, 10_000_000 // max(n, 1))
    keys, total = [np.empty(0, np.int64)], 0
    for first in range(0, n, batch):
        rows = slice(first, first + batch)
        cx, cy, r = near_x[rows], near_y[rows], half[rows]
        v, w = tree.query(shapely.box(cx - r, cy - r, cx + r, cy + r))
        v += first
        keep = (np.hypot(near_x[v] - near_x[w], near_y[v] - near_y[w]) <= reach[v]) & (v != w)
        v, w = order[v[keep]], order[w[keep]]
        inside = slice(None) if gain.is_open_plane else gain.distances(v, w) <= radius[v]
        keys.append((v * n + w)[inside])
        total += len(keys[-1])
        _check_count(total)
    sender, receiver = np.divmod(np.sort(np.concatenate(keys)), max(n, 1))
    return Pairs(n, sender, receiver, gain.distances(sender, receiver))


def pairs_ever(x: tuple[Floats, Floats], y: tuple[Floats, Floats], radius: Floats) -> Pairs:
    """Return all (sender, receiver) pairs that may come within range as the nodes move.

    `x` and `y` hold each node's (lowest, highest) coordinate, and `radius` its range. The pairs'
    distances are not computed, and are left at 0.
    """
    n, tree = len(radius), shapely.STRtree(shapely.box(x[0], y[0], x[1], y[1]))
    half = radius * (1 + 1e-9) + 4 * np.spacing(np.abs([*x, *y]).max(axis=0))
    near = shapely.box(x[0] - half, y[0] - half, x[1] + half, y[1] + half)
    batch, keys, total = max(1, 10_000_000 // n), [], 0
    for first in range(0, n, batch):
        v, w = tree.query(near[first : first + batch])
        keys.append(((v + first) * n + w)[v + first != w])
        total += len(keys[-1])
        _check_count(total, "may come within range as they move")
    sender, receiver = np.divmod(np.sort(np.concatenate(keys)), n)
    return Pairs(n, sender, receiver, np.zeros(len(sender)))


def update_pairs(old: Pairs, changed: Ints, gain: Gain, radius: Floats) -> Pairs:
    """Return the (sender, receiver) pairs in which the receiver is within the sender's `radius`.

    `gain` is the path-loss model. It supplies the distances, and treats a wall as extra distance.
    Only the pairs with a node in `changed` are recomputed. The rest are copied from `old`.
    """
    radius = with_tolerance(radius)
    touched = np.zeros(old.n, dtype=bool)
    touched[changed] = True
    kept = old.where(~(touched[old.sender] | touched[old.receiver]))
    distance = gain.distances(changed[:, None], np.arange(old.n))
    back = distance if gain.is_symmetric else gain.distances(np.arange(old.n), changed[:, None])
    row, reached = np.nonzero(distance <= radius[changed, None])
    column, reaching = np.nonzero((back <= radius) & ~touched)
    sender = np.concatenate([changed[row], reaching])
    receiver = np.concatenate([reached, changed[column]])
    lengths = np.concatenate([distance[row, reached], back[column, reaching]])
    order = np.lexsort((receiver, sender))
    fresh = Pairs(old.n, sender, receiver, lengths).where(order[(sender != receiver)[order]])
    _check_count(len(kept) + len(fresh))
    at = np.searchsorted(kept.sender * old.n + kept.receiver, fresh.sender * old.n + fresh.receiver)
    return Pairs(
        old.n,
        np.insert(kept.sender, at, fresh.sender),
        np.insert(kept.receiver, at, fresh.receiver),
        np.insert(kept.distance, at, fresh.distance),
    )


def _check_count(count: int, what: str = "are within transmission range") -> None:
    if count > MAX_PAIRS:
        raise InputError(
            f"more than {MAX_PAIRS:,} pairs of nodes {what}, which is the "
            "limit on links: lower the powers or spread the nodes out"
        )
