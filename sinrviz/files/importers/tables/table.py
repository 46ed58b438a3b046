"""The table of cells that the reader of each file format produces, and helpers for its cells."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sinrviz.files.importers import limits

# A float is a number that the format itself has typed, so no decimal mark applies to it.
Cell = str | float
PREVIEW_ROWS = 20
TOTAL = re.compile(r"(grand )?(totals?|sum|summe|average|mean):?", re.IGNORECASE)
NO_POSITIONS = "links follow from where the nodes stand, so give each node an x and a y"


class NotAboutPositions(str):
    """A string type for import warnings about powers, links or movement.

    Such warnings are hidden when the file is imported only for its nodes' positions.
    """


@dataclass
class Table:
    """The rows and columns read from a file, before anything decides what they mean."""

    columns: list[str] = field(default_factory=list)
    rows: list[Sequence[Cell]] = field(default_factory=list)
    #: Where each row is in the file. An error message puts `row_word` first, as in "line 7".
    row_numbers: list[int] = field(default_factory=list)
    row_word: str = "line"
    has_header: bool = True
    header_width: int = 0
    #: The number of rows that stood above the header or the data.
    title_count: int = 0
    could_be_matrix: bool = False
    is_matrix: bool = False
    #: Whether sinrviz wrote the file.
    is_own: bool = False
    is_spreadsheet: bool = False
    crs: str | None = None
    #: The longitude and latitude that become x = 0, y = 0 in the imported network.
    origin: tuple[float, float] | None = None
    prefer_degrees: bool = False
    #: Other facts about the network, such as its radio model.
    extras: dict[str, Any] = field(default_factory=dict)
    #: The import options that were detected, such as the separator.
    choices: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _cell_count: int = 0
    _column_index: dict[str, int] = field(default_factory=dict)

    def add_row(self, number: int, cells: Sequence[Cell]) -> None:
        self.rows.append(cells)
        self.row_numbers.append(number)
        self._cell_count += len(cells)
        limits.check_rows(len(self.rows))
        limits.check_columns(len(cells))
        limits.check_values(self._cell_count)

    def add_record(self, number: int, record: Mapping[str, Cell]) -> None:
        """Add a row from {column name: cell}, adding a column for each new name.

        `number` says where the row is in the file, such as its line number.
        """
        for name in record:
            if name not in self._column_index:
                self._column_index[name] = len(self.columns)
                self.columns.append(name)
        self.add_row(number, [record.get(name, "") for name in self.columns])

    def column(self, index: int) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def keep(self, rows: Sequence[int]) -> None:
        self.rows = [self.rows[row] for row in rows]
        self.row_numbers = [self.row_numbers[row] for row in rows]

    def where(self, row: int) -> str:
        return f"{self.row_word} {self.row_numbers[row]}"

    def where_all(self, rows: Sequence[int]) -> str:
        """Say where in the file the first few of these rows are, as in "lines 3, 4, 9"."""
        numbers = ", ".join(str(self.row_numbers[row]) for row in rows[:5])
        plural = "s" if len(rows) > 1 else ""
        return f"{self.row_word}{plural} {numbers}{', …' if len(rows) > 5 else ''}"

    def preview(self) -> tuple[tuple[str, ...], ...]:
        """Return the first rows as text, padded or cut so that each has a cell for each column."""
        width = len(self.columns)
        return tuple(
            (*(text_of(cell)[:200] for cell in row[:width]), *[""] * (width - len(row)))
            for row in self.rows[:PREVIEW_ROWS]
        )


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def is_blank(cells: Iterable[Cell]) -> bool:
    return not any(not isinstance(cell, str) or cell.strip() for cell in cells)


def cell_of(value: Any) -> Cell:
    if isinstance(value, str | float):
        return value
    # Whole numbers go as text, since a long id would lose digits as a float.
    return "" if value is None else json.dumps(value)


def flattened(fields: dict[str, Any], prefix: str = "") -> dict[str, Cell]:
    """Flatten nested JSON objects into one dict, with keys such as `position.x`."""
    record: dict[str, Cell] = {}
    for key, value in fields.items():
        if isinstance(value, dict):
            record |= flattened(value, f"{prefix}{key[:100]}.")
        else:
            record[prefix + key] = cell_of(value)
    return record
