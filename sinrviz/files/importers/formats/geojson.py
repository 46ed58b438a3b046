"""Read GeoJSON: its points as nodes, or its lines and polygons as walls."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from sinrviz.errors import InputError
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.names import meaning
from sinrviz.files.importers.tables.table import Cell, Table, cell_of, flattened
from sinrviz.network.radio import Floats
from sinrviz.phrases import counted, shown

# The member in which our own export in degrees keeps the rest of the network.
OWN_IN_DEGREES = "sinrviz-earth"
_TYPES = re.compile(r"Feature|(Feature|Geometry)Collection|(Multi)?(Point|LineString|Polygon)")


def fits(source: Source) -> bool:
    document = source.document if source.is_json else None
    first = document[0] if isinstance(document, list) and document else document
    if not isinstance(first, dict) or not _TYPES.fullmatch(str(first.get("type"))):
        return False
    return bool({"features", "geometry", "geometries", "coordinates"} & set(first))


def read(source: Source) -> Table:
    return read_points(source.document)


def read_points(document: Any) -> Table:
    top, features = _features(document)
    table = Table(row_word="feature", crs=_reference_system(top))
    if isinstance(top.get("sinrviz"), dict):
        table.is_own, table.extras, table.crs = True, top["sinrviz"], None
    axes = ("x", "y") if table.crs or table.is_own else ("longitude", "latitude")
    if isinstance(top.get(OWN_IN_DEGREES), dict):
        table.is_own, table.extras = True, top[OWN_IN_DEGREES]
    without = 0
    for number, feature in enumerate(features, 1):
        points = list(_points(feature.get("geometry", feature), number))
        without += not points
        properties = _properties(feature) if points else {}
        for part, point in enumerate(points, 1):
            record = dict(zip((*axes, "z"), map(cell_of, point), strict=False))
            record |= {key: value for key, value in properties.items() if key not in record}
            if len(points) > 1 and "id" in record:
                record["id"] = f"{record['id']}.{part}"
            table.add_record(number, record)
    if features and not table.rows:
        raise InputError("the GeoJSON has no points; its lines and polygons can come in as --walls")
    if without and not table.is_own:
        table.notes.append(f"Skipped {counted(without, 'feature')} without a point; see --walls.")
    return table


def read_lines(document: Any) -> tuple[Table, list[Floats]]:
    """Read the lines and polygon outlines of a GeoJSON document.

    Return two things: a table with each line's properties, and a list of each line's points.
    """
    import shapely

    top, features = _features(document)
    table, lines = Table(row_word="feature", crs=_reference_system(top)), []
    table.is_own = "sinrviz" in top
    for number, feature in enumerate(features, 1):
        fields, geometry = _properties(feature), feature.get("geometry", feature)
        # Our own exports also have a polygon for each region that a node reaches.
        if not geometry or ({"sinrviz", OWN_IN_DEGREES} & {*top} and fields.get("kind") != "wall"):
            continue
        try:
            parts = shapely.get_parts(shapely.get_parts(shapely.from_geojson(json.dumps(geometry))))
        except shapely.errors.ShapelyError as error:
            raise InputError(f"feature {number} is broken: {str(error)[:200]}") from None
        for line in (*parts[shapely.get_dimensions(parts) == 1], *shapely.get_rings(parts)):
            if not line.is_empty:
                table.add_record(number, fields)
                lines.append(shapely.get_coordinates(line))
    if not lines:
        raise InputError("the GeoJSON has no lines or polygons")
    return table, lines


def _features(document: Any) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    top = document if isinstance(document, dict) else {"features": document}
    features = top.get("features", [top])
    if not isinstance(features, list):
        raise InputError(f"features must be a list, not {shown(features)}")
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict):
            raise InputError(f"feature {number} must be an object, not {shown(feature)}")
    return top, features


def _properties(feature: dict[str, Any]) -> dict[str, Cell]:
    properties = feature.get("properties")
    fields = flattened(properties) if isinstance(properties, dict) else {}
    if feature.get("id") is not None and fields.get("id", "") == "":
        fields["id"] = cell_of(feature["id"])
    return without_coordinates(fields)


def without_coordinates(fields: dict[str, Cell]) -> dict[str, Cell]:
    """Return a feature's properties without those that are coordinates, such as "x".

    The position comes from the feature's geometry instead.
    """
    place = ("x", "y", "longitude", "latitude")
    return {
        key: value
        for key, value in fields.items()
        if meaning(key).role not in place or not meaning(key).sure
    }


def _points(geometry: Any, number: int) -> Iterator[list[Any]]:
    if not isinstance(geometry, dict):
        return
    kind, coordinates = str(geometry.get("type")).lower(), geometry.get("coordinates")
    if kind == "geometrycollection" and isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"]:
            yield from _points(part, number)
    elif kind in ("point", "multipoint") and coordinates:
        many = kind == "multipoint" and isinstance(coordinates, list)
        for point in coordinates if many else [coordinates]:
            if not isinstance(point, list) or len(point) < 2:
                raise InputError(
                    f"feature {number}: a point needs two coordinates, not {shown(point)}"
                )
            yield point


def _reference_system(top: dict[str, Any]) -> str | None:
    """Return the name of the coordinate system in a GeoJSON file's `crs` member, or None."""
    crs = top.get("crs")
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if not isinstance(properties, dict):
        return None
    if "code" in properties:
        return f"EPSG:{properties['code']}"
    return str(properties["name"]) if "name" in properties else None
