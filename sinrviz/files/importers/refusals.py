"""Recognise the formats that sinrviz does not read, and tell the user what to do instead."""

from __future__ import annotations

import re

from sinrviz.errors import InputError
from sinrviz.files.importers.options import Answer, question
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import NO_POSITIONS
from sinrviz.phrases import shown

_AS_CSV = "write the nodes' positions to a CSV file with the columns id, x and y"
_FROM_GIS = "export its points as GeoJSON or CSV, for instance with QGIS or ogr2ogr"
_UNPACK = "unpack it, and open the file inside"
_EDGES = f"a list of edges, which has no positions; {NO_POSITIONS}"
_WALLS = "walls come in through --walls, from a table of x1, y1, x2, y2 or from GeoJSON"
_PLAN = f"not a network; show a PNG or JPEG of it with Edit ▸ Floor plan. Its {_WALLS}"
_OBSTACLES = f"a simulator's obstacles, not a network; {_WALLS}"
_MOST_LINES_AROUND_A_FENCE = 5

_BY_FIRST_BYTES = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as plain .xlsx or CSV",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file; save it as .xlsx",
    rb"%PDF": f"a PDF, {_PLAN}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP": f"a picture, {_PLAN}",
    rb"AC10\d\d\x00|AutoCAD Binary DXF": f"a DWG or DXF drawing, {_PLAN}",
    rb"MATLAB \d\.\d MAT": "a MATLAB file; save the positions with writematrix as CSV",
    rb"\x89HDF": f"an HDF5 file; {_AS_CSV}",
    rb"PAR1\x15|ARROW1\x00": f"a Parquet or Arrow file; {_AS_CSV}",
    rb"\x80[\x02-\x05]": f"a Python pickle, and opening one could run code; {_AS_CSV}",
    rb"\x00\x00\x27\x0a": f"a shapefile; {_FROM_GIS}",
    rb"SQLite format 3": f"an SQLite database or a GeoPackage; {_FROM_GIS}",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\x00 ]": (
        f"an archive; {_UNPACK}"
    ),
}
_DOT = r"\A(?:(?://|#).*+\s*+|/\*(?s:.*?)\*/\s*+)*+(?:strict\s++)?(?:di)?graph\b[^\n{\[]*+\s*+\{"
_BY_TEXT = {
    _DOT + r"(?s:.*?)\bpos\s*=": "a Graphviz DOT file; convert it to GML with Graphviz's gv2gml",
    _DOT: f"a Graphviz DOT graph with no positions; {NO_POSITIONS}",
    r"^[ \t]*+(?:submodules:|@display\()": (
        f"an OMNeT++ NED file; open the .ini file if that sets initialX and initialY, or {_AS_CSV}"
    ),
    r"\AcR \d|^\S++ ++[\[(]x ?= ?[-\d.]++, ?y ?=": f"a JBotSim topology; {_AS_CSV}",
    r"^(?:from [\w.]++ import |import [\w.]++(?:;?$| as )|def \w++\(|#include ?[<\"])": (
        f"a program, and sinrviz runs none on opening; let it {_AS_CSV}"
    ),
    r"\A(?:(?:#.*+|---)\s*+)*+(?:[^\s:]++:[ \t]*+\n[ -]++|- ++)\w++:\s": (
        "YAML; convert it to JSON, for instance with `yq -o json`"
    ),
    r"^ *+0[ \t]*+\nSECTION\s": f"a DXF drawing, {_PLAN}",
    r"\AISO-10303-21;": f"an IFC or STEP drawing, {_PLAN}",
    r"(?i)^\*vertices +\d": "a Pajek network; save it as GraphML or GML, for instance with Gephi",
    r"\A%%MatrixMarket|^p (?:edge|col|sp) \d|\A\S++ \S++ \{['}]|^# ?FromNodeId\s": _EDGES,
}
_REALSIM = re.compile(r"^\d++;(?:(?:add|rm)node|(?:set|rm)edge);", re.MULTILINE)
_EDGE_SUFFIXES = (".edgelist", ".edges", ".adjlist", ".ncol")
_BY_ROOT = {
    "gpx": f"a GPX file; {_FROM_GIS}",
    "osm": f"OpenStreetMap XML; {_FROM_GIS}",
    "featurecollection": f"Geography Markup Language; {_FROM_GIS}",
    "gexf": "a GEXF graph; export it from Gephi as GraphML",
    "fcd-export": "a SUMO trace; convert it with traceExporter.py --ns2mobility-output",
    "anim": f"a NetAnim trace; {_AS_CSV}",
    "svg": f"a picture, {_PLAN}",
    **dict.fromkeys(
        ("environment", "obstacles", "shapes", "additional", "scene", "sdf"), _OBSTACLES
    ),
    "html": "a web page; download the file itself, or copy the table and paste it",
}


def refuse_known_format(source: Source) -> None:
    """Raise an error with advice if the file is in a known format that sinrviz does not read."""
    for sign, what in _BY_FIRST_BYTES.items():
        if re.match(sign, source.data, re.DOTALL):
            raise InputError(f"this is {what}")
    if source.is_json or source.root is not None:
        return
    for pattern, what in _BY_TEXT.items():
        if re.search(pattern, source.head, re.MULTILINE):
            raise InputError(f"this is {what}")
    if source.options.link_columns:
        return
    if _REALSIM.search(source.head):
        links = Answer("its measured links", {"link_columns": "3,4,6"})
        problem = "this is RealSim's list of links, whose RSSI may also need --rssi-offset"
        raise question(problem, links)
    if source.suffix in _EDGE_SUFFIXES and not source.options.x_column:
        raise InputError(f"this is {_EDGES}; if it has signals, give --input-format links")
    around = re.split(r"(?m)^ *+```.*+", source.head)[::2]
    lines = sum(bool(line.strip()) for part in around for line in part.splitlines())
    if len(around) > 1 and lines > _MOST_LINES_AROUND_A_FENCE:
        raise InputError("this is a document; copy the network out of it, and paste that")


def unknown_format_error(source: Source) -> InputError:
    """Make the error for an XML file or a zip archive that none of the readers recognises."""
    if source.root is None:
        is_shapefile = any(name.lower().endswith(".shp") for name in source.members)
        what = f"a shapefile; {_FROM_GIS}" if is_shapefile else f"a zip archive; {_UNPACK}"
    elif "<!ENTITY" in source.head:
        what = "XML with an entity of its own, and sinrviz does not expand entities"
    else:
        what = _BY_ROOT.get(source.root) or (
            f"XML whose root is {shown(source.root)}, not GraphML, KML or a Cooja simulation; "
            + _AS_CSV
        )
    return InputError(f"this is {what}")
