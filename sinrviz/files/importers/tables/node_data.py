"""A node's own data, from the further columns of its row."""

from __future__ import annotations

from collections.abc import Container
from typing import Any

from sinrviz.errors import InputError
from sinrviz.files.escaping import from_csv_text
from sinrviz.files.importers.options import listed, pick
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.table import Table, text_of
from sinrviz.files.importers.text.json_text import embedded_json
from sinrviz.files.network_file import NODE_EXTRAS

ALL = "all"
_OWN = ("broadcast_range", "color", "model", "kind", *NODE_EXTRAS)


def node_data(
    table: Table, wanted: str, taken: Container[int | None], decimal: str
) -> list[dict[str, Any]]:
    """For each row, its filled cells in the wanted columns: names with commas between, or "all"."""
    further = [
        column
        for column, name in enumerate(table.columns)
        if column not in taken and not (table.own and name in _OWN)
    ]
    if wanted != ALL or ALL in table.columns:
        further = [pick(name, table.columns, "--data-columns") for name in wanted.split(",")]
    names = [table.columns[column] for column in further]
    table.notes.append(f"Kept {listed(names, 10) or 'no further column'} as the nodes' own data.")
    columns = [_values(table, column, decimal) for column in further]
    return [
        {name: cells[row] for name, cells in zip(names, columns, strict=True) if row in cells}
        for row in range(len(table.rows))
    ]


def _values(table: Table, column: int, decimal: str) -> dict[int, Any]:
    """By row. A column holds numbers, truth values or lists only if all its cells do."""
    cells = enumerate(text_of(cell).strip() for cell in table.column(column))
    texts = {row: text for row, text in cells if text}
    try:
        return {row: _typed(text, decimal) for row, text in texts.items()}
    except InputError:
        return {row: from_csv_text(t) if table.spreadsheet else t for row, t in texts.items()}


def _typed(text: str, decimal: str) -> Any:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if decimal == "comma" and numbers.quantity(text, decimal):
        text = text.replace(".", "").replace(",", ".")
    return embedded_json(text, "data")
