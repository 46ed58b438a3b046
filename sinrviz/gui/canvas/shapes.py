"""The layers that shapely computes from the whole network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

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
    coverage = regions.coverage(network) if "coverage" in layers else None
    holes = None if coverage is None else regions.holes(coverage)
    outlines = _component_outlines(network) if "components" in layers and network.n else []
    return Shapes(network, layers & SHAPE_LAYERS, coverage, holes, outlines)


def _component_outlines(network: Network) -> list[BaseGeometry]:
    """Each follows the component's own links, as a convex hull would take in strangers."""
    component, links = strong_components(network), network.links
    inner = links.where(component[links.sender] == component[links.receiver])
    inner = inner.where(np.argsort(component[inner.sender], kind="stable"))
    if not len(inner):
        return []
    points = np.column_stack([network.x, network.y])
    segments = shapely.linestrings(np.stack([points[inner.sender], points[inner.receiver]], axis=1))
    bands = shapely.buffer(segments, 0.3 * network.broadcast_range.min(), quad_segs=8)
    starts = np.flatnonzero(np.diff(component[inner.sender])) + 1
    return [shapely.union_all(group) for group in np.split(bands, starts)]
