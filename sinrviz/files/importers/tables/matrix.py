"""Recognise a matrix of signal strengths, and rewrite it as (sender, receiver, signal) rows."""

from __future__ import annotations

from sinrviz.errors import InputError
from sinrviz.files.importers.options import ImportOptions, quoted, wants_links
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.names import has_coordinates
from sinrviz.files.importers.tables.table import TOTAL, Table, text_of
from sinrviz.phrases import counted

_MOST_TITLES = 20
# With no more columns than this, a square table could be id, x, y, z and power.
_NODE_COLUMNS = 5

# The labels of a matrix's columns, and for each of its rows the index in the table and the label.
Layout = tuple[list[str], dict[int, str]]


def take_matrix(table: Table, options: ImportOptions) -> bool:
    """If the table is a matrix of signal strengths, rewrite it with one row for each link.

    The table counts as a matrix if it clearly looks like one, or if `options` say that it is one.
    Return whether the table was rewritten.
    """
    is_chosen = options.format == "matrix"
    is_square = 2 <= len(table.rows) <= max(map(len, table.rows[:50]), default=0) + _MOST_TITLES
    if not is_chosen and (
        options.format in ("table", "log") or options.link_columns or not is_square
    ):
        return False
    grid = _trimmed(table)
    labelled = _with_both_labels(grid)
    labels, senders = labelled or _bare_square(grid, is_chosen)
    if not labels and is_chosen:
        labels, senders = labelled = _rectangle(_trimmed(table))
    if not labels:
        return False
    remarks = _text_columns(grid, labels, senders)
    rows = {
        index: {k: v for k, v in zip(labels, grid[index][1:], strict=False) if k not in remarks}
        for index in senders
    }
    labels = [label for label in labels if label not in remarks]
    number = {cell: _value(cell) for row in rows.values() for cell in row.values()}
    diagonal = {number.get(rows[index].get(id_, "")) for index, id_ in senders.items()}
    unheard = {None, 0, *(diagonal if len(diagonal) == 1 else ())}
    links = [
        (index, (senders[index], receiver, cell))
        for index, row in rows.items()
        for receiver, cell in row.items()
        if receiver != senders[index] and (number[cell] not in unheard or _is_damaged(cell))
    ]
    n, signals = len(labels), [value for value in number.values() if value and value not in unheard]
    is_weak = bool(signals) and max(signals) < 0 and min(signals) <= -10
    # A few nodes with a column of zeros may happen to have a constant diagonal too.
    is_full = bool(signals) and (n > _NODE_COLUMNS or (n > 2 and len(links) == n * (n - 1)))
    has_diagonal = len(diagonal) == 1 and (is_weak or is_full)
    has_names = bool(labelled and signals) and not numbers.numbers_in(labels)
    table.could_be_matrix = has_names or has_diagonal or (is_weak and n > 3)
    is_clear = has_names or (has_diagonal and n > (3 if is_weak else _NODE_COLUMNS))
    is_wanted = table.could_be_matrix and (wants_links(options) or options.format == "links")
    if not (is_chosen or is_wanted or (is_clear and not options.x_column)):
        return False
    table.rows = [cells for _, cells in links]
    table.row_numbers = [table.row_numbers[index] for index, _ in links]
    table.columns = ["sender", "receiver", "signal"]
    table.extras["ids"] = {*labels, *senders.values()}
    table.is_matrix = table.has_header = True
    order = "" if labelled else ", in the same order"
    note = f"Read a matrix with a row for each sender and a column for each receiver{order}."
    if empty := n * len(senders) - len({*labels} & {*senders.values()}) - len(links):
        note += f" Took 0, a gap or the diagonal's value as no signal ({counted(empty, 'cell')})."
    if remarks:
        note += f" Skipped the text under {quoted(remarks)}."
    table.notes.append(note)
    return True


def _trimmed(table: Table) -> list[list[str]]:
    """Return the table's cells as text, without empty leading columns or empty trailing cells."""
    grid = [[text_of(cell).strip().removesuffix(".0") for cell in row] for row in table.rows]
    for row in grid:
        while len(row) > 1 and not row[-1]:
            row.pop()
    while any(map(any, grid)) and not any(row[0] for row in grid):
        grid = [row[1:] or [""] for row in grid]
    return grid


