"""The geometry for aligning, spacing and rotating nodes, walls and annotations.

Points are rows of (x, y) in metres. An item's bounding box is given by its lowest and highest
corner, so an array of boxes is indexed by [item, corner, axis].
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sinrviz.errors import InputError
from sinrviz.network.network import Network
from sinrviz.network.radio import Floats
from sinrviz.validation import positive


class Part(NamedTuple):
    """Some of a network's nodes, walls and annotations, each by its index."""

    nodes: tuple[int, ...] = ()
    walls: tuple[int, ...] = ()
    annotations: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return sum(map(len, self))


def boxes_of(network: Network, part: Part) -> Floats:
    """Return a box [[min x, min y], [max x, max y]] for each item of the selection `part`.

    The nodes come first, then the walls, then the annotations.
    """
    nodes = np.column_stack([network.x, network.y])[list(part.nodes)]
    walls = (network.walls[wall].points for wall in part.walls)
    texts = (network.annotations[index] for index in part.annotations)
    others = [(np.min(points, axis=0), np.max(points, axis=0)) for points in walls]
    others += [((text.x, text.y), (text.x, text.y)) for text in texts]
    return np.concatenate([np.stack([nodes, nodes], axis=1), np.reshape(others, (-1, 2, 2))])


def middle(boxes: Floats) -> Floats:
    """Return the centre (x, y) of the smallest rectangle that encloses all of `boxes`."""
    return np.asarray((boxes[:, 0].min(axis=0) + boxes[:, 1].max(axis=0)) / 2)


def aligned(boxes: Floats, axis: int, share: float) -> Floats:
    """Return a new centre (x, y) for each box, so that the boxes line up.

    Each box is a pair of points: its lowest and highest corner. The boxes move along `axis` (0 is
    x, 1 is y). Along x, a `share` of 0 aligns the left edges, ½ the centres, and 1 the right edges.
    """
    low, high, centres = boxes[:, 0, axis], boxes[:, 1, axis], boxes.mean(axis=1)
    line = low.min() * (1 - share) + high.max() * share
    centres[:, axis] = line + (high - low) * (0.5 - share)
    return np.asarray(centres)


def distributed(boxes: Floats, axis: int) -> Floats:
    """Return new centres that space the boxes evenly along an axis. The outermost two stay."""
    centres = boxes.mean(axis=1)
    along = centres[:, axis]
    along[np.argsort(along, kind="stable")] = np.linspace(along.min(), along.max(), len(along))
    return np.asarray(centres)


def on_circle(points: Floats, centre: Floats, radius: float) -> Floats:
    """Return the points spaced evenly on a circle, keeping their order around `centre`."""
    count, step = len(points), 2 * math.pi / len(points)
    angles = np.arctan2(*(points - centre).T[::-1])
    ranks = np.empty(count)
    ranks[np.argsort((angles - angles[0]) % (2 * math.pi), kind="stable")] = np.arange(count)
    turns = (ranks + round(angles[0] / step)) * step
    return centre + positive(radius, "the radius") * np.column_stack([np.cos(turns), np.sin(turns)])


def on_grid(points: Floats, step: float) -> Floats:
    return np.asarray(np.round(points / step) * step)


def next_on_grid(point: Floats, direction: Floats, step: float) -> Floats:
    """Return the grid point that follows `point` in a direction, such as (1, 0) for east.

    `step` is the spacing of the grid.
    """
    # The bit above a half lets a point that is on the grid leave it, despite rounding.
    return on_grid(point + direction * step * 0.500001, step)


def rotation(degrees: float) -> Floats:
    """Return the matrix that turns a point anticlockwise."""
    angle = math.radians(degrees % 360)
    cos, sin = round(math.cos(angle), 15), round(math.sin(angle), 15)
    return np.array([[cos, -sin], [sin, cos]])


def scaling(factor: float) -> Floats:
    if factor == 0:
        raise InputError("A scale of 0 would put everything on one spot.")
    return np.eye(2) * positive(factor, "the scale")


def at_distance(anchor: Floats, point: Floats, distance: float) -> Floats:
    """Return the position that is `distance` away from `anchor`, in the direction of `point`.

    If `point` is the same as `anchor`, the direction is due east.
    """
    length = math.dist(anchor, point)
    direction = (point - anchor) / length if length else np.array([1.0, 0.0])
    return anchor + direction * positive(distance, "a distance")


def third_corner(
    first: Floats, second: Floats, to_first: float, to_second: float, near: Floats
) -> Floats:
    """Return the point that is `to_first` away from `first` and `to_second` from `second`.

    There are two such points, and the one closer to `near` is returned.
    """
    base = math.dist(first, second)
    sides = sorted([positive(to_first, "a distance"), positive(to_second, "a distance"), base])
    if not base:
        raise InputError("The two other nodes are on one spot, so they fix no place.")
    if sides[2] > (sides[0] + sides[1]) * (1 + 1e-9):
        short, mid, long = (f"{side:.6g} m" for side in sides)
        raise InputError(
            f"{short}, {mid} and {long} make no triangle: {long} is longer than the other two "
            "together."
        )
    ahead = (second - first) / base
    left = np.array([-ahead[1], ahead[0]])
    along = ((to_first - to_second) * (to_first + to_second) / base + base) / 2
    height = math.sqrt(max((to_first - along) * (to_first + along), 0))
    return np.asarray(first + ahead * along + left * math.copysign(height, (near - first) @ left))


def tidied(points: Floats) -> list[tuple[float, float]]:
    """Return the points without floating-point noise: 30 for 29.999…, and 0 for 2e-15."""
    largest = float(np.abs(points).max(initial=0))
    digits = 15 - math.ceil(math.log10(largest)) if 0 < largest < math.inf else 0
    return [(round(x, digits) + 0.0, round(y, digits) + 0.0) for x, y in points.tolist()]
