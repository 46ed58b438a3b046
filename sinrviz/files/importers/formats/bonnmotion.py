"""Read BonnMotion's .movements files. Each line lists one node's waypoints as time, x, y."""

from __future__ import annotations

from itertools import islice, pairwise

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.formats.tracks import (
    Move,
    Track,
    columns_are_chosen,
    comments_of,
    confirm_tracks,
    is_table_header,
    lines_of_numbers,
    starting_table,
)
from sinrviz.files.importers.options import Answer
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import Table

_SAMPLE_LINES = 1000
_READING = Answer("BonnMotion's time, x and y", {"format": "bonnmotion"})


def fits(source: Source) -> bool:
    if columns_are_chosen(source) or not source.head or source.root is not None:
        return False
    if source.suffix == ".movements":
        return True
    if any(map(is_table_header, comments_of(source))):
        return False
    try:
        rows: list[list[float]] = []
        for _, row in islice(lines_of_numbers(source), _SAMPLE_LINES):
            rows.append(row)
            if not _waypoint_lengths([row]):
                return False
    except InputError:
        return False
    strides = _waypoint_lengths(rows)
    if len(rows) < 2 or not strides:
        return False
    widths, start_together = set(map(len, rows)), not any(row[0] for row in rows)
    if max(widths) > strides[0]:
        has_ids = len({row[0] for row in rows if row[0].is_integer()}) == len(rows)
        is_likely = start_together or (len(widths) > 1 and not has_ids)
        return is_likely and confirm_tracks(source, _READING, rows, is_sure=True)
    is_likely = start_together and any(row[2] for row in rows)
    return is_likely and confirm_tracks(source, _READING, rows, is_sure=False)


def read(source: Source) -> Table:
    note = "Read a BonnMotion file, which has a line of times and places for each node."
    return starting_table(tracks(source), [note])


def tracks(source: Source) -> list[Track]:
    lines = []
    strides = [4] if source.head.startswith("#3D") else [3, 4]
    for number, row in lines_of_numbers(source):
        strides = [stride for stride in _waypoint_lengths([row]) if stride in strides]
        if not strides:
            raise InputError(
                f"line {number}: BonnMotion's waypoints must be time, x, y throughout, or time, "
                "x, y, z, in the order of their times"
            )
        lines.append((number, row))
        limits.check_rows(len(lines))
    stride, found = strides[0], []
    # The simulators that read these files number the lines' nodes from 0.
    for index, (number, row) in enumerate(lines):
        moves = [Move(*row[at : at + 3]) for at in range(stride, len(row), stride)]
        found.append(Track(str(index), number, row[1:stride], moves, glides=True, since=row[0]))
    return found


def _waypoint_lengths(rows: list[list[float]]) -> list[int]:
    """Work out how many numbers make up one waypoint, and return the possible answers.

    A waypoint is either 3 numbers (time, x, y) or 4 numbers (time, x, y, z). An answer is possible
    if it splits every row into waypoints whose times never decrease.
    """
    return [
        stride
        for stride in (3, 4)
        if all(
            len(row) % stride == 0 and all(a <= b for a, b in pairwise([0.0, *row[::stride]]))
            for row in rows
        )
    ]
