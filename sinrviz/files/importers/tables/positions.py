"""Read the coordinates of a table's rows, and convert them to metres."""

from __future__ import annotations

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers.options import DEGREES, METRES_IN, AmbiguousImport
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.columns import Columns
from sinrviz.files.importers.tables.hemispheres import apply_hemisphere_columns, negate_western
from sinrviz.files.importers.tables.names import meaning, pair_order, unknown_unit, words_of
from sinrviz.files.importers.tables.projection import centre_of, from_reference_system, project
from sinrviz.files.importers.tables.table import Cell, Table, text_of
from sinrviz.files.importers.tables.values import DescribeRow, Values
from sinrviz.limits import MAX_COORDINATE
from sinrviz.network.radio import Floats
from sinrviz.phrases import shown

_PLANAR_WORDS = {"pos", "position", "xy", "xyz", "x"}
_EARTH_WORDS = {"gps", "geo", "geopoint", "geolocation", "wgs"}
_AS_METRES = "Took the coordinates as metres; --coordinates gives another unit."
_PERHAPS_DEGREES = (
    "Took the coordinates as metres, but they could be degrees; for those, give "
    "--coordinates lat-lon or --coordinates lon-lat."
)


def coordinate_cells(table: Table, columns: Columns) -> tuple[list[Cell], list[Cell]]:
    """Return each row's x cell and y cell, splitting a cell that holds both coordinates."""
    if columns.x != columns.y:
        return table.column(columns.x), table.column(columns.y)
    pairs = [numbers.pair(cell) or [_bad_pair(cell)] * 2 for cell in table.column(columns.x)]
    if any(len(pair) > 2 and numbers.number(pair[2]) for pair in pairs):
        table.notes.append("Dropped the third coordinate: the model is a plane.")
    return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


def _bad_pair(cell: Cell) -> str:
    """Return the text that an error message shows for a cell that is not a valid pair "x, y"."""
    # Without the brackets, a lone 5 would pass as x = 5, y = 5.
    return text_of(cell) if numbers.number(cell) is None else f"({text_of(cell)})"


def to_metres(
    table: Table,
    columns: Columns,
    first: Values,
    second: Values,
    unit: str | None,
    describe_row: DescribeRow,
) -> tuple[Floats, Floats, str | None]:
    """Convert a table's two coordinate columns, in feet or degrees for example, to metres.

    `first` and `second` hold the columns' values. Pass None as `unit` to have it detected.
    Return (x, y, the unit that the values were in). That unit is None if the conversion used a
    coordinate reference system stated in the file.
    """
    x, y = first.numbers, second.numbers
    names = table.columns[columns.x], table.columns[columns.y]
    if unit is None and table.crs and names == ("x", "y"):
        x, y, in_degrees = from_reference_system(table.crs, x, y, table.notes)
        return (*(_from_degrees(table, x, y, describe_row) if in_degrees else (x, y)), None)
    if unit is None or unit in DEGREES:
        order = apply_hemisphere_columns(table, columns, first, second, describe_row)
        unit = order if order and unit in (None, "degrees") else unit
    if unit is None:
        unit = _stated_unit(names, first, second) or _guessed_unit(table, columns, x, y)
    if unit not in DEGREES:
        return (
            _in_metres(first, unit, "x", describe_row),
            _in_metres(second, unit, "y", describe_row),
            unit,
        )
    negate_western(first, describe_row)
    negate_western(second, describe_row)
    if columns.x == columns.y and unit == "degrees":
        unit = _order_in_cell(table, columns.x, x, y)
    roles = [meaning(name).role for name in names]
    if roles != ["longitude", "latitude"]:
        if unit == "degrees" and not table.has_header:
            hemisphere = text_of(table.rows[0][columns.x]).strip()
            unit = "lat-lon" if {hemisphere[0], hemisphere[-1]} & {"N", "S"} else unit
        if unit == "degrees" and roles != ["latitude", "longitude"]:
            table.notes.append(
                f"Took column {shown(names[0])} as longitude; --coordinates lat-lon swaps the two."
            )
        elif unit != "lon-lat":
            x, y = y, x
    return (*_from_degrees(table, x, y, describe_row), unit)


def _stated_unit(names: tuple[str, str], first: Values, second: Values) -> str | None:
    meanings = [meaning(name) for name in names]
    on_earth = {found.role for found in meanings} == {"longitude", "latitude"}
    on_earth = on_earth or bool(pair_order(names[0]))
    for name in names:
        unknown = unknown_unit(name)
        if unknown and (not on_earth or unknown.startswith("rad")):
            raise AmbiguousImport(
                f"the unit {shown(unknown)} of {shown(name)} is not known; convert the values, or "
                "give --coordinates"
            )
    if on_earth:
        return "degrees"
    units = {first.unit, second.unit, *(found.unit for found in meanings)} & {*METRES_IN, "degrees"}
    if len(units) > 1:
        raise AmbiguousImport(
            f"{shown(names[0])} and {shown(names[1])} have different units; give --coordinates"
        )
    in_cells = {*first.units.values(), *second.units.values()}
    if units or "degrees" in in_cells:
        return units.pop() if units else "degrees"
    # Where each cell has a length of its own, there is nothing left to guess.
    return "metres" if len(first.units) == len(second.units) == len(first.numbers) else None


