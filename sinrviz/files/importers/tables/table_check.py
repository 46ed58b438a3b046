"""Check that a text file is a table throughout, and not prose that happens to hold numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from sinrviz.errors import InputError
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.names import UNITS, id_rank, meaning
from sinrviz.files.importers.tables.table import Cell, Table, text_of

_SAMPLE_ROWS = 500
# The room for lines that are not part of the table.
_TITLES = 3
_TITLES_ABOVE_A_HEADER = 30
_FOOTNOTES = 3
_ROWS_PER_STRAY = 5
_BETWEEN_COORDINATES = ("", "n", "s", "e", "w", "north", "south", "east", "west")


def check_is_table(table: Table) -> None:
    """Raise InputError if too many lines are titles, footnotes or prose, not rows of nodes."""
    titles, step = table.title_count, max(len(table.rows) // _SAMPLE_ROWS, 1)
    spaced = table.choices["separator"] == "space"
    rows = [row[:200] for row in table.rows[::step]]
    layouts = [_layout_keys(row, table.has_header, spaced) for row in rows]
    usual = _commonest([key for found in layouts for key in found])
    widths = [len(row) for row, found in zip(rows, layouts, strict=True) if usual in found]
    width = _commonest(widths) or min(len(table.columns), 200)
    # A row as wide as the others is a node with a gap or a fault, which is reported later.
    strays = [
        index * step
        for index, (row, found) in enumerate(zip(rows, layouts, strict=True))
        if usual not in found and not _has_gap(row, width, table.has_header and not spaced)
    ]
    nodes, stray_count = len(widths) * step, len(strays) * step
    if not rows:
        known = sum(meaning(name).sure or id_rank(name) is not None for name in table.columns)
        fits = table.has_header and titles <= 1 and (not spaced or 2 * known > len(table.columns))
    elif table.has_header:
        fits = titles <= nodes + _TITLES_ABOVE_A_HEADER
        fits &= stray_count <= (_FOOTNOTES + nodes // _ROWS_PER_STRAY if nodes else 0)
    else:
        fits = titles <= nodes + _TITLES and nodes > bool(titles or strays)
        fits &= stray_count <= min(nodes - 1, _FOOTNOTES + nodes // _ROWS_PER_STRAY)
    if not fits:
        example = f" ({table.where(strays[0])} is no row of one)" if strays else ""
        raise InputError(
            f"no coordinates were found: the file is not a table throughout{example}, nor another "
            "format that sinrviz reads; keep only the table, or give --input-format table"
        )


def _layout_keys(row: Sequence[Cell], named: bool, spaced: bool) -> list[int]:
    """Return tags that help to tell rows of data from titles and prose.

    Two rows count as alike if they share a tag. If the table has a header (`named`), all rows that
    look like data get the tag 0. Otherwise, a row's tags are roughly the indices of its numeric
    columns.

    `spaced` is true if spaces separate the table's cells.
    """
    cells = [cell for cell in row if not _is_label(text_of(cell).strip())]
    counts = [numbers.numbers_in([cell]) for cell in cells]
    # Any sentence splits at its spaces, but few are one third numbers.
    if sum(counts) < 2 or (spaced and not named and 3 * sum(counts) < len(cells)):
        return []
    if named:
        # Under a header all rows share the tag 0, except for those that look like sentences.
        return [len(row) if spaced and 3 * sum(counts) < len(cells) else 0]
    # With no header, the tags are the columns that could hold the x coordinate.
    if not spaced:
        return [place for place, count in enumerate(counts) if count][:-1] or [0]
    neighbours = enumerate(pairwise([*counts, 0]))
    return [place for place, (one, other) in neighbours if one and one + other >= 2]


def _is_label(text: str) -> bool:
    """Say whether a cell is empty, a unit such as "km", or a compass direction such as "N"."""
    return text.lower() in _BETWEEN_COORDINATES or text.lower() in UNITS


def _has_gap(row: Sequence[Cell], width: int, delimited_under_header: bool) -> bool:
    if delimited_under_header:
        return len(row) > 1
    words = sum(not numbers.is_number_like(cell) and not numbers.is_missing(cell) for cell in row)
    return len(row) <= width and 2 * words <= len(row) and (len(row) > 1 or not words)


def _commonest(values: list[int]) -> int | None:
    return Counter(values).most_common(1)[0][0] if values else None
