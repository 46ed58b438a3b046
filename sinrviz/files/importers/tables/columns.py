"""Choose which columns of a table of nodes hold the id, the coordinates and the power."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from sinrviz.errors import InputError
from sinrviz.files.importers.options import (
    NONE,
    AmbiguousImport,
    Answer,
    ImportOptions,
    lookup,
    question,
    quoted,
)
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.names import id_rank, meaning
from sinrviz.files.importers.tables.table import NO_POSITIONS, Cell, Table, is_blank
from sinrviz.files.power_text import POWER_UNITS
from sinrviz.phrases import shown

_SAMPLE_ROWS = 1000


@dataclass
class Columns:
    """The indices of a table's columns for the nodes' x, y, id and power.

    If one column holds both coordinates, `x` and `y` are the same index.
    """

    x: int
    y: int
    id: int | None = None
    power: int | None = None


def choose_columns(table: Table, options: ImportOptions) -> Columns:
    """Decide which of a table's columns hold the nodes' x, y, id and power.

    A choice in `options` comes first. Otherwise the columns' names decide, or else their order.
    """
    id_ = _chosen_column(table, options.id_column, "--id-column")
    x = _chosen_column(table, options.x_column, "--x-column")
    y = _chosen_column(table, options.y_column, "--y-column")
    power = _chosen_column(table, options.power_column, "--power-column")
    if x is not None and y is None and _holds_pairs(table, x):
        y = x
    if table.has_header:
        columns = Columns(*_coordinates_by_name(table, x, y), id_, power)
        if options.power_column is None:
            columns.power = _power_by_name(table, columns, options)
        _note_height(table, columns)
        return columns
    return _columns_by_order(
        table, options, Columns(-1 if x is None else x, -1 if y is None else y, id_, power)
    )


def _chosen_column(table: Table, wanted: str | None, flag: str) -> int | None:
    if wanted is None or (wanted.casefold() == NONE and wanted not in table.columns):
        return None
    return lookup(wanted, table.columns, flag)


def _sampled_rows(table: Table) -> list[Sequence[Cell]]:
    return table.rows[:: max(len(table.rows) // _SAMPLE_ROWS, 1)]


def _cells_of(table: Table, column: int) -> list[Cell]:
    cells = (row[column] for row in _sampled_rows(table) if column < len(row))
    return [cell for cell in cells if not numbers.is_missing(cell)]


def _holds_pairs(table: Table, column: int) -> bool:
    cells = _cells_of(table, column)
    return sum(bool(numbers.pair(cell)) for cell in cells) > len(cells) / 2


def _numbers_of(table: Table, column: int) -> list[float]:
    """Return a sample of a column's numbers, or nothing if most of its cells are not numbers."""
    cells = _cells_of(table, column)
    values = [value for value in map(numbers.number, cells) if value is not None]
    return values if 2 * len(values) >= len(cells) else []


def _with_role(table: Table, role: str, sure: bool) -> list[int]:
    meanings = enumerate(map(meaning, table.columns))
    return [column for column, found in meanings if found.role == role and found.sure == sure]


def _coordinates_by_name(table: Table, x: int | None, y: int | None) -> tuple[int, int]:
    if x is not None and y is not None:
        return x, y
    kinds = [("x", "y"), ("longitude", "latitude")][:: -1 if table.prefer_degrees else 1]
    pairs: list[tuple[int, int]] = []
    for sure in (True, False):
        for x_role, y_role in kinds:
            xs = [x] if x is not None else _with_role(table, x_role, sure)
            ys = [y] if y is not None else _with_role(table, y_role, sure)
            if not sure:
                xs, ys = ([c for c in found if _numbers_of(table, c)] for found in (xs, ys))
            if xs and ys and (sure or not pairs):
                if len(xs) > 1 and len(ys) > 1 and not sure:
                    raise _no_coordinates(
                        table, "several pairs of columns could be the coordinates"
                    )
                # Of X, x and y, the pair is the two that stand side by side.
                pairs += sorted(product(xs[:9], ys[:9]), key=lambda p: abs(p[1] - p[0] - 0.5))
        if not pairs and x is None and y is None:
            pairs = [(c, c) for c in _with_role(table, "pair", sure) if _holds_pairs(table, c)]
    if not pairs and x is None and y is None:
        pairs = [(c, c) for c in range(len(table.columns)) if _holds_pairs(table, c)]
        pairs = pairs if len(pairs) == 1 else []
    if not pairs:
        others = [column for column, name in enumerate(table.columns) if id_rank(name) is None]
        if sum(2 if _holds_pairs(table, c) else bool(_numbers_of(table, c)) for c in others) < 2:
            names = quoted(table.columns, 20)
            raise InputError(f"the nodes have no positions, only {names}; {NO_POSITIONS}")
        raise _no_coordinates(table, "no columns are named x and y, or latitude and longitude")
    best = _best_pair(table, pairs)
    if x is None and y is None and _has_fuller_column(table, best[0]):
        name = shown(table.columns[best[0]])
        raise _no_coordinates(
            table, f"{name} leaves out most rows, and other columns could be the coordinates"
        )
    return best


