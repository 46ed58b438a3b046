"""Import walls from a separate file, and convert them to the coordinate system of the nodes."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath
from typing import Any

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers import refusals
from sinrviz.files.importers.detecting import detect_format, reader
from sinrviz.files.importers.formats import geojson, own
from sinrviz.files.importers.options import DEGREES, METRES_IN, ImportOptions, quoted
from sinrviz.files.importers.source import Source, read_file
from sinrviz.files.importers.tables.contents import columns_of
from sinrviz.files.importers.tables.names import meaning, words_of
from sinrviz.files.importers.tables.projection import project, transform
from sinrviz.files.importers.tables.segments import joined_segments, named_segments
from sinrviz.files.importers.tables.table import TOTAL, Table, text_of
from sinrviz.files.importers.tables.values import column_mark, decimal_mark, read_values
from sinrviz.files.importers.text.decoding import gunzip
from sinrviz.network import Network, Wall
from sinrviz.network.radio import Floats
from sinrviz.network.walls import MATERIALS
from sinrviz.phrases import counted, shown

_WGS84 = "EPSG:4326"


def with_walls(network: Network, used: ImportOptions, crs: str | None, notes: list[str]) -> Network:
    """Read walls from a file, and return the network with those walls added.

    `used.walls` is the file's path. `crs` is the coordinate reference system of the file that the
    nodes came from, or None if unknown. Remarks for the user are appended to `notes`.
    """
    name, data = str(used.walls), read_file(str(used.walls))
    try:
        table, lines, unit = _read(Source(gunzip(data), name, ImportOptions(format="table")))
        points = _in_nodes_plane(np.concatenate(lines), table, unit, network, used, crs)
        lines = np.split(points, np.cumsum([len(line) for line in lines])[:-1])
        walls = _walls(table, lines, used.wall_loss)
        network = replace(network, walls=(*network.walls, *walls))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    sides = Counter(frozenset(side) for wall in network.walls for side in pairwise(wall.points))
    if twice := sum(count > 1 for count in sides.values()):
        table.notes.append(
            f"Walls overlap in {counted(twice, 'segment')}, where their losses add up."
        )
    nodes = np.c_[network.x, network.y]
    if network.n and ((points.min(0) > nodes.max(0)) | (points.max(0) < nodes.min(0))).any():
        table.notes.append("The walls lie wholly beside the nodes; check that their units agree.")
    table.notes.insert(0, f"Added {counted(len(walls), 'wall')}.")
    notes += [f"{PurePath(name).name}: {note}" for note in table.notes]
    return network


def _read(source: Source) -> tuple[Table, list[Floats], str | None]:
    """Read the walls in a file.

    Return three things: a table with one row per wall, each wall's points, and the unit of the
    coordinates (None if unknown).
    """
    refusals.refuse_known_format(source)
    if source.root is not None:
        raise refusals.unknown_format_error(source)
    if geojson.fits(source):
        table, lines = geojson.read_lines(source.document)
        # Plans of buildings often use GeoJSON with metres. As metres, degrees would be a speck.
        points = np.concatenate(lines)
        is_speck = np.ptp(points, axis=0).max() < 0.1 < np.abs(points).max() <= 180
        return table, lines, "degrees" if is_speck and not table.crs else None
    if own.fits(source):
        table, walls = Table(["loss"], row_word="wall"), own.read(source).walls
        for number, wall in enumerate(walls, 1):
            table.add_row(number, [wall.loss_db])
        if not walls:
            raise InputError("this network has no walls")
        return table, [np.array(wall.points) for wall in walls], "metres"
    if source.is_json and isinstance(source.document, dict) and "walls" in source.document:
        source.options = replace(source.options, sheet="walls")
    table = reader(detect_format(source)).read(source)
    return table, *_segments(table)


def _segments(table: Table) -> tuple[list[Floats], str | None]:
    """Read a table with one wall per row.

    Return two things: each wall's pair of end points, and the unit (None if not stated).
    """
    columns = columns_of(table)
    numeric = [column for column in columns if column.values]
    four = named_segments(columns)
    if not four and not table.has_header:
        four = joined_segments(columns) or (numeric if len(numeric) == 4 else [])
        others = [column.name for column in numeric if column not in four]
        ignored = f", and ignored {quoted(others)}; a header can name a loss" if others else ""
        table.notes.append(
            f"Read columns {quoted([c.name for c in four])} as x1, y1, x2, y2{ignored}."
        )
    if not four:
        raise InputError(
            "walls must be a table whose header names the columns x1, y1, x2 and y2, or GeoJSON "
            "lines and polygons"
        )
    # Footnotes and totals are no walls.
    rows = [r for r, row in enumerate(table.rows) if any(c.cells[r] for c in four[1:])]
    table.keep([row for row in rows if not TOTAL.fullmatch(text_of(table.rows[row][0]))])
    cells = [table.column(column.index) for column in four]
    table.choices["decimal"] = decimal = decimal_mark(table, cells)
    values = [
        read_values(c, decimal, f"column {shown(column.name)}", table.where)
        for c, column in zip(cells, four, strict=True)
    ]
    ends = np.column_stack([column.numbers for column in values])
    for row in np.flatnonzero(np.isnan(ends).any(1))[:1]:
        raise InputError(f"{table.where(row)}: a wall needs all of x1, y1, x2 and y2")
    names = [meaning(column.name) for column in four]
    units = {"degrees" if name.role == "longitude" else name.unit for name in names} - {None}
    units |= {unit for column in values for unit in column.units.values()}
    if len(units) > 1 or not units <= {*METRES_IN, "degrees"}:
        raise InputError(
            f"the walls need one unit of length, not {quoted(sorted(map(str, units)))}"
        )
    return list(ends.reshape(-1, 2, 2)), units.pop() if units else None


def _in_nodes_plane(
    points: Floats,
    table: Table,
    unit: str | None,
    network: Network,
    used: ImportOptions,
    nodes_crs: str | None,
) -> Floats:
    """Convert the walls' points to the coordinates that the nodes use, in metres.

    If the walls' file does not state its units, assume those of the nodes' file. But points that
    make sense as nearby longitudes and latitudes are read that way. `used` holds the options with
    which the nodes were imported, and `nodes_crs` is their coordinate reference system.
    """
    if unit in METRES_IN or table.is_own:
        return points * METRES_IN[unit or "metres"]
    crs = _WGS84 if unit == "degrees" else table.crs
    if not crs and network.origin:
        # Degrees would lie near the nodes' centre, with either the longitude or latitude first.
        near = [p for p in (points, points[:, ::-1]) if np.abs(p - network.origin).min(0).max() < 1]
        if near and np.ptp(points, axis=0).max() < 10:
            points, crs = near[0], _WGS84
        elif used.coordinates in DEGREES:
            raise InputError("the nodes are in degrees, but these walls are not degrees near them")
    elif not crs and used.coordinates in DEGREES:
        crs = _WGS84
    crs = crs or nodes_crs
    if not crs:
        unit = used.coordinates or "metres"
        table.notes.append(f"Took the coordinates as {unit}.")
        return points * METRES_IN[unit]
    if network.origin:
        degrees = transform(crs, _WGS84, *points.T)
        return np.column_stack(project(*degrees, network.origin, []))
    return np.column_stack(transform(crs, nodes_crs, *points.T))


def _walls(table: Table, lines: list[Floats], default_loss: float | None) -> list[Wall]:
    """Make a `Wall` from each of `lines`, taking the wall's loss in dB from its row of `table`.

    If the row gives no loss, the usual loss of the wall's material is used. If the material is
    unknown too, `default_loss` is used.
    """

    def column(*words: str) -> list[Any]:
        found = (c for c, name in enumerate(table.columns) if set(words) & set(words_of(name)))
        return next(map(table.column, found), [""] * len(lines))

    cells = [text_of(cell).strip().removesuffix("dB") for cell in column("loss", "attenuation")]
    decimal = table.choices.get("decimal", "point")
    losses = read_values(cells, column_mark(cells, decimal), "the loss", table.where).numbers
    presets = [MATERIALS.get(text_of(cell).strip().lower(), np.nan) for cell in column("material")]
    losses = np.where(np.isnan(losses), presets, losses)
    if missing := int(np.isnan(losses).sum()):
        loss = MATERIALS["inner wall"] if default_loss is None else default_loss
        losses[np.isnan(losses)] = loss
        table.notes.append(
            f"Gave {loss:g} dB to {counted(missing, 'wall')}; --wall-loss sets that."
        )
    elif default_loss is not None:
        table.notes.append("Ignored --wall-loss, as each wall has a loss of its own.")
    walls = []
    for row, (line, loss) in enumerate(zip(lines, losses.tolist(), strict=True)):
        try:
            walls += [Wall(line.tolist(), loss)] if np.ptp(line, axis=0).any() else []
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
    if len(walls) < len(lines):
        table.notes.append(f"Skipped {counted(len(lines) - len(walls), 'wall')} of no length.")
    return walls
