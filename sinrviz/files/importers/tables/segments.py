"""Find the four columns that hold the two ends of line segments, such as walls."""

from __future__ import annotations

import re

from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.contents import Column
from sinrviz.files.importers.tables.names import meaning, words_of

_AXES = {"x": 0, "longitude": 0, "y": 1, "latitude": 1}
_END = r"(?:p?[012]|[abse]|start|end|begin|stop|from|to)"
_AXIS_OF_END = re.compile(rf"(?:{_END}([xy])|([xy]){_END})m?")


def named_segments(columns: list[Column], only_ends: bool = False) -> list[Column]:
    """Find the columns [x1, y1, x2, y2] of a table of line segments by their names, or return [].

    With `only_ends`, a name must say which end it is: `x1` and `start_x` count, but `x` does not.
    """
    axes: tuple[list[Column], list[Column]] = [], []
    for column in columns:
        words, role = words_of(column.name), meaning(column.name).role
        joined = _AXIS_OF_END.fullmatch("".join(words))
        is_end = joined or any(re.fullmatch(_END, word) for word in words)
        axis = _AXES.get(joined[1] or joined[2] if joined else role or "")
        if axis is not None and (is_end or not only_ends) and not {"min", "max"} & set(words):
            axes[axis].append(column)
    xs, ys = axes
    if not len(xs) == len(ys) == 2:
        return []
    # Of x1, y2, x2, y1, the names that sort alike belong to the same end.
    if (xs[0].name < xs[1].name) != (ys[0].name < ys[1].name):
        ys.reverse()
    return [xs[0], ys[0], xs[1], ys[1]]


def joined_segments(columns: list[Column]) -> list[Column]:
    """Guess the columns [x1, y1, x2, y2] of a table of walls from their values, or return [].

    Four columns are accepted if most of the resulting segments meet end to end, or are horizontal
    or vertical.
    """
    numeric = [column for column in columns if column.values]
    # An id may come first, each point may have a height, and both x may precede both y.
    orders = [(0, 1, 2, 3), (0, 1, 3, 4), (0, 2, 1, 3)]
    fours = [
        [numeric[start + place] for place in order]
        for order in orders
        for start in (0, 1)
        if start + max(order) < len(numeric) and (order == orders[0] or len(numeric[0].values) > 3)
    ]
    return next(filter(_are_walls, fours), [])


def _are_walls(four: list[Column]) -> bool:
    """Say whether four columns, read as x1, y1, x2, y2, look like walls.

    They do if most of the segments meet another one end to end, or are horizontal or vertical.
    """
    rows = set(zip(*(column.values for column in four), strict=False))
    starts, ends = {row[:2] for row in rows}, {row[2:] for row in rows}
    level = {row for row in rows if row[1] == row[3] and row[0] != row[2]}
    upright = {row for row in rows if row[0] == row[2] and row[1] != row[3]}
    joined = {row for row in rows if row[:2] != row[2:] and (row[:2] in ends or row[2:] in starts)}
    is_flat = any(len(set(column.values)) < 2 for column in four)
    if is_flat or numbers.counts_up(four[0].values) or 2 * min(len(starts), len(ends)) <= len(rows):
        return False
    return len(joined | (level | upright if level and upright else set())) >= len(rows) / 2 + 1