def _has_fuller_column(table: Table, x: int) -> bool:
    """Say whether the column chosen for x is mostly empty, and a fuller one could replace it."""
    filled = len(_cells_of(table, x))
    return 2 * filled < len(_sampled_rows(table)) and any(
        meaning(name).role in ("x", "longitude", "pair")
        and len(_cells_of(table, column)) > filled
        and (_numbers_of(table, column) or _holds_pairs(table, column))
        for column, name in enumerate(table.columns)
    )


def names_positions(table: Table) -> bool:
    """Say whether the table has a header and recognisable columns of coordinates.

    They are recognised by names such as x and y, or by cells that hold a pair of numbers.
    """
    roles = [found for found in map(meaning, table.columns) if found.role]
    for axes in (("x", "y"), ("longitude", "latitude")):
        xs, ys = ([found.sure for found in roles if found.role == axis] for axis in axes)
        if (any(xs) and any(ys)) or min(len(xs), len(ys)) == 1:
            return True
    return table.has_header and any(numbers.pair(cell) for row in table.rows[:20] for cell in row)


def _best_pair(table: Table, pairs: list[tuple[int, int]]) -> tuple[int, int]:
    x, y = next((pair for pair in pairs if _cells_of(table, pair[0])), pairs[0])
    for other in pairs:
        # GIS programs repeat longitude and latitude under the names X and Y.
        if meaning(table.columns[other[0]]).role == "longitude" and _numbers_of(
            table, other[0]
        ) == _numbers_of(table, x):
            x, y = other
    if len(pairs) > 1 or not meaning(table.columns[x]).sure:
        names = " and ".join(shown(table.columns[column]) for column in dict.fromkeys((x, y)))
        table.notes.append(
            f"Took the coordinates from {names}; --x-column and --y-column choose others."
        )
    return x, y


def _no_coordinates(table: Table, problem: str) -> AmbiguousImport:
    return AmbiguousImport(
        f"{problem}; choose among {quoted(table.columns, 20)} with --x-column and --y-column"
    )


def _power_by_name(table: Table, columns: Columns, options: ImportOptions) -> int | None:
    roles = ("range", "power") if options.power_unit == "range" else ("power", "range")
    free = {c for c in range(len(table.columns)) if c not in (columns.x, columns.y, columns.id)}
    sure = [c for role in roles for c in _with_role(table, role, True) if c in free]
    sure = [column for column in sure if _cells_of(table, column)]
    # OpenStreetMap's `power` says what kind of thing stands there, such as "tower".
    if text_only := [c for c in sure if not any(map(numbers.is_number_like, table.column(c)))]:
        sure = [column for column in sure if column not in text_only]
        table.notes.append(
            f"Ignored {quoted([table.columns[c] for c in text_only])}, which holds no numbers."
        )
    if len(sure) > 1 and not table.is_own:
        table.notes.append(
            f"Took the powers from {shown(table.columns[sure[0]])}, not from "
            f"{quoted([table.columns[c] for c in sure[1:]])}; --power-column chooses."
        )
    if sure:
        return sure[0]
    # Such as received power or battery power.
    doubtful = [
        table.columns[c] for role in roles for c in _with_role(table, role, False) if c in free
    ]
    if doubtful:
        table.notes.append(
            f"Did not take {quoted(doubtful)} for the transmission power; --power-column does."
        )
    return None


def _note_height(table: Table, columns: Columns) -> None:
    for column in _with_role(table, "z", True):
        if column not in vars(columns).values() and any(_numbers_of(table, column)):
            table.notes.append(f"Dropped {shown(table.columns[column])}: the model is a plane.")