def _with_both_labels(grid: list[list[str]]) -> Layout | None:
    """Return the labels of a matrix whose header row and first column list the same nodes.

    The result is (column labels, {index of a row in `grid`: its label}), or None if there is no
    such matrix. The indices are needed because `grid` may also hold other rows, such as titles.
    """
    for top, header in enumerate(grid[:_MOST_TITLES]):
        # The corner may be empty, hold a title, or be left out.
        for labels in (header[1:], header):
            names = set(labels)
            rows = {r: row[0] for r, row in enumerate(grid) if r > top and row[0] in names}
            receivers = len(labels) - len(_text_columns(grid, labels, rows))
            if 1 < receivers == len(rows) == len(set(rows.values())):
                fits = all(len(grid[r]) <= len(labels) + 1 for r in rows)
                return (labels, rows) if fits else None
    return None


def _text_columns(grid: list[list[str]], labels: list[str], senders: dict[int, str]) -> list[str]:
    """Return the labels of a matrix's columns that hold text, such as room names, but no numbers.

    `senders` maps the index of each data row in `grid` to the id of that row's node.
    """
    found, ids = [], set(senders.values())
    for column, label in enumerate(labels, 1):
        if label not in ids:
            cells = [grid[r][column] for r in senders if column < len(grid[r])]
            if any(map(_is_word, cells)) and all(_value(cell) is None for cell in cells):
                found.append(label)
    return found


def _bare_square(grid: list[list[str]], is_chosen: bool) -> Layout:
    """Find a square matrix of node-to-node signal strengths in `grid`, labelled or not.

    Return (column labels, {row index: row label}), both empty if there is no matrix. If the matrix
    has no labels, its nodes are numbered from 1, and an empty label column is inserted into `grid`.

    A table headed "x, y" is taken for a list of positions, unless `is_chosen` says that the user
    has declared the file to be a matrix.
    """
    width = max(map(len, grid), default=0)
    body = [
        index
        for index, row in enumerate(grid)
        if numbers.numbers_in(row[:50]) and all(_is_damaged(c) or not _is_word(c) for c in row[1:9])
        if not (TOTAL.fullmatch(row[0]) or (_is_word(row[0]) and len(row) < width - 1))
    ]
    above = grid[body[0] - 1] if body and body[0] else []
    if len(body) < 2 or (has_coordinates(above) and not is_chosen):
        return [], {}
    labels, width = [grid[index][0] for index in body], max(len(grid[index]) for index in body)
    if not all(map(_is_word, labels)) and not (
        width == len(body) + 1 and numbers.counts_up(labels)
    ):
        if len(body) == width + 1 and numbers.counts_up(grid[body[0]]):
            above = grid[body.pop(0)]
        is_header = len(above) == len(body) and "" not in above
        labels, width = above if is_header else [str(n + 1) for n in range(len(body))], width + 1
        for index in body:
            grid[index] = ["", *grid[index]]
    is_square = len(set(labels)) == len(body) == width - 1
    return (labels, dict(zip(body, labels, strict=True))) if is_square else ([], {})


def _rectangle(grid: list[list[str]]) -> Layout:
    """Return the column and row headings of a signal-strength matrix that need not be square.

    The result is (the receivers' names, {index of a row in `grid`: its sender's name}).
    """
    body = [index for index, row in enumerate(grid) if index and numbers.numbers_in(row[1:50])]
    header = grid[body[0] - 1] if body else []
    if (
        len(header) < 3
        or numbers.numbers_in(header)
        or any(len(grid[r]) > len(header) for r in body)
    ):
        raise InputError("a matrix needs one row and one column for each node, or labels on both")
    return header[1:], {index: grid[index][0] for index in body}


def _value(cell: str) -> float | None:
    return numbers.number(cell.removesuffix("dB"))


def _is_damaged(cell: str) -> bool:
    return _value(cell) is None and any(map(str.isdecimal, cell))


def _is_word(cell: str) -> bool:
    return not (numbers.is_missing(cell) or numbers.NOT_FINITE.match(cell)) and _value(cell) is None