def _guessed_unit(table: Table, columns: Columns, x: Floats, y: Floats) -> str:
    if table.is_own or not len(x):
        return "metres"
    name = table.columns[columns.x]
    sizes = sorted((np.abs(x).max(), np.abs(y).max()))
    if sizes[0] > 90 or sizes[1] > 180:
        table.notes.append(_AS_METRES)
        return "metres"
    both = np.concatenate([x, y])
    precise = np.mean(np.abs(both * 100 - np.round(both * 100)) > 1e-6) > 0.5
    # As metres, these nodes would share one desk, well away from the origin.
    is_tiny = 0 < max(np.ptp(x), np.ptp(y)) < 1 and sizes[1] > 5
    if columns.x == columns.y:
        words = set(words_of(name))
        planar = bool(words & _PLANAR_WORDS)
        if words & _EARTH_WORDS or (is_tiny and precise) or (not planar and (is_tiny or precise)):
            table.notes.append(f"Took {shown(name)} as degrees; --coordinates metres does not.")
            return "degrees"
        doubtful = not planar and bool((both % 1).any())
    else:
        doubtful = bool(is_tiny and precise and len(x) > 2)
    if doubtful:
        raise AmbiguousImport(
            "the coordinates could be degrees, but nothing in the file says so; give "
            "--coordinates lon-lat, --coordinates lat-lon or --coordinates metres"
        )
    # Round values under the names x and y are a plane, and a warning would only be noise.
    perhaps = (both % 1).any() and (
        precise or is_tiny or not table.has_header or columns.x == columns.y
    )
    table.notes.append(_PERHAPS_DEGREES if perhaps else _AS_METRES)
    return "metres"


def _order_in_cell(table: Table, column: int, first: Floats, second: Floats) -> str:
    cell = text_of(table.rows[0][column]).strip() if table.rows else ""
    if numbers.is_well_known_text(cell) or cell.endswith(("N", "S")):
        return "lon-lat"
    if order := pair_order(table.columns[column]):
        return order
    if (np.abs(first) > 90).any():
        return "lon-lat"
    if (np.abs(second) > 90).any() or cell.endswith(("E", "W")):
        return "lat-lon"
    if not table.is_spreadsheet and cell.startswith("["):
        raise AmbiguousImport(
            f"{shown(table.columns[column])} could hold the latitude or the longitude first; give "
            "--coordinates lat-lon, --coordinates lon-lat or --coordinates metres"
        )
    table.notes.append("Took the latitude to come first; --coordinates lon-lat swaps the two.")
    return "lat-lon"


def _in_metres(values: Values, unit: str, field: str, describe_row: DescribeRow) -> Floats:
    factors = np.full(len(values.numbers), METRES_IN[unit])
    for row, written in values.units.items():
        if written not in METRES_IN:
            raise InputError(f"{describe_row(row)}: {field} is in {written}, which is not a length")
        factors[row] = METRES_IN[written]
    _check_within(values.numbers, MAX_COORDINATE, field, "m", describe_row)
    return values.numbers * factors


def _from_degrees(
    table: Table, longitude: Floats, latitude: Floats, describe_row: DescribeRow
) -> tuple[Floats, Floats]:
    advice = "degrees; check --x-column, --y-column and --coordinates"
    _check_within(latitude, 90, "latitude", advice, describe_row)
    _check_within(longitude, 360, "longitude", advice, describe_row)
    unplaced = np.flatnonzero((longitude == 0) & (latitude == 0)).tolist()
    if unplaced and len(unplaced) < len(longitude):
        table.notes.append(
            "Kept the nodes at latitude 0, longitude 0, which often stands for an unknown place "
            f"({table.where_all(unplaced)})."
        )
    table.origin = table.origin or centre_of(longitude, latitude)
    return project(longitude, latitude, table.origin, table.notes)


def _check_within(
    values: Floats, limit: float, field: str, unit: str, describe_row: DescribeRow
) -> None:
    outside = np.flatnonzero(~(np.abs(values) <= limit))
    if len(outside):
        row = int(outside[0])
        raise AmbiguousImport(
            f"{describe_row(row)}: {field} is {values[row]:g}, outside ±{limit:g} {unit}"
        )