def _columns_by_order(table: Table, options: ImportOptions, columns: Columns) -> Columns:
    """Guess from their order which columns hold the id, x, y and power, as there is no header.

    `columns` holds the user's own choices. The guesses are added to it, and it is returned.
    """
    guessed = min(columns.x, columns.y) < 0
    taken = vars(columns).values()
    free = [
        c for c in range(len(table.columns)) if c not in taken and not is_blank(table.column(c))
    ]
    numeric = [column for column in free if _numbers_of(table, column)]
    pairs = [column for column in free if _holds_pairs(table, column)]
    if max(columns.x, columns.y) < 0 and len(pairs) == 1 and len(numeric) < 2:
        columns.x = columns.y = pairs[0]
        free.remove(pairs[0])
    needed = (columns.x < 0) + (columns.y < 0)
    if options.id_column is None and free:
        first = free[0]
        if first not in numeric:
            cells = _cells_of(table, first)
            columns.id = first if len(set(cells)) > len(cells) / 2 else None
        elif (
            len(numeric) > needed
            and (needed or first < columns.x)
            and _holds_ids(table, numeric, needed)
        ):
            columns.id = first
    rest = [column for column in numeric if column != columns.id]
    if len(rest) < needed:
        raise InputError("no coordinates were found: the table has no two columns of numbers")
    if needed == 2 and _has_another_pair(table, rest):
        neighbours = [(str(x + 1), str(y + 1)) for x, y in pairwise(rest[:9])]
        answers = (
            Answer(f"columns {x} and {y}", {"x_column": x, "y_column": y}) for x, y in neighbours
        )
        raise question("the table has no header, and x and y could be several pairs", *answers)
    if columns.x < 0:
        columns.x = max((column for column in rest if column < columns.y), default=rest[0])
        rest.remove(columns.x)
    if columns.y < 0:
        columns.y = next((column for column in rest if column > columns.x), rest[0])
        rest.remove(columns.y)
    last = len(rest) == 1 and rest[0] > columns.y
    if options.power_column is None and last and _holds_powers(table, rest[0], columns, options):
        columns.power = rest.pop()
        guessed = True
    if guessed or rest:
        roles = {"id": columns.id, "x": columns.x, "y": columns.y, "power": columns.power}
        read = ", ".join(f"{c + 1} as {role}" for role, c in roles.items() if c is not None)
        ignored = f", and ignored {', '.join(str(c + 1) for c in rest[:10])}" if rest else ""
        table.notes.append(
            f"The table has no header: read column {read}{ignored}. "
            "--id-column, --x-column, --y-column and --power-column change that."
        )
    return columns


def _has_another_pair(table: Table, numeric: list[int]) -> bool:
    """Say whether there is reason to doubt that the first two numeric columns are x and y.

    For example, they may hold whole numbers while two later columns hold fractions. `numeric` holds
    the indices of the table's numeric columns.
    """
    samples = [_numbers_of(table, column) for column in numeric]
    fractions = [not all(value.is_integer() for value in sample) for sample in samples]
    first, *later = (one and other for one, other in pairwise(fractions))
    if len(numeric) > 4:
        return not first or any(later[1:])
    if len(numeric) == 2:
        return False
    if not any(fractions[:2]) and any(later):
        return True
    # A height ahead of x and y spans a range that is two digits shorter than each of theirs.
    height, x, y = (max(sample) - min(sample) for sample in samples[:3])
    return len(samples[0]) > 4 and 100 * (height or 1) < min(x, y)


def _holds_ids(table: Table, numeric: list[int], needed: int) -> bool:
    """Guess whether the first numeric column of a table with no header holds node ids.

    Values such as 1, 2, 3 suggest ids. If they might be x coordinates, raise an error that asks the
    user. `needed` is how many coordinate columns the caller must still find: 0, 1 or 2.
    """
    first = [value for value in map(numbers.number, table.column(numeric[0])) if value is not None]
    if not all(value.is_integer() and value >= 0 for value in first):
        return False
    distinct = len(set(first))
    if not needed:
        return distinct == len(first)
    second, third = _numbers_of(table, numeric[1]), _numbers_of(table, numeric[:3][-1])
    counts_up = max(first) - min(first) < 2 * distinct
    fractions = [not all(value.is_integer() for value in other) for other in (second, third)]
    if distinct < len(first):
        # A few repeats in a count are a mistake to report, not a sign of coordinates.
        if counts_up and min(first) <= 1 and distinct > 0.9 * len(first):
            return True
        if not counts_up or not any(third) or (min(first) == 0 and not any(fractions)):
            return False
    elif counts_up or (all(fractions) and (first == sorted(first) or len(first) >= 10)):
        return len(first) == 1 or len(set(second)) > 1 or len(set(third)) > 1
    elif not any(third):
        return False
    raise question(
        f"the table has no header, and column {numeric[0] + 1} could be the id or x",
        Answer("ids", {"id_column": str(numeric[0] + 1)}),
        Answer("x", {"id_column": NONE}),
    )


def _holds_powers(table: Table, column: int, columns: Columns, options: ImportOptions) -> bool:
    values = _numbers_of(table, column)
    found = (numbers.quantity(cell, "point") for cell in _cells_of(table, column))
    if options.power_unit or any(cell and cell[1] in POWER_UNITS for cell in found):
        return True
    # After x and y alone comes z as often as a power, and zeros belong to a flag or a height.
    if columns.id is None or min(values) == 0:
        return False
    if min(values) < 0:
        row = next(
            r for r, cell in enumerate(table.column(column)) if (numbers.number(cell) or 0) < 0
        )
        raise AmbiguousImport(
            f"{table.where(row)}, node {shown(table.rows[row][columns.id])}: column {column + 1} "
            "is negative, and a power in watts must be above 0; give --power-unit dBm, or "
            "--power-column none if it is no power"
        )
    return True
