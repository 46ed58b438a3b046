"""Find the row of column names in a table, which may have titles above it and units below."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from statistics import mode

from sinrviz.errors import InputError
from sinrviz.files.importers.options import AmbiguousImport, ImportOptions
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.first_row import drop_title_rows
from sinrviz.files.importers.tables.link_columns import asks_for_links, is_link_header, link_role
from sinrviz.files.importers.tables.matrix import take_matrix
from sinrviz.files.importers.tables.names import UNITS, has_coordinates, id_rank, meaning, words_of
from sinrviz.files.importers.tables.table import Cell, Table, text_of
from sinrviz.phrases import counted

# The columns with which our own CSV begins.
OWN_COLUMNS = ["id", "x", "y", "power", "broadcast_range"]
_SEARCHED_ROWS = 100

Candidates = Sequence[tuple[int, list[str]]]


def find_header(table: Table, options: ImportOptions, candidates: Candidates = ()) -> int | None:
    """Find the table's header, name the columns from it, and drop the rows above the data.

    Returns the header's line number, or None if there is no header. `candidates` are further lines
    that could be the header, such as comments, each as (line number, column names).
    """
    if take_matrix(table, options):
        return None
    rows, row_count = table.rows[:_SEARCHED_ROWS], len(table.rows)
    counts = [numbers.numbers_in(row[:200]) for row in rows]
    widths = Counter(_width(row) for row, count in zip(rows, counts, strict=True) if count >= 2)
    width = max(reversed(widths), key=widths.__getitem__, default=0)
    first = _first_data_row(rows, counts, width)

    links = _link_header(table, options, candidates)
    place, names = links or _node_header(table, options, candidates, first, width) or (None, [])
    if place is None and not links and not any(counts):
        raise InputError(
            "no coordinates were found: the file is neither a table of numbers nor another format "
            "that sinrviz reads"
        )
    if place is None and not widths:
        # A row of links may hold only one number.
        place, names = links = _plain_header(table)
    start = (0 if links else first) if place is None else bisect_right(table.row_numbers, place)
    titles = [row for row in range(start) if table.row_numbers[row] != place]
    if titles:
        count = counted(len(titles), table.row_word)
        table.notes.append(f"Skipped {count} above the table ({table.where_all(titles)}).")
        _note_units_in_titles(table, titles)
    if names and start < len(rows) and _is_unit_row(rows[start]):
        units = [unit.strip("()[]") for unit in _row_names(rows[start])] + [""] * len(names)
        names = [
            f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=False)
        ]
        start += 1
    table.keep(range(start, len(table.rows)))
    if not names and not links:
        drop_title_rows(table, options)
    _name_columns(table, names)
    table.title_count = row_count - len(table.rows) - table.has_header
    return place


def _note_units_in_titles(table: Table, titles: list[int]) -> None:
    """Add a warning for each title row that names a unit, as in "Positions in km".

    The import ignores units in titles, so the user must set the unit with an option.
    """
    for row in titles:
        words = words_of(" ".join(_row_names(table.rows[row])))
        found = (UNITS[word] for word in words if word in UNITS)
        if units := [unit for unit in dict.fromkeys(found) if unit not in ("metres", "W")]:
            table.notes.append(
                f"Did not apply the {' and '.join(units)} of {table.where(row)}; "
                "--coordinates and --power-unit set the units."
            )


def _node_header(
    table: Table, options: ImportOptions, candidates: Candidates, first: int, width: int
) -> tuple[int, list[str]] | None:
    """Find the header of a table of nodes. Return (line number, column names), or None.

    The data starts at row `first` and has `width` columns. The header is either a row of the table
    or one of `candidates`, which are other lines of the file, such as comments.
    """
    spaced = table.choices.get("separator") == "space"
    rows = list(zip(table.row_numbers, map(_row_names, table.rows[:_SEARCHED_ROWS]), strict=False))
    end = rows[first][0] if first < len(rows) else math.inf
    above = [entry for entry in reversed(rows[:first]) if _is_header(entry[1], options)]
    above.sort(key=lambda entry: not _has_two_known_names(entry[1]))
    ranked = chain(
        (entry for entry in above if len(entry[1]) == width),
        (entry for entry in above if len(entry[1]) > width and not spaced),
        (entry for entry in candidates if len(entry[1]) == width and entry[0] < end),
        (entry for entry in above if _has_two_known_names(entry[1])),
        # Metadata such as "Area, 100, 100" looks like data, and so does "x, y, 2019, 2020".
        (
            entry
            for entry in rows[first:]
            if _has_two_known_names(entry[1]) and has_coordinates(entry[1])
        ),
        (entry for entry in rows[:first][-1:] if _could_be_header(entry[1], width, spaced)),
    )
    return next(ranked, None)


def _link_header(
    table: Table, options: ImportOptions, candidates: Candidates
) -> tuple[int | None, list[str]] | None:
    """Find the header of a table of links. Return (line number, column names).

    `candidates` holds lines that were left out of the table, such as comments. They are searched
    too. Return (None, []) for links without a header, and None if the table does not seem to list
    links.
    """
    rows = list(zip(table.row_numbers, map(_row_names, table.rows[:_SEARCHED_ROWS]), strict=False))
    width = mode([len(names) for _, names in rows] or [0])
    # Between spaces, a title such as "RSSI from sender to receiver" has the words of a header.
    fitting = [entry for entry in chain(rows, candidates) if len(entry[1]) == width]
    others = [] if table.choices.get("separator") == "space" else rows
    if found := next((entry for entry in chain(fitting, others) if is_link_header(entry[1])), None):
        return found
    return _plain_header(table) if asks_for_links(options) else None


def _plain_header(table: Table) -> tuple[int | None, list[str]]:
    """Return (line number, cells) of the table's header, or (None, []) if it has none.

    Rows with fewer cells than usual, such as titles, are skipped. The first remaining row is the
    header, unless that row contains a number.
    """
    rows = list(zip(table.row_numbers, map(_row_names, table.rows[:_SEARCHED_ROWS]), strict=False))
    width = mode([len(names) for _, names in rows] or [0])
    place, names = next((entry for entry in rows if len(entry[1]) >= width), (None, []))
    return (None, []) if numbers.numbers_in(names) else (place, names)


def _first_data_row(rows: Sequence[Sequence[Cell]], counts: list[int], width: int) -> int:
    usual = max(
        (count for row, count in zip(rows, counts, strict=True) if _width(row) == width), default=2
    )
    for index, (row, count) in enumerate(zip(rows, counts, strict=True)):
        # A short row of numbers on top is a count or a size, unless it is id, x and y.
        if count >= 2 and (_width(row) == width or (_width(row) >= 3 and count >= usual - 1)):
            return index
    return len(rows)


def _is_header(names: list[str], options: ImportOptions) -> bool:
    wanted = (options.x_column or "").strip().casefold()
    if wanted and not wanted.isdecimal() and wanted in map(str.casefold, names):
        return True
    return has_coordinates(names)


def _has_two_known_names(names: list[str]) -> bool:
    return len({meaning(name).role for name in names if meaning(name).sure}) >= 2


def _could_be_header(names: list[str], width: int, spaced: bool) -> bool:
    if any(numbers.number(name) is not None for name in names) or len(names) < width or not width:
        return False
    # Any title splits into words, so between spaces a header must show a known name.
    known = any(meaning(name).sure or id_rank(name) is not None for name in names)
    known = known or sum(bool(link_role(name)) for name in names) > 1
    return not spaced or (known and len(names) == width)


def _is_unit_row(row: Sequence[Cell]) -> bool:
    words = ["".join(words_of(name)) for name in _row_names(row)]
    return any(word in UNITS for word in words) and not numbers.numbers_in(row)


def _name_columns(table: Table, names: list[str]) -> None:
    widest = max(map(_width, table.rows), default=0)
    if names and widest == len(names) + 1 and _has_row_counter(table, names):
        names.insert(0, "")
        table.notes.append("Took the first column, which has no name, as the numbers of the rows.")
    table.has_header, table.header_width = bool(names), len(names)
    # pandas puts its index ahead of the columns that it read.
    table.is_own = any(names[start:][: len(OWN_COLUMNS)] == OWN_COLUMNS for start in (0, 1, 2))
    for number, name in enumerate(names + [""] * (widest - len(names)), 1):
        taken = name in table.columns
        table.columns.append(f"{name} #{number}" if taken else name or str(number))


def _has_row_counter(table: Table, names: list[str]) -> bool:
    """Say whether the first column is an unnamed row number, as in tables written by R."""
    if table.choices.get("separator") not in ("space", "tab") or id_rank(names[0]) is not None:
        return False
    return all(row[0] == str(number) for number, row in enumerate(table.rows, 1))


def check_widths(table: Table, options: ImportOptions) -> None:
    """Raise an error if a row is wider than the header, and warn if row widths differ."""
    named = table.header_width
    if 0 < named < len(table.columns) and not options.x_column:
        row = next(row for row, cells in enumerate(table.rows) if _width(cells) > named)
        raise AmbiguousImport(
            f"{table.where(row)} has {_width(table.rows[row])} cells, but the header has {named}; "
            "put quotes round cells that hold the separator, or give --separator, or --x-column "
            "and --y-column"
        )
    lengths = [len(row) for row in table.rows]
    usual = max(Counter(lengths).items(), key=lambda item: item[1], default=(0, 0))[0]
    if uneven := [row for row, length in enumerate(lengths) if length != usual]:
        table.notes.append(
            f"{counted(len(uneven), 'row')} did not have {usual} cells "
            f"({table.where_all(uneven)}); cells were matched to columns from the left."
        )


def _row_names(row: Sequence[Cell]) -> list[str]:
    return [" ".join(text_of(cell).split()) for cell in row[: _width(row)]]


def _width(row: Sequence[Cell]) -> int:
    """Count the cells of a row, leaving out the empty ones at its end."""
    width = len(row)
    while width and isinstance(cell := row[width - 1], str) and not cell.strip():
        width -= 1
    return width
