"""Regions of the plane as shapely geometry, for drawing and export. Links never depend on them."""

from __future__ import annotations

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sinrviz.network.network import Network

_SEGMENTS = 32


def disc(network: Network, node: int, radius: float) -> BaseGeometry:
    return shapely.Point(network.x[node], network.y[node]).buffer(radius, quad_segs=_SEGMENTS)


def broadcasting_region(network: Network, node: int) -> BaseGeometry:
    return disc(network, node, network.broadcast_range[node])


def transmission_region(network: Network, node: int) -> BaseGeometry:
    return disc(network, node, network.transmission_range[node])


def proximity_region(network: Network, node: int) -> BaseGeometry:
    """The disc of 3 R̄ around a node."""
    return disc(network, node, 3 * network.max_range)


def ring(network: Network, node: int, i: int) -> BaseGeometry:
    """Ring i around a node: from (i + 1) R̄ to (i + 2) R̄."""
    outer = disc(network, node, (i + 2) * network.max_range)
    return outer.difference(disc(network, node, (i + 1) * network.max_range))


def one_way_zone(network: Network, node: int, power: float) -> BaseGeometry:
    """Where a node of this power would hear `node` but could not answer."""
    answer = float(network.model.broadcast_range(power))
    return broadcasting_region(network, node).difference(disc(network, node, answer))


def coverage(network: Network) -> BaseGeometry:
    """The union of all broadcasting regions."""
    points = shapely.points(network.x, network.y)
    return shapely.union_all(shapely.buffer(points, network.broadcast_range, quad_segs=_SEGMENTS))


def holes(covered: BaseGeometry) -> BaseGeometry:
    """The uncovered places that a coverage surrounds."""
    outlines = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(covered)))
    return shapely.union_all(np.atleast_1d(outlines)).difference(covered)
