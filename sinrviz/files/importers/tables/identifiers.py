"""Choose the column that holds the nodes' ids, and read the ids from it."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from sinrviz.files.escaping import from_csv_text
from sinrviz.files.importers.options import AmbiguousImport
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.names import SURE_IDS, id_rank
from sinrviz.files.importers.tables.table import Table, text_of
from sinrviz.phrases import counted, shown

_WHOLE_AS_FLOAT = re.compile(r"\d{1,15}[.,]0+|\d(?:\.\d{1,18})?e\+\d\d")


def likely_id_columns(table: Table, taken: Container[int | None]) -> list[int]:
    """Return the columns whose names suggest that they hold ids, the likeliest first."""
    ranks = [
        (rank, column)
        for column, name in enumerate(table.columns)
        if column not in taken and (rank := id_rank(name)) is not None
    ]
    found = [column for _, column in sorted(ranks)]
    # pandas and R leave the header of their index empty.
    return [*found, 0] if table.columns[0] == "1" and 0 not in taken else found


def choose_id_column(table: Table, likely: list[int]) -> int | None:
    for column in likely:
        ids = id_texts(table, column)
        rank = id_rank(table.columns[column])
        if rank is not None and rank < len(SURE_IDS) and any(ids):
            return column
        if all(ids) and len(set(ids)) == len(ids):
            return column
    if likely:
        table.notes.append(
            f"Numbered the nodes from 1, as {shown(table.columns[likely[0]])} has repeats or gaps."
        )
    elif len(table.rows) > 1 and (names := next(_distinct_text_columns(table), None)):
        table.notes.append(f"Numbered the nodes from 1; --id-column {shown(names)} names them.")
    return None


def _distinct_text_columns(table: Table) -> Iterator[str]:
    for column, (name, cell) in enumerate(zip(table.columns, table.rows[0], strict=False)):
        if not numbers.numbers_in([cell]) and len(set(table.column(column))) == len(table.rows):
            yield name


def read_ids(table: Table, column: int | None) -> list[str]:
    if column is None:
        return [str(number) for number in range(1, len(table.rows) + 1)]
    ids = id_texts(table, column)
    unnamed = [row for row, id_ in enumerate(ids) if not id_]
    for row in unnamed:
        ids[row] = table.where(row)
    if unnamed:
        table.notes.append(
            f"Named {counted(len(unnamed), 'node')} without an id after the place in the file "
            f"({table.where_all(unnamed)})."
        )
    first: dict[str, int] = {}
    for row, id_ in enumerate(ids):
        if first.setdefault(id_, row) != row:
            raise AmbiguousImport(
                f"{table.where(row)}, node {shown(id_)}: duplicate id, first used at "
                f"{table.where(first[id_])}; --id-column none numbers the nodes instead"
            )
    return ids


def id_texts(table: Table, column: int) -> list[str]:
    ids = [text_of(cell) for cell in table.column(column)]
    if not table.is_own:
        ids = [id_.strip() for id_ in ids]
        # NumPy and MATLAB save a count as 1.0 or 1.0000000e+00.
        if all(_WHOLE_AS_FLOAT.fullmatch(id_) for id_ in ids if id_):
            ids = [id_ and text_of(float(id_.replace(",", "."))) for id_ in ids]
    return [from_csv_text(id_) for id_ in ids] if table.is_spreadsheet else ids
