"""Choose the column that holds the nodes' ids, and read the ids from it."""

from __future__ import annotations

import re
import string
import unicodedata
from collections.abc import Callable, Collection, Container, Iterator
from functools import partial

from sinrviz.files.escaping import from_csv_text
from sinrviz.files.importers.options import NONE, AmbiguousImport, Answer, question
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.names import id_rank, is_sure_id
from sinrviz.files.importers.tables.table import Table, text_of
from sinrviz.phrases import counted, shown

_WHOLE_AS_FLOAT = re.compile(r"\d{1,15}[.,]0+|\d(?:\.\d{1,18})?e\+\d\d")
_SMALL_DIFFERENCES: dict[str, Callable[[str], str]] = {
    "letter case": str.casefold,
    "how their accents or letters are encoded": partial(unicodedata.normalize, "NFKC"),
    "a mark at the end": lambda id_: id_.rstrip(string.punctuation + "\u200b\ufeff’”"),
}


def likely_id_columns(table: Table, taken: Container[int | None]) -> list[int]:
    """Return the columns whose names suggest node ids, the likeliest first.

    Columns in `taken` already have another use, and are skipped.
    """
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
        if is_sure_id(table.columns[column]) and any(ids):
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


def keep_first_rows(table: Table, column: int | None) -> list[int]:
    """Keep only the first row of each node in `table`. `column` holds the nodes' ids.

    Return the original indices of the rows that are kept.
    """
    if column is None:
        raise AmbiguousImport("a log needs a column that names its nodes; give --id-column")
    ids = id_texts(table, column)
    rows = sorted({id_: row for row, id_ in reversed(list(enumerate(ids)))}.values())
    table.notes.append(
        f"The rows repeat each node of column {shown(table.columns[column])}. Took the first row "
        f"of each, and left out {counted(len(ids) - len(rows), 'later row')} with any movement."
    )
    table.keep(rows)
    return rows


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
            raise question(
                f"{table.where(row)}, node {shown(id_)}: duplicate id, first used at "
                f"{table.where(first[id_])}",
                Answer("rows that repeat each node", {"format": "log"}),
                Answer("a different node in every row", {"id_column": NONE}),
            )
    return ids


def id_texts(table: Table, column: int) -> list[str]:
    ids = [text_of(cell) for cell in table.column(column)]
    if not table.is_own:
        ids = [id_.strip() for id_ in ids]
        # NumPy and MATLAB save a count as 1.0 or 1.0000000e+00.
        if all(_WHOLE_AS_FLOAT.fullmatch(id_) for id_ in set(ids) if id_):
            ids = [id_ and text_of(float(id_.replace(",", "."))) for id_ in ids]
    return [from_csv_text(id_) for id_ in ids] if table.is_spreadsheet else ids


def natural_order(id_: str) -> list[tuple[int, str]]:
    """Return a key that sorts the numbers inside ids by value, so m3-9 comes before m3-10."""
    parts = re.findall(r"\d+|\D+", id_)
    return [(len(part) if part.isdecimal() else 0, part) for part in parts]


def note_similar_ids(ids: Collection[str], notes: list[str]) -> None:
    """Append a warning to `notes` if two ids are so alike that one may be a typo."""
    for difference, key in _SMALL_DIFFERENCES.items():
        first: dict[str, str] = {}
        if twins := [(first[key(i)], i) for i in ids if first.setdefault(key(i), i) != i]:
            more = f" (and {counted(len(twins) - 1, 'more pair')})" if len(twins) > 1 else ""
            one, other = map(shown, twins[0])
            notes.append(f"Kept {one} and {other}{more} apart; they differ only in {difference}.")
