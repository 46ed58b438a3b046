"""Export a network as GeoJSON, with a point for each node and a line for each wall.

Polygons show each node's two ranges: where other nodes count as its neighbours, and the wider area
where its signal can be decoded.
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry import mapping

from sinrviz.errors import InputError
from sinrviz.files.exporters.fields import node_fields
from sinrviz.files.importers.formats.geojson import OWN_IN_DEGREES
from sinrviz.files.importers.tables.projection import unproject
from sinrviz.files.network_file import network_head
from sinrviz.network import Network
from sinrviz.network.radio import Floats
from sinrviz.network.regions import reached

# This tells a GIS not to take the metres for degrees.
_PLANE = {"type": "name", "properties": {"name": 'LOCAL_CS["plane",UNIT["metre",1]]'}}
_CORNERS = 128
# Coarser circles keep a large file within what an import takes.
_CORNERS_WHEN_LARGE = 16
_MANY_NODES = 10_000
# Metres from the origin, a little short of the point opposite it.
_MAX_DISTANCE = 19.9e6

Geometry = dict[str, Any]


def write_geojson(network: Network, colors: Mapping[str, int], notes: list[str]) -> Iterator[str]:
    notes.append("The coordinates are metres on a plane, not longitude and latitude.")
    if network.origin:
        notes.append("To lay the network on a map, export as geojson-earth (“GeoJSON in degrees”).")

    def region(ring: Floats, radius: float) -> Geometry:
        rounded = np.round(ring, 6 - math.floor(math.log10(radius)))
        return {"type": "Polygon", "coordinates": [rounded.tolist()]}

    head = {"crs": _PLANE, "sinrviz": network_head(network)}
    return _feature_collection(network, colors, notes, head, np.asarray, region, _line)


def write_earth_geojson(
    network: Network, colors: Mapping[str, int], notes: list[str]
) -> Iterator[str]:
    """Export a network as GeoJSON in longitude and latitude.

    Shapes that cross the 180th meridian are split there, as the GeoJSON standard recommends.
    """
    origin = network.origin
    if origin is None:
        raise InputError(
            "this network did not come from latitudes and longitudes, so it has no place on the "
            "Earth; export it as geojson, in metres"
        )

    def region(ring: Floats, radius: float) -> Geometry:
        longitude, latitude = unproject(ring[:, 0], ring[:, 1], origin)
        return _region_in_degrees(np.unwrap(longitude, period=360), latitude)

    if (np.hypot(network.x, network.y) + network.transmission_range > _MAX_DISTANCE).any():
        raise InputError("a region reaches round the Earth; lower the powers, or export as geojson")
    head = {OWN_IN_DEGREES: network_head(network)}

    def in_degrees(points: Floats) -> Floats:
        return np.column_stack(unproject(points[:, 0], points[:, 1], origin))

    return _feature_collection(network, colors, notes, head, in_degrees, region, _line_in_degrees)


def _region_in_degrees(longitude: Floats, latitude: Floats) -> Geometry:
    """Make a GeoJSON polygon from an outline in degrees, cutting it where it passes ±180°."""
    corners = np.c_[longitude, latitude]
    if abs(longitude[-1] - longitude[0]) > 180:
        # An anticlockwise ring goes eastwards round the north pole, and westwards round the south.
        pole = math.copysign(90, longitude[-1] - longitude[0])
        corners = np.vstack([corners, [longitude[-1], pole], [longitude[0], pole]])
    shape = shapely.Polygon(corners.round(10))
    if np.abs(longitude).max() > 180:
        parts = _cut_at_180(shapely.make_valid(shape))
        shape = shapely.union_all([part for part in parts if part.area])
    return dict(mapping(shapely.orient_polygons(shape)))


def _line(points: Floats) -> Geometry:
    return {"type": "LineString", "coordinates": points.tolist()}


def _line_in_degrees(points: Floats) -> Geometry:
    """Make a GeoJSON line from longitudes and latitudes, cutting it where it passes ±180°."""
    unwrapped = np.c_[np.unwrap(points[:, 0], period=360), points[:, 1]]
    if np.abs(unwrapped[:, 0]).max() <= 180:
        return _line(unwrapped)
    parts = _cut_at_180(shapely.LineString(unwrapped))
    return dict(mapping(shapely.MultiLineString([part for part in parts if part.length])))


def _cut_at_180(shape: Any) -> Any:
    """Cut a shape whose longitudes run past ±180°, and move each piece back into that range."""
    turns = [translate(shape, turn) for turn in (-360, 0, 360)]
    return shapely.get_parts(shapely.intersection(turns, shapely.box(-180, -90, 180, 90)))


def _feature_collection(
    network: Network,
    colors: Mapping[str, int],
    notes: list[str],
    head: dict[str, Any],
    placed: Callable[[Floats], Floats],
    region: Callable[[Floats, float], Geometry],
    line: Callable[[Floats], Geometry],
) -> Iterator[str]:
    corners = _CORNERS if network.n <= _MANY_NODES else _CORNERS_WHEN_LARGE
    if corners < _CORNERS:
        notes.append(f"Each region has only {corners} corners, to keep the file small.")
    if network.has_changes:
        notes.append("The points and regions are those before any change.")
    outline = shapely.orient_polygons(shapely.Point(0, 0).buffer(1, quad_segs=corners // 4))
    circle = shapely.get_coordinates(outline)
    regions = {"broadcasting": network.broadcast_range, "transmission": network.transmission_range}
    if network.gain.is_measured:
        notes.append("Measured gains give no regions, so the file has only the nodes' points.")
        regions = {}
    elif network.model.shadowing_db:
        notes.append("The regions are those of the median signal, without the shadowing.")
    points = placed(np.c_[network.x, network.y])

    yield json.dumps({"type": "FeatureCollection", **head})[:-1] + ', "features": ['
    for index, fields in enumerate(node_fields(network, colors)):
        centre = [fields.pop("x"), fields.pop("y")]
        shared: dict[str, Any] = {
            name: fields[name] for name in ("id", "power", "color") if name in fields
        }
        point = {"type": "Point", "coordinates": points[index].tolist()}
        features = [_feature(point, {"kind": "node", **fields})]
        for kind, ranges in regions.items():
            radius = float(ranges[index])
            rings = (
                _outlines(network, index, radius) if network.walls else [circle * radius + centre]
            )
            about = {"kind": kind, **shared, "radius": radius}
            features += [_feature(region(ring, radius), about) for ring in rings]
        yield (",\n" if index else "\n") + ",\n".join(features)
    for number, wall in enumerate(network.walls, network.n):
        geometry = line(placed(np.array(wall.points)))
        yield (",\n" if number else "\n") + _feature(
            geometry, {"kind": "wall", "loss_db": wall.loss_db}
        )
    yield "\n]}\n"


def _outlines(network: Network, node: int, radius: float) -> list[Floats]:
    """Return the outlines of the area that a node reaches, which walls may split into parts."""
    parts = shapely.get_parts(shapely.orient_polygons(reached(network, node, radius)))
    return [shapely.get_coordinates(part.exterior) for part in parts if part.area]


def _feature(geometry: Geometry, properties: dict[str, Any]) -> str:
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    return json.dumps(feature, separators=(",", ":"), ensure_ascii=False)
