"""What every reader hands over: one row for each node, not yet interpreted."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sinrviz.files.importers import limits

# A float is a number that the format itself has typed, so no decimal mark applies to it.
Cell = str | float
PREVIEW_ROWS = 20
NO_POSITIONS = "links follow from where the nodes stand, so give each node an x and a y"


class NotAboutPlaces(str):
    """A note on powers, links or moves, which is not shown when a file only supplies positions."""


@dataclass
class Table:
    """`places` holds each row's number in the file, counted in `place_word`s.

    `named` is false when the columns are only numbered; `header_width` counts the names in a
    header row. `own` marks a file that sinrviz wrote, whose ids and units need no guessing.
    `header` holds fields of the network file, such as `model`. `choices` holds the options that
    the reader settled. `crs` is the reference system of the columns x and y, and `origin` the
    longitude and latitude about which degrees are projected.
    """

    columns: list[str] = field(default_factory=list)
    rows: list[Sequence[Cell]] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    place_word: str = "line"
    named: bool = True
    header_width: int = 0
    own: bool = False
    spreadsheet: bool = False
    crs: str | None = None
    origin: tuple[float, float] | None = None
    prefer_degrees: bool = False
    header: dict[str, Any] = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _values: int = 0
    _index: dict[str, int] = field(default_factory=dict)

    def add_row(self, place: int, cells: Sequence[Cell]) -> None:
        self.rows.append(cells)
        self.places.append(place)
        self._values += len(cells)
        limits.check_rows(len(self.rows))
        limits.check_columns(len(cells))
        limits.check_values(self._values)

    def add_record(self, place: int, record: Mapping[str, Cell]) -> None:
        """Add a row by the names of its fields. New names become new columns."""
        for name in record:
            if name not in self._index:
                self._index[name] = len(self.columns)
                self.columns.append(name)
        self.add_row(place, [record.get(name, "") for name in self.columns])

    def column(self, index: int) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def keep(self, rows: Sequence[int]) -> None:
        self.rows = [self.rows[row] for row in rows]
        self.places = [self.places[row] for row in rows]

    def where(self, row: int) -> str:
        return f"{self.place_word} {self.places[row]}"

    def where_all(self, rows: Sequence[int]) -> str:
        """The first few places of some rows, as in "lines 3, 4, 9"."""
        numbers = ", ".join(str(self.places[row]) for row in rows[:5])
        plural = "s" if len(rows) > 1 else ""
        return f"{self.place_word}{plural} {numbers}{', …' if len(rows) > 5 else ''}"

    def preview(self) -> tuple[tuple[str, ...], ...]:
        """The first rows, each with one cell for each column."""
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
    """Nested objects as columns such as `position.x`."""
    record: dict[str, Cell] = {}
    for key, value in fields.items():
        if isinstance(value, dict):
            record |= flattened(value, f"{prefix}{key[:100]}.")
        else:
            record[prefix + key] = cell_of(value)
    return record
