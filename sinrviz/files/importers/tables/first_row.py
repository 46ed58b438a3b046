"""Decide what the first row holds, in a table that has no header.

The row may describe a node, but it may also be a title or the number of nodes.
"""

from __future__ import annotations

from collections.abc import Sequence

from sinrviz.files.importers.options import ImportOptions
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.table import Cell, Table, text_of

_SAMPLE_ROWS = 100
_MOST_TITLES = 10
_COUNT = "a count of the nodes"
_HEADER = "a header that numbers the columns"

Rows = Sequence[Sequence[Cell]]


def drop_title_rows(table: Table, options: ImportOptions) -> None:
    """Drop top rows that are clearly a title or a row count. If in doubt, only warn the user."""
    if options.first_row == "skip" and table.rows:
        _drop_first_row(table, "as --first-row asks")
    if options.first_row or not table.is_spreadsheet:
        return
    for _ in range(_MOST_TITLES):
        if len(table.rows) < 3 or not _is_title(table):
            break
        _drop_first_row(table, "as a title; --first-row node keeps it")
    if len(table.rows) < 2:
        return
    first, below = _row_texts(table.rows[0]), table.rows[1:_SAMPLE_ROWS]
    labels = first[1:] if first[0] == "" else first
    indexed = first[0] == "" and all(text_of(row[0]).strip() for row in below)
    numbered = len(labels) > 1 and list(map(numbers.number, labels)) == [*range(len(labels))]
    # Without an index, 0.0 and 1.0 are coordinates like any others.
    if numbered and (indexed or all(label.isdecimal() for label in labels)):
        what, clear = _HEADER, indexed or _has_decimals(below, range(len(first)))
        if (
            indexed
            and len(labels) > 2
            and options.id_column is None
            and numbers.counts_up(row[0] for row in below)
        ):
            # Behind pandas' own index, the table may have ids of its own.
            table.rows = [["", *row[1:]] for row in table.rows]
    elif first[0] == str(len(table.rows) - 1) and len(below) > 1:
        what, clear = _COUNT, _is_count(first, below)
    elif _is_word(first[0]) and _is_numeric(below, 0):
        what, clear = "a title", False
    else:
        return
    if clear:
        _drop_first_row(table, f"as {what}; --first-row node keeps it")
    else:
        table.notes.append(
            f"Took {table.where(0)} as a node, but it could be {what}; --first-row skip drops it."
        )


def _drop_first_row(table: Table, reason: str) -> None:
    table.notes.append(f"Skipped {table.where(0)}, {reason}.")
    table.keep(range(1, len(table.rows)))


def _is_title(table: Table) -> bool:
    """Guess whether the first row is a title: it has words where the later rows have numbers."""
    first, below = _row_texts(table.rows[0]), table.rows[1:_SAMPLE_ROWS]
    if not any(map(_is_word, first)):
        return False
    numeric = [column for column in range(len(first)) if _is_numeric(below, column)]
    words = [column for column in numeric if _is_word(first[column])]
    if len(words) != 1 or words == [0] or table.choices.get("separator") != "space":
        return len(words) > 1
    whole = all(first[column].isdecimal() for column in numeric if column not in words)
    return _is_word(first[0]) and whole and _has_decimals(below, numeric[:2])


def _is_count(first: list[str], below: Rows) -> bool:
    """Guess whether a table's `first` row states the node count, rather than describing a node.

    Call this only if the row's first cell equals the number of rows `below` it.
    """
    if len(first) > 2 and not _has_decimals(below, [0]):
        return numbers.counts_up(row[0] for row in below)
    if _has_decimals(below, [0]):
        return True
    # After the count comes the size of the field, which no coordinate exceeds.
    size = numbers.number(first[-1]) or 0
    largest = max(abs(numbers.number(cell) or 0) for row in below for cell in row[:2])
    return len(below) > 2 and size >= largest and size % 10 == 0


def _has_decimals(rows: Rows, columns: Sequence[int]) -> bool:
    """Say whether nearly all numbers in these columns have a decimal point or comma."""
    cells = [text_of(row[column]) for row in rows for column in columns if column < len(row)]
    marked = sum(numbers.number(c) is not None and ("." in c or "," in c) for c in cells)
    return len(rows) > 1 and marked > 0.9 * len(cells)


def _is_numeric(rows: Rows, column: int) -> bool:
    found = sum(column < len(row) and numbers.number(row[column]) is not None for row in rows)
    return found > 0.9 * len(rows)


def _is_word(text: str) -> bool:
    return not numbers.is_missing(text) and not numbers.is_number_like(text)


def _row_texts(row: Sequence[Cell]) -> list[str]:
    texts = [text_of(cell).strip() for cell in row[:200]]
    while len(texts) > 1 and not texts[-1]:
        texts.pop()
    return texts or [""]
