"""Areas such as a node's radio range, as shapely shapes for drawing and export.

Links are never computed from these shapes. A disc is approximated by a polygon. The functions'
argument `tolerance` is the largest gap, in metres, between the polygon and the true circle.

A range is shorter in directions where the signal passes through walls. Random shadowing is ignored,
so a shape shows the median range. A network with measured gains has no range shapes.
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
    """Return how many straight sides approximate a quarter circle to within `tolerance` metres.

    A side that spans the angle a is off by at most radius · a² / 8.
    """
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
    """Return the area that a node's signal covers: a disc of `radius`, cut back by any walls.

    Arcs are approximated by straight sides, to within `tolerance` metres.
    """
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
    """Return the disc around a node inside which other senders count as nearby interference.

    Its radius is 3 times the largest transmission range. The polygon that stands for the disc is
    accurate to `tolerance` metres.
    """
    return disc(network, node, 3 * network.max_range, tolerance)


def ring(network: Network, node: int, i: int, tolerance: float | None = None) -> BaseGeometry:
    """Return the ring centred on `node` with inner radius (i + 1)R and outer radius (i + 2)R.

    R is the network's largest transmission range. The outline is accurate to `tolerance` metres.
    """
    outer = disc(network, node, (i + 2) * network.max_range, tolerance)
    return outer.difference(disc(network, node, (i + 1) * network.max_range, tolerance))


def one_way_zone(
    network: Network, node: int, power: float, tolerance: float | None = None
) -> BaseGeometry:
    """Return the area in which a second node would hear `node` but could not answer.

    The second node transmits at `power`. The area's outline is accurate to `tolerance` metres.
    """
    answer = float(network.model.broadcast_range(power))
    heard = reached(network, node, network.broadcast_range[node], tolerance)
    answering = reached(network, node, answer, tolerance)
    return heard.difference(answering, grid_size=_grid([heard]) if network.walls else None)


def coverage(network: Network) -> BaseGeometry:
    """Return the area that is within the range of at least one node."""
    if network.walls or not network.gain.has_geometry:
        shapes = [broadcasting_region(network, node) for node in range(network.n)]
        return shapely.union_all(shapes, grid_size=_grid(shapes))
    points = shapely.points(network.x, network.y)
    return shapely.union_all(shapely.buffer(points, network.broadcast_range, quad_segs=_SEGMENTS))


def _grid(shapes: Sequence[BaseGeometry]) -> float:
    """Return the tiny grid size to which coordinates are rounded when shapes are combined.

    Shapes that end on the same wall have edges that differ only by rounding. Without a grid,
    shapely now and then fails on those edges, or loses a piece.
    """
    return 1e-11 * float(np.abs(shapely.get_coordinates(shapes)).max(initial=1))


def holes(covered: BaseGeometry) -> BaseGeometry:
    """Return the holes in the shape `covered`: the areas that it encloses but does not cover."""
    outlines = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(covered)))
    # Given lists, shapely lets other threads run meanwhile. Given single shapes, it does not.
    return shapely.difference([shapely.union_all(np.atleast_1d(outlines))], [covered])[0]
