"""Inventing node positions from measured gains, so that strongly linked nodes lie close."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from sinrviz.network.fit import fit_of
from sinrviz.network.gain_kinds import MeasuredGain
from sinrviz.network.network import Network
from sinrviz.network.radio import Floats, Ints

#: Each node is held by this many of its strongest pairs, and by this many landmarks.
_NEIGHBOURS, _LANDMARKS = 12, 40
_ROUNDS = 80


def with_made_up_positions(network: Network) -> Network:
    """Return the network with invented positions for the nodes whose positions are unknown.

    The measured gains between each node and its strongest neighbours are converted to distances.
    Longer distances are estimated as shortest paths through those neighbours.

    Two graph-drawing methods then place the nodes to match the distances. Brandes and Pich's pivot
    scaling gives a first layout, and stress majorization improves it.
    """
    free = np.zeros(network.n, bool)
    free[[network.index[id_] for id_ in network.unplaced]] = True
    if not free.any():
        return network
    # Places are complex numbers, so that turning and scaling them is one product.
    given = network.x + 1j * network.y
    node, other, length = _strongest_pairs(network)
    marks, paths = _landmarks(network.n, node, other, length)
    places = _first_guess(paths)
    if not free.all():
        places = np.where(free, _aligned(places, given, ~free), given)
    everyone = np.tile(np.arange(network.n), len(marks))
    node, other = np.r_[node, everyone], np.r_[other, marks.repeat(network.n)]
    length = np.r_[length, paths.ravel()]
    rows = free[node] & (node != other)
    node, other, length = node[rows], other[rows], length[rows]
    weight = length**-2.0
    total = np.bincount(node, weight, network.n)
    for _ in range(_ROUNDS if len(node) else 0):
        apart = places[node] - places[other]
        pull = weight * (length * np.exp(1j * np.angle(apart)) - apart)
        step = np.bincount(node, pull.real, network.n) + 1j * np.bincount(
            node, pull.imag, network.n
        )
        places += 0.7 * step / np.where(total, total, 1)
    places = _spread(places, free).tolist()
    moved = {
        i: replace(network.nodes[i], x=z.real, y=z.imag) for i, z in enumerate(places) if free[i]
    }
    return network.with_changes(moved)


def _strongest_pairs(network: Network) -> tuple[Ints, Ints, Floats]:
    """Estimate the distances from each node to its strongest neighbours, from measured gains.

    Return three arrays: node, neighbour and metres. Each pair is listed in both directions.
    """
    sender, receiver, db = MeasuredGain(network).pairs
    fit = fit_of(network)
    alpha, at_1_m = (fit.alpha, fit.intercept_db) if fit and fit.alpha > 1 else (4, 0)
    node, other, db = np.r_[sender, receiver], np.r_[receiver, sender], np.r_[db, db]
    order = np.lexsort((-db, node))
    rank = np.arange(len(node)) - np.searchsorted(node[order], node[order])
    # Most pairs are listed both ways, and so stand here twice.
    kept = order[rank < 2 * _NEIGHBOURS]
    length = 10 ** ((at_1_m - db[kept]) / (10 * alpha)).clip(-3, 6)
    return np.r_[node[kept], other[kept]], np.r_[other[kept], node[kept]], np.r_[length, length]


def _landmarks(n: int, node: Ints, other: Ints, length: Floats) -> tuple[Ints, Floats]:
    """Return some nodes that lie far apart, and their shortest-path distances to all nodes.

    The graph has `n` nodes, and an edge of `length[i]` from `node[i]` to `other[i]`.
    """
    order = np.argsort(node, kind="stable")
    node, other, length = node[order], other[order], length[order]
    offsets = np.searchsorted(node, np.arange(n + 1))
    marks, paths = [], np.full((min(n, _LANDMARKS), n), np.inf)
    # A node without any gain would waste a landmark, so those come last.
    nearest = np.where(np.diff(offsets), np.inf, 1e-9)
    for path in paths:
        marks.append(int(np.argmax(nearest)))
        path[marks[-1]], fresh = 0, np.array(marks[-1:])
        while len(fresh):
            counts = offsets[fresh + 1] - offsets[fresh]
            rows = np.arange(counts.sum()) + (offsets[fresh + 1] - counts.cumsum()).repeat(counts)
            before = path.copy()
            np.minimum.at(path, other[rows], path[node[rows]] + length[rows])
            fresh = np.flatnonzero(path < before)
        nearest = np.minimum(nearest, path)
    # Parts that no pair joins stand a little farther apart than any part is wide.
    widest = paths[np.isfinite(paths)].max() or 10.0
    return np.array(marks), np.minimum(paths, 1.2 * widest)


def _first_guess(paths: Floats) -> Any:
    squares = paths**2
    squares = squares - squares.mean(axis=0)
    _, sizes, axes = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), False)
    places = np.array([1, 1j])[: len(sizes)] @ (np.sqrt(sizes[:2, None]) * axes[:2])
    return places * paths.max() / (2 * np.abs(places).max() or 1)


def _aligned(places: Any, given: Any, fixed: Any) -> Any:
    """Return the positions `places`, shifted, rotated and perhaps mirrored to match `given`.

    Only the nodes in the mask `fixed` are compared. Positions are complex numbers.
    """
    places, middle = places - places[fixed].mean(), given[fixed].mean()
    turns = [(np.vdot(z[fixed], given[fixed] - middle), z) for z in (places, places.conj())]
    turn, places = max(turns, key=lambda pair: abs(pair[0]))
    return middle + places * np.exp(1j * np.angle(turn))


def _spread(places: Any, free: Any) -> Any:
    """Snap node positions to a grid, and separate the nodes that land on the same point.

    Positions are complex numbers, x + iy. Only the nodes flagged in `free` may be moved aside, each
    to the nearest empty grid point.
    """
    side = max(3 * math.isqrt(len(places)), 24)
    gap = float(f"{(max(np.ptp(places.real), np.ptp(places.imag)) or side) / side:.1g}")
    cells = np.round(places / gap)
    taken = set(cells[~free].tolist())
    steps = np.arange(-side, side + 1)
    around = sorted((steps + 1j * steps[:, None]).ravel().tolist(), key=abs)
    for node, cell in zip(np.flatnonzero(free), cells[free].tolist(), strict=True):
        cells[node] = spot = next(cell + step for step in around if cell + step not in taken)
        taken.add(spot)
    return np.round(cells * gap, 9)
