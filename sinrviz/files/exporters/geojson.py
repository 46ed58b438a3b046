"""GeoJSON with a point and two regions for each node."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapely

from sinrviz.files.exporters.fields import network_fields, node_fields
from sinrviz.network import Network

# A network has no place on the Earth. This tells a GIS not to take its metres for degrees.
_PLANE = {"type": "name", "properties": {"name": 'LOCAL_CS["plane",UNIT["metre",1]]'}}
_CORNERS = 128
# Coarser circles keep a large file within what an import takes.
_CORNERS_WHEN_LARGE = 16
_LARGE = 10_000


def write_geojson(network: Network, colors: Mapping[str, int], notes: list[str]) -> Iterator[str]:
    notes.append("The coordinates are metres on a plane, not longitude and latitude.")
    corners = _CORNERS if network.n <= _LARGE else _CORNERS_WHEN_LARGE
    if corners < _CORNERS:
        notes.append(f"Each region has only {corners} corners, to keep the file small.")
    outline = shapely.orient_polygons(shapely.Point(0, 0).buffer(1, quad_segs=corners // 4))
    circle = shapely.get_coordinates(outline)
    regions = {"broadcasting": network.broadcast_range, "transmission": network.transmission_range}

    head = {"type": "FeatureCollection", "crs": _PLANE, "sinrviz": network_fields(network)}
    yield json.dumps(head)[:-1] + ', "features": ['
    for index, fields in enumerate(node_fields(network, colors)):
        centre = [fields.pop("x"), fields.pop("y")]
        shared: dict[str, Any] = {
            name: fields[name] for name in ("id", "power", "color") if name in fields
        }
        features = [_feature("Point", centre, {"kind": "node", **fields})]
        for kind, ranges in regions.items():
            radius = float(ranges[index])
            ring = np.round(circle * radius + centre, 6 - math.floor(math.log10(radius)))
            features.append(
                _feature("Polygon", [ring.tolist()], {"kind": kind, **shared, "radius": radius})
            )
        yield (",\n" if index else "\n") + ",\n".join(features)
    yield "\n]}\n"


def _feature(kind: str, coordinates: list[Any], properties: dict[str, Any]) -> str:
    geometry = {"type": kind, "coordinates": coordinates}
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    return json.dumps(feature, separators=(",", ":"), ensure_ascii=False)
