"""Read units that have a column of their own in the table, such as `unit` or `power_unit`."""

from __future__ import annotations

from sinrviz.files.importers.options import METRES_IN, AmbiguousImport
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.columns import Columns
from sinrviz.files.importers.tables.names import (
    FOREIGN_UNITS,
    UNITS,
    meaning,
    unit_column_role,
    words_of,
)
from sinrviz.files.importers.tables.table import Table, text_of
from sinrviz.files.importers.tables.values import DescribeRow, Values
from sinrviz.files.power_text import POWER_UNITS, power_unit_of
from sinrviz.phrases import shown


def apply_unit_column(
    table: Table,
    columns: Columns,
    column: int,
    values: Values,
    has_flag: bool,
    describe_row: DescribeRow,
) -> None:
    """Give the numbers in `column` their units, if the table has a separate column of units.

    The units are stored in `values`, the object that holds the column's numbers. `has_flag` is true
    if the user chose a unit. That choice is then used, with two exceptions: a table whose units
    vary by row, and a table that gives powers as ranges, such as "30 m".
    """
    source = _unit_column(table, columns, column)
    if source is None:
        return
    name, target = shown(table.columns[source]), table.columns[column]
    flag = "--power-unit" if column == columns.power else "--coordinates"
    allowed = (*METRES_IN, *(POWER_UNITS if column == columns.power else ["degrees"]))
    texts = _texts(table, source)
    units = {text: _unit_of(text) for text in dict.fromkeys(texts) if not numbers.is_missing(text)}
    stated = meaning(target).unit
    for text, unit in units.items():
        if unit in allowed and stated in (None, unit):
            continue
        if has_flag:
            return
        problem = f"differs from {shown(target)}" if unit in allowed else "is not known here"
        raise AmbiguousImport(
            f"{describe_row(texts.index(text))}: the unit {shown(text)} in column {name} "
            f"{problem}; convert the values, or give {flag}"
        )
    # --power-unit cannot say which length a range is in, so the column goes on saying it.
    is_range = column == columns.power and bool(set(units.values()) & set(METRES_IN))
    if len(set(units.values())) == 1 and not is_range:
        if has_flag:
            return
        values.unit = next(iter(units.values()))
    else:
        # Units that vary by row are kept even if the user chose a unit.
        by_row = {row: unit for row, text in enumerate(texts) if (unit := units.get(text))}
        values.units = by_row | values.units
    note = f"Took the unit of {shown(target)} from column {name}."
    # A column of pairs comes here once for each coordinate.
    if units and note not in table.notes:
        table.notes.append(note)


def _unit_column(table: Table, columns: Columns, column: int) -> int | None:
    role = meaning(table.columns[column]).role
    if column == columns.power:
        wanted = ["range" if role == "range" else "power"]
    else:
        wanted = ["x" if column == columns.x else "y", "pair", "x"]
    roles = [unit_column_role(name) for name in table.columns]
    for own in wanted:
        if own in roles:
            return roles.index(own)
    if meaning(table.columns[column]).unit or role in ("latitude", "longitude"):
        return None
    bare = (source for source, found in enumerate(roles) if found == "any")
    return next((s for s in bare if _gives_unit_of(table, columns, s, column, wanted[0])), None)


def _gives_unit_of(table: Table, columns: Columns, source: int, column: int, role: str) -> bool:
    """Guess whether column `source`, headed just "unit", gives the unit of column `column`.

    `role` is what `column` measures, and the units must suit it. For example, "dBm" suits a power,
    but not a coordinate.
    """
    texts = set(_texts(table, source))
    units = set(map(_unit_of, texts))
    foreign = any(text.casefold() in FOREIGN_UNITS for text in texts)
    before = source - 1
    if role == "power":
        return bool(units & set(POWER_UNITS)) or (foreign and before == column)
    if role == "range":
        return before == column and (foreign or bool(units & set(METRES_IN)))
    if before > 0 and table.columns[before].casefold() == "z":
        before -= 1
    is_length = foreign or bool(units & {*METRES_IN, "degrees"})
    return before in (columns.x, columns.y) and is_length


def _texts(table: Table, column: int) -> list[str]:
    return [text_of(cell).strip() for cell in table.column(column)]


def _unit_of(text: str) -> str | None:
    return power_unit_of(text) or UNITS.get("inches" if text == "in" else "".join(words_of(text)))
