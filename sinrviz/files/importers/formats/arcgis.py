"""Convert the JSON feature sets of ArcGIS to GeoJSON, so that one reader serves both."""

from __future__ import annotations

from typing import Any

_ID_FIELDS = ("objectid", "fid", "oid")


def as_geojson(document: Any) -> dict[str, Any] | None:
    """Convert an ArcGIS document of points to GeoJSON, or return None for any other document."""
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list) or not all(isinstance(one, dict) for one in features):
        return None
    geometries = [_dict_or_empty(feature.get("geometry")) for feature in features]
    # A geometry's own reference overrules that of the set.
    holders = (*geometries[:100], document)
    system = next(filter(None, (_crs_name(one.get("spatialReference")) for one in holders)), None)
    if system is None or not any("x" in one or "points" in one for one in geometries):
        return None
    return {
        "crs": {"properties": {"name": system}},
        "features": [
            _feature(_dict_or_empty(feature.get("attributes")), geometry)
            for feature, geometry in zip(features, geometries, strict=True)
        ],
    }


def _feature(attributes: dict[str, Any], geometry: dict[str, Any]) -> dict[str, Any]:
    points = geometry.get("points")
    # ArcGIS writes an empty point with null or "NaN" for x.
    if geometry.get("x") not in (None, "NaN"):
        points = [[geometry.get(axis) for axis in "xyz"]]
    ids = (value for name, value in attributes.items() if name.casefold() in _ID_FIELDS)
    return {
        "id": next(ids, None),
        "properties": attributes,
        "geometry": {"type": "MultiPoint", "coordinates": points},
    }


def _crs_name(reference: Any) -> str | None:
    fields = _dict_or_empty(reference)
    code = fields.get("latestWkid") or fields.get("wkid")
    if not code:
        return str(fields["wkt"]) if fields.get("wkt") else None
    # Codes above EPSG's range, such as 102100 for Web Mercator, are Esri's own.
    return f"{'ESRI' if isinstance(code, int) and code > 32767 else 'EPSG'}:{code}"


def _dict_or_empty(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
