"""Read the letters N, S, E and W that give the sign of a latitude or a longitude."""

from __future__ import annotations

from sinrviz.errors import InputError
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.columns import Columns
from sinrviz.files.importers.tables.names import meaning, words_of
from sinrviz.files.importers.tables.table import Table, text_of
from sinrviz.files.importers.tables.values import DescribeRow, Values
from sinrviz.phrases import shown

_SIGNS = {
    "latitude": {"n": 1, "north": 1, "s": -1, "south": -1},
    "longitude": {"e": 1, "east": 1, "w": -1, "west": -1},
}
_NAMES = {"ns", "ew", "sn", "we", "northsouth", "eastwest"}


def apply_hemisphere_columns(
    table: Table, columns: Columns, first: Values, second: Values, describe_row: DescribeRow
) -> str | None:
    """Make coordinates negative, in place, where a separate N/S or E/W column says S or W.

    `first` and `second` hold the values of the two coordinate columns. If the letters reveal which
    column is the latitude, return "lat-lon" or "lon-lat". Otherwise return None.
    """
    if columns.x == columns.y:
        return None
    places = columns.x, columns.y
    axes = [_axis_of_letters(table, place + 1) for place in places]
    # One such column alone may be a direction of travel, or a yes and no.
    follows = set(axes) == set(_SIGNS)
    for place, axis, values in zip(places, axes, (first, second), strict=True):
        role = axis if follows else meaning(table.columns[place]).role
        source = place + 1 if follows else _named_letter_column(table, role)
        if role and source is not None:
            _apply_signs(table, source, role, values, describe_row)
    return None if not follows else "lat-lon" if axes[0] == "latitude" else "lon-lat"


def negate_western(values: Values, describe_row: DescribeRow) -> None:
    """Change western longitudes in `values` to negative numbers: `20.5 W` becomes -20.5."""
    for row, unit in values.units.items():
        # The number parser takes the W for watts, so "west" arrives here as a unit.
        if unit == "W":
            values.numbers[row] = -abs(values.numbers[row])
        elif unit != "degrees":
            raise InputError(
                f"{describe_row(row)}: a coordinate is in {unit}, but others are degrees"
            )


def _axis_of_letters(table: Table, column: int) -> str | None:
    """Tell from a column's compass letters whether it is "latitude" or "longitude".

    Mostly N and S means latitude, and mostly E and W means longitude. Otherwise return None.
    """
    letters = [letter for letter in _letters(table, column) if letter]
    for axis, signs in _SIGNS.items():
        if 2 * sum(letter in signs for letter in letters) > len(letters):
            return axis
    return None


def _named_letter_column(table: Table, role: str | None) -> int | None:
    if role not in _SIGNS:
        return None
    for column, name in enumerate(table.columns):
        text = "".join(words_of(name))
        is_named = text in _NAMES or "hemi" in text or text.startswith(role[:3])
        is_named = is_named or meaning(name).role == role
        if is_named and not meaning(name).sure and _axis_of_letters(table, column) == role:
            return column
    return None


def _apply_signs(
    table: Table, column: int, axis: str, values: Values, describe_row: DescribeRow
) -> None:
    name, signs = shown(table.columns[column]), _SIGNS[axis]
    for row, letter in enumerate(_letters(table, column)):
        if letter in signs and (signs[letter] < 0 or values.numbers[row] >= 0):
            values.numbers[row] = signs[letter] * abs(values.numbers[row])
        elif not numbers.is_missing(letter):
            raise InputError(
                f"{describe_row(row)}: the hemisphere {shown(letter.upper())} in column {name} "
                f"does not fit {values.numbers[row]:g} degrees"
            )
    table.notes.append(f"Took the hemisphere from column {name}.")


def _letters(table: Table, column: int) -> list[str]:
    return [text_of(cell).strip().casefold() for cell in table.column(column)]
