"""Read whole columns of numbers, after working out the file's decimal mark."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers.options import AmbiguousImport
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.table import Cell, Table
from sinrviz.network.radio import Floats
from sinrviz.phrases import shown

# Gives the start of a message about a row, such as "line 4, node 'a'".
DescribeRow = Callable[[int], str]


@dataclass
class Values:
    """The numbers of one column, with NaN for an empty cell, and their units.

    `units` maps a row to the unit written in its cell. `unit`, if set, applies to every row.
    """

    numbers: Floats
    units: dict[int, str]
    unit: str | None = None


def decimal_mark(table: Table, columns: Sequence[Sequence[Cell]]) -> str:
    """Return "point" or "comma", whichever these columns use as their decimal mark.

    Raises AmbiguousImport if the cells do not decide it, so that the user can choose.
    """
    cells = [
        (row, cell)
        for column in columns
        for row, cell in enumerate(column)
        if isinstance(cell, str) and "," in cell
    ]
    doubtful = None
    for row, cell in cells:
        marks = numbers.decimal_marks(cell)
        if len(marks) == 1:
            return marks[0]
        if marks and numbers.quantity(cell, "point") != numbers.quantity(cell, "comma"):
            doubtful = doubtful or (row, cell)
    if doubtful is None:
        return "point"
    row, cell = doubtful
    if any(numbers.decimal_marks(other) == ["point"] for column in columns for other in column):
        table.notes.append(
            f"Read the comma in {shown(cell)} ({table.where(row)}) as a thousands mark."
        )
        return "point"
    if table.choices.get("separator") == "semicolon":
        table.notes.append(
            f"Read the comma in {shown(cell)} as a decimal mark; --decimal point reads thousands."
        )
        return "comma"
    raise AmbiguousImport(
        f"{table.where(row)}: the comma in {shown(cell)} could mark decimals or thousands; "
        "give --decimal comma or --decimal point"
    )


def column_mark(cells: Sequence[Cell], decimal: str) -> str:
    """Return the decimal mark of a column's cells: "point" or "comma".

    If the cells do not settle it, return `decimal`, the file's usual mark.
    """
    texts = [cell for cell in cells if isinstance(cell, str)]
    if decimal == "point" and not any("," in text for text in texts):
        return decimal
    marks = {"point", "comma"}
    for text in texts:
        marks &= set(numbers.decimal_marks(text) or marks)
    return marks.pop() if len(marks) == 1 else decimal


def read_values(
    cells: Sequence[Cell], decimal: str, field: str, describe_row: DescribeRow
) -> Values:
    if decimal == "point" and not any(isinstance(cell, str) and "_" in cell for cell in cells):
        with suppress(ValueError):
            plain = np.array([float(cell) for cell in cells], dtype=np.float64)
            if np.isfinite(plain).all():
                return Values(plain, {})
    values = Values(np.full(len(cells), np.nan), {})
    for row, cell in enumerate(cells):
        if numbers.is_missing(cell):
            continue
        found = numbers.quantity(cell, decimal)
        if found is None and numbers.number(cell) is not None:
            raise AmbiguousImport(
                f"{describe_row(row)}: {field} is {shown(cell)}, but the decimal mark is taken to "
                f"be a {decimal}; use one mark throughout, or give --decimal"
            )
        if found is None or not math.isfinite(found[0]):
            raise InputError(
                f"{describe_row(row)}: {field} must be a finite number, not {shown(cell)}"
            )
        values.numbers[row] = found[0]
        if found[1]:
            values.units[row] = found[1]
    return values
