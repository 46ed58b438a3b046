"""The geometry of arranging things: aligning, spacing, circles, rotations and triangles.

Points are rows of (x, y) in metres. A box is a thing's lowest and highest corner, so an array of
boxes is indexed by [thing, corner, axis].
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
    """Return the boxes of a part's nodes, then of its walls, and then of its annotations."""
    nodes = np.column_stack([network.x, network.y])[list(part.nodes)]
    walls = (network.walls[wall].points for wall in part.walls)
    texts = (network.annotations[index] for index in part.annotations)
    others = [(np.min(points, axis=0), np.max(points, axis=0)) for points in walls]
    others += [((text.x, text.y), (text.x, text.y)) for text in texts]
    return np.concatenate([np.stack([nodes, nodes], axis=1), np.reshape(others, (-1, 2, 2))])


def middle(boxes: Floats) -> Floats:
    """Return the centre of the box around all these boxes."""
    return np.asarray((boxes[:, 0].min(axis=0) + boxes[:, 1].max(axis=0)) / 2)


def aligned(boxes: Floats, axis: int, share: float) -> Floats:
    """Return the centres that line up the boxes' low edges (share 0), centres (½) or high edges."""
    low, high, centres = boxes[:, 0, axis], boxes[:, 1, axis], boxes.mean(axis=1)
    line = low.min() * (1 - share) + high.max() * share
    centres[:, axis] = line + (high - low) * (0.5 - share)
    return np.asarray(centres)


def distributed(boxes: Floats, axis: int) -> Floats:
    """Return centres that are evenly spaced along an axis, between the outermost two."""
    centres = boxes.mean(axis=1)
    along = centres[:, axis]
    along[np.argsort(along, kind="stable")] = np.linspace(along.min(), along.max(), len(along))
    return np.asarray(centres)


def on_circle(points: Floats, centre: Floats, radius: float) -> Floats:
    """Return evenly spaced places on a circle, which keep the points' order around its centre.

    The first point goes to the place nearest to it, of a ring that has one place due east.
    """
    count, step = len(points), 2 * math.pi / len(points)
    angles = np.arctan2(*(points - centre).T[::-1])
    ranks = np.empty(count)
    ranks[np.argsort((angles - angles[0]) % (2 * math.pi), kind="stable")] = np.arange(count)
    turns = (ranks + round(angles[0] / step)) * step
    return centre + positive(radius, "the radius") * np.column_stack([np.cos(turns), np.sin(turns)])


def on_grid(points: Floats, step: float) -> Floats:
    return np.asarray(np.round(points / step) * step)


def next_on_grid(point: Floats, direction: Floats, step: float) -> Floats:
    """Return the next point of the grid in a direction, such as (1, 0) for the east."""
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
    """Return the place at a distance from the anchor, towards the point or else due east."""
    length = math.dist(anchor, point)
    direction = (point - anchor) / length if length else np.array([1.0, 0.0])
    return anchor + direction * positive(distance, "a distance")


def third_corner(
    first: Floats, second: Floats, to_first: float, to_second: float, near: Floats
) -> Floats:
    """Return the place at given distances from two points. Of the two, it is that nearer `near`."""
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
    """Round off the noise of arithmetic, so that a file has 30 and 0, not 29.999… and 2e-15."""
    largest = float(np.abs(points).max(initial=0))
    digits = 15 - math.ceil(math.log10(largest)) if 0 < largest < math.inf else 0
    return [(round(x, digits) + 0.0, round(y, digits) + 0.0) for x, y in points.tolist()]
