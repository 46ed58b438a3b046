"""Read the points of a KML file, or of the KMZ archive that holds one, as nodes."""

from __future__ import annotations

import re

from sinrviz.errors import InputError
from sinrviz.files.importers.formats.geojson import without_coordinates
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import Cell, Table
from sinrviz.files.importers.text.decoding import decode
from sinrviz.files.importers.text.xml_walk import walk
from sinrviz.phrases import counted, shown


def fits(source: Source) -> bool:
    return source.root == "kml" or bool(_kml_members(source))


def read(source: Source) -> Table:
    table, inside = Table(), _kml_members(source)
    fields: dict[str, Cell] = {}
    points: list[str] = []
    key, line, without, links = "", 0, 0, 0

    def start(path: list[str], attributes: dict[str, str], number: int) -> None:
        nonlocal key, line, links
        links += path[-1] == "networklink"
        if path[-1] == "placemark":
            line = number
            fields.clear()
            points.clear()
        elif path[-1] in ("data", "simpledata"):
            key = attributes.get("name", "")

    def end(path: list[str], text: str) -> None:
        nonlocal without
        if path[-2:] == ["placemark", "name"]:
            fields["name"] = text.strip()
        elif path[-2:] == ["data", "value"] or path[-1] == "simpledata":
            fields.setdefault(key, text.strip())
        elif path[-2:] == ["point", "coordinates"]:
            points.append(text.strip())
        elif path[-1] == "placemark":
            without += not points
            for point in points:
                table.add_record(line, _parse_point(point, line) | without_coordinates(fields))

    if inside:
        text = decode(source.member(inside[0]), source.options.encoding, source.notes)[0]
    walk(text if inside else source.text, start, end)
    if not table.rows:
        raise InputError("the KML has no points; lines, polygons and linked files are not nodes")
    if without:
        table.notes.append(f"Skipped {counted(without, 'placemark')} without a point.")
    if links:
        table.notes.append(f"Did not follow {counted(links, 'link')} to other files.")
    return table


def _kml_members(source: Source) -> list[str]:
    """Return the names of the KML files in a zip archive, those in its top folder first."""
    names = [name for name in source.members if name.lower().endswith(".kml")]
    return sorted(names, key=lambda name: name.count("/"))


def _parse_point(point: str, line: int) -> dict[str, Cell]:
    parts = [part.strip() for part in point.split(",")] if point else ["", ""]
    if not 2 <= len(parts) <= 3 or any(re.search(r"\s", part) for part in parts):
        raise InputError(f"line {line}: a point must be longitude,latitude, not {shown(point)}")
    return dict(zip(("longitude", "latitude", "z"), parts, strict=False))
