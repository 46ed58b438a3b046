"""The polygons that the canvas draws for the whole network, computed with shapely.

They show the area within range, the holes in that area, and the strongly connected components.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sinrviz.gui.model.display import has_regions
from sinrviz.network import Network, regions
from sinrviz.network.components import strong_components

SHAPE_LAYERS = frozenset({"coverage", "components"})


@dataclass(frozen=True)
class Shapes:
    network: Network
    layers: frozenset[str]
    coverage: BaseGeometry | None
    holes: BaseGeometry | None
    #: An outline around each strongly connected component of two or more nodes.
    components: list[BaseGeometry]


def compute_shapes(network: Network, layers: frozenset[str]) -> Shapes:
    covered = "coverage" in layers and has_regions(network)
    coverage = regions.coverage(network) if covered else None
    holes = None if coverage is None else regions.holes(coverage)
    outlines = _component_outlines(network) if "components" in layers and network.n else []
    return Shapes(network, layers & SHAPE_LAYERS, coverage, holes, outlines)


def _component_outlines(network: Network) -> list[BaseGeometry]:
    """Return a polygon for each strongly connected component, made by thickening its links."""
    # A convex hull would be simpler, but could enclose nodes of other components.
    component, links = strong_components(network), network.links
    inner = links.where(component[links.sender] == component[links.receiver])
    inner = inner.where(np.argsort(component[inner.sender], kind="stable"))
    if not len(inner):
        return []
    points = np.column_stack([network.x, network.y])
    segments = shapely.linestrings(np.stack([points[inner.sender], points[inner.receiver]], axis=1))
    # Where the gain has no geometry, a range is no length on the map.
    lengths = None if network.gain.has_geometry else shapely.length(segments) / 2
    width = network.broadcast_range.min() if lengths is None else np.median(lengths)
    bands = shapely.buffer(segments, 0.3 * width, quad_segs=8)
    starts = np.flatnonzero(np.diff(component[inner.sender])) + 1
    return [shapely.union_all(group) for group in np.split(bands, starts)]
