"""Regions of the plane as shapely geometry, for drawing and export. Links never depend on them.

A disc is a polygon. `tolerance` is how far, in metres, its sides may lie inside the true circle.
Walls cast shadows. Under shadowing a region is the median one, and measured gains have none.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sinrviz.network.network import Network
from sinrviz.network.shadows import outline

_SEGMENTS, _MOST_SEGMENTS = 32, 4096


def quarter_segments(radius: float, tolerance: float | None) -> int:
    """How many sides a quarter of a circle needs. A side of angle a lies r a² / 8 inside it."""
    if tolerance is None:
        return _SEGMENTS
    return min(math.ceil(math.pi / 2 * math.sqrt(radius / (8 * tolerance))) + 1, _MOST_SEGMENTS)


def disc(
    network: Network, node: int, radius: float, tolerance: float | None = None
) -> BaseGeometry:
    centre = shapely.Point(network.x[node], network.y[node])
    return centre.buffer(radius, quad_segs=quarter_segments(radius, tolerance))


def reached(
    network: Network, node: int, radius: float, tolerance: float | None = None
) -> BaseGeometry:
    """The places within an effective distance of a node."""
    if not network.gain.has_geometry:
        return shapely.Polygon()
    if network.walls and radius > 0:
        corners = outline(network.gain, node, radius, 4 * quarter_segments(radius, tolerance))
        if corners is not None:
            # On a map's large coordinates, rounding can fold the edge of a shadow over itself.
            shape = shapely.Polygon(corners)
            return shape if shape.is_valid else shape.buffer(0)
    return disc(network, node, radius, tolerance)


def broadcasting_region(network: Network, node: int) -> BaseGeometry:
    return reached(network, node, network.broadcast_range[node])


def transmission_region(network: Network, node: int) -> BaseGeometry:
    return reached(network, node, network.transmission_range[node])


def proximity_region(network: Network, node: int, tolerance: float | None = None) -> BaseGeometry:
    """The disc of 3 R̄ around a node."""
    return disc(network, node, 3 * network.max_range, tolerance)


def ring(network: Network, node: int, i: int, tolerance: float | None = None) -> BaseGeometry:
    """Ring i around a node: from (i + 1) R̄ to (i + 2) R̄."""
    outer = disc(network, node, (i + 2) * network.max_range, tolerance)
    return outer.difference(disc(network, node, (i + 1) * network.max_range, tolerance))


def one_way_zone(
    network: Network, node: int, power: float, tolerance: float | None = None
) -> BaseGeometry:
    """Where a node of this power would hear `node` but could not answer."""
    answer = float(network.model.broadcast_range(power))
    heard = reached(network, node, network.broadcast_range[node], tolerance)
    answering = reached(network, node, answer, tolerance)
    return heard.difference(answering, grid_size=_grid([heard]) if network.walls else None)


def coverage(network: Network) -> BaseGeometry:
    """The union of all broadcasting regions."""
    if network.walls or not network.gain.has_geometry:
        shapes = [broadcasting_region(network, node) for node in range(network.n)]
        return shapely.union_all(shapes, grid_size=_grid(shapes))
    points = shapely.points(network.x, network.y)
    return shapely.union_all(shapely.buffer(points, network.broadcast_range, quad_segs=_SEGMENTS))


def _grid(shapes: Sequence[BaseGeometry]) -> float:
    """What to round corners to when regions are combined, far below anything that can be seen.

    Regions that end on one wall have edges that differ only by rounding. Without a grid, GEOS now
    and then fails on those, or loses a piece.
    """
    return 1e-11 * float(np.abs(shapely.get_coordinates(shapes)).max(initial=1))


def holes(covered: BaseGeometry) -> BaseGeometry:
    """The uncovered places that a coverage surrounds."""
    outlines = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(covered)))
    return shapely.union_all(np.atleast_1d(outlines)).difference(covered)
