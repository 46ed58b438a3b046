"""Read the coordinates from a file of TSPLIB, the library of travelling salesman problems."""

from __future__ import annotations

import math
import re

from sinrviz.errors import InputError
from sinrviz.files.importers.options import DEGREES
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.table import Cell, Table
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import shown

_PATTERN = re.compile(
    r"(?:^|[\r\n])[ \t]{0,20}(?:NODE_COORD_SECTION|DISPLAY_DATA_SECTION|EDGE_WEIGHT_TYPE)\b",
    re.IGNORECASE,
)
_KEYWORD = re.compile(r"\s*([A-Za-z_]+)\s*:?(.*)")


def fits(source: Source) -> bool:
    return bool(_PATTERN.search(source.head))


def read(source: Source) -> Table:
    fields: dict[str, str] = {}
    sections = {"NODE_COORD_SECTION": Table(), "DISPLAY_DATA_SECTION": Table()}
    current = None
    for number, line in numbered_lines(source.text):
        cells = line.split()
        keyword = _KEYWORD.match(line)
        name = keyword[1].upper() if keyword else ""
        if keyword and (
            current is None or name == "EOF" or name.endswith("_SECTION") or ":" in line
        ):
            fields.setdefault(name, keyword[2].strip())
            current = sections.get(name)
        elif current is not None and cells and cells != ["-1"] and cells[0][0] not in "#`":
            if not 3 <= len(cells) <= 4:
                raise InputError(
                    f"line {number}: a node must be a number, x and y, not {shown(line.strip())}"
                )
            current.add_row(number, cells)

    table, display = sections.values()
    kind = fields.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper()
    table.columns = display.columns = ["id", "x (m)", "y (m)", "z"]
    if not table.rows and not display.rows:
        raise InputError("this TSPLIB file lists no coordinates, so its nodes cannot be placed")
    if not table.rows:
        table = display
        table.notes.append("Took the display coordinates as metres, and ignored the edge weights.")
    elif kind in ("GEO", "GEOM") and source.options.coordinates in (None, *DEGREES):
        table.columns = ["id", "latitude", "longitude", "z"]
        if kind == "GEO":
            _from_minutes(table)
    else:
        table.notes.append("TSPLIB gives no unit, so metres are the default; see --coordinates.")
        if kind not in ("EUC_2D", "EUC_3D", "CEIL_2D"):
            table.notes.append(f"Distances are Euclidean, not the file's {shown(kind)}.")
    table.extras = {"name": fields.get("NAME", ""), "description": fields.get("COMMENT", "")}
    stated = fields.get("DIMENSION", "")
    if stated and stated != str(len(table.rows)):
        table.notes.append(
            f"DIMENSION is {shown(stated)}, but {len(table.rows)} nodes are listed: "
            "the file may be cut short or edited."
        )
    return table


def _from_minutes(table: Table) -> None:
    """Convert a table's coordinates from degrees.minutes (38.24 is 38°24′) to decimal degrees.

    A value such as 38.75 cannot be in that format, because a degree has only 60 minutes. If there
    are many such values, the table is assumed to be in decimal degrees already.
    """
    values = [numbers.number(cell) for row in table.rows for cell in row[1:3]]
    past_sixty = sum(value is not None and abs(value) % 1 > 0.605 for value in values)
    if past_sixty > len(values) / 5:
        table.notes.append("Read GEO coordinates as decimal degrees, as many have over 60 minutes.")
        return
    table.rows = [[row[0], _degrees(row[1]), _degrees(row[2])] for row in table.rows]
    table.notes.append("Read GEO coordinates as degrees and minutes: 38.24 is 38°24′.")


def _degrees(cell: Cell) -> Cell:
    value = numbers.number(cell)
    if value is None:
        return cell
    minutes, whole = math.modf(value)
    return whole + minutes * 100 / 60
