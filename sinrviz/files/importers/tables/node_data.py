"""Read the extra columns of a table as data that each node's protocol can use."""

from __future__ import annotations

from collections.abc import Container
from typing import Any

from sinrviz.errors import InputError
from sinrviz.files.escaping import from_csv_text
from sinrviz.files.importers.options import lookup, quoted
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.table import Table, text_of
from sinrviz.files.importers.text.json_text import embedded_json
from sinrviz.files.network_file import NODE_EXTRAS

ALL = "all"
_EXPORTED_COLUMNS = ("broadcast_range", "color", "color_number", "model", "kind", *NODE_EXTRAS)


def node_data(
    table: Table, wanted: str, taken: Container[int | None], decimal: str
) -> list[dict[str, Any]]:
    """Return each node's extra data from `table`, as one {column name: value} dict per node.

    `wanted` is a comma-separated list of column names, or "all" for every column whose index is not
    in `taken`. `decimal` names the table's decimal mark: "point" or "comma".
    """
    further = [
        column
        for column, name in enumerate(table.columns)
        if column not in taken and not (table.is_own and name in _EXPORTED_COLUMNS)
    ]
    if wanted != ALL or ALL in table.columns:
        further = [lookup(name, table.columns, "--data-columns") for name in wanted.split(",")]
    names = [table.columns[column] for column in further]
    table.notes.append(f"Kept {quoted(names, 10) or 'no further column'} as the nodes' own data.")
    columns = [_column_data(table, column, decimal) for column in further]
    return [
        {name: cells[row] for name, cells in zip(names, columns, strict=True) if row in cells}
        for row in range(len(table.rows))
    ]


def _column_data(table: Table, column: int, decimal: str) -> dict[int, Any]:
    """Parse a column's non-empty cells as numbers or JSON, and return them by row index.

    If any cell fails to parse, all stay text. With `decimal="comma"`, "1,5" is read as 1.5.
    """
    cells = enumerate(text_of(cell).strip() for cell in table.column(column))
    texts = {row: text for row, text in cells if text}
    try:
        return {row: _parse_cell(text, decimal) for row, text in texts.items()}
    except InputError:
        return {row: from_csv_text(t) if table.is_spreadsheet else t for row, t in texts.items()}


def _parse_cell(text: str, decimal: str) -> Any:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if decimal == "comma" and numbers.quantity(text, decimal):
        text = text.replace(".", "").replace(",", ".")
    return embedded_json(text, "data")
