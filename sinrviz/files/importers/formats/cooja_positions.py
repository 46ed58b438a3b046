"""Read a positions.dat file from the Mobility plugin of the Cooja simulator.

Each line has the form `node time x y`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sinrviz.errors import InputError
from sinrviz.files.importers.formats.cooja import Y_POINTS_DOWN
from sinrviz.files.importers.formats.tracks import (
    Move,
    Track,
    columns_are_chosen,
    comments_of,
    confirm_tracks,
    is_table_header,
    starting_table,
)
from sinrviz.files.importers.options import Answer
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.decoding import numbered_lines

_SAMPLE_LINES = 10_000
_READING = Answer("Cooja's node, time, x and y", {"format": "cooja-positions"})
_HEADER = re.compile(r"#\W*+(?:node|mote|id|index).{0,20}?\b(?:time|t\b).{0,20}?x", re.IGNORECASE)


def fits(source: Source) -> bool:
    """Return whether the file has the Cooja simulator's format: lines of `node time x y`.

    If it could also be a plain table, raise `AmbiguousImport`, so that the user is asked.
    """
    if columns_are_chosen(source) or not source.head:
        return False
    lines: list[tuple[int, list[float]]] = []
    comments, damaged = comments_of(source), 0
    for number, row in islice(_lines(source), _SAMPLE_LINES):
        damaged += len(row) < 4
        lines += [(number, row)] if len(row) >= 4 else []
        if not row or damaged > 1 + len(lines):
            return False
    if any(map(_HEADER.match, comments)):
        return True
    # The first line of each node.
    starts = {row[0]: row for _, row in reversed(lines)}
    if any(map(is_table_header, comments)) or not starts:
        return False
    times = [row[1] for _, row in lines]
    start_together = len({row[1] for row in starts.values()}) == 1
    is_dat = source.suffix == ".dat"
    if len(lines) > len(starts):
        in_turn = times == sorted(times) and len(lines) >= 1.5 * len(starts)
        # Unlike the x of a grid, nodes are counted without wide gaps, and stand apart.
        places = {(row[2], row[3]) for row in starts.values()}
        is_sure = max(starts) < 2 * len(starts) and len(places) > 1
        could_be = (start_together or in_turn) and (is_sure or is_dat or bool(damaged))
    else:
        is_sure = is_dat and not any(times)
        could_be = start_together and len(lines) > 1 and (is_dat or not any(times))
    return could_be and (
        bool(damaged) or confirm_tracks(source, _READING, [r for _, r in lines], is_sure)
    )


def read(source: Source) -> Table:
    note = "Read the lines as Cooja's node, time, x, y; --input-format table reads a plain table."
    return starting_table(tracks(source), [note, Y_POINTS_DOWN])


def tracks(source: Source) -> list[Track]:
    found: dict[float, Track] = {}
    lines = list(_lines(source))
    if damaged := next((number for number, row in lines if len(row) < 4), None):
        raise InputError(
            f"line {damaged} must be a node's number, a time, x and y, as in Cooja's "
            "positions.dat; mend it, or give --input-format table if this is a plain table"
        )
    for number, (node, time, *place) in sorted(lines, key=lambda line: line[1][:2]):
        if node in found:
            found[node].moves.append(Move(time, place[0], place[1]))
        else:
            found[node] = Track(str(int(node)), number, place)
    return list(found.values())


def _lines(source: Source) -> Iterator[tuple[int, list[float]]]:
    """Yield (line number, the numbers on that line) for each line with data.

    The first number is a node's id. A malformed line gives a list with only the id. A line without
    a valid id gives an empty list.
    """
    for number, line in numbered_lines(source.text):
        words, row = line.partition("#")[0].split(), list[float]()
        with suppress(ValueError):
            row.extend(map(float, words))
        if row and row[0].is_integer() and row[0] >= 0:
            is_whole = len(row) == len(words) in (4, 5) and row[1] >= 0
            yield number, row if is_whole else row[:1]
        elif words:
            yield number, []
