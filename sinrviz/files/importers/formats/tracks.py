"""What the formats of moving nodes share. Each reader gives tracks, and these become a table."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sinrviz.errors import InputError
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.names import UNITS, id_rank, meaning, names_axes
from sinrviz.files.importers.tables.table import Cell, Table
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import shown

_INDEXED = re.compile(r"(\w+)[(\[]([^\[\]]+)[)\]]")


class Move(NamedTuple):
    """`time` is in seconds, and an axis that is None stays as it is.

    Without a `speed`, the node is at (x, y) at that time. With one, in metres a second, it sets
    out for (x, y) then. A height `z` only makes the way longer.
    """

    time: float
    x: float | None
    y: float | None
    speed: float | None = None
    z: float | None = None


@dataclass
class Track:
    """`start` is x, y and perhaps z, from `line` of the file.

    A node that `glides` goes from each move to the next in a straight line; others jump. It
    waits at its start until the time `since`.
    """

    id: str
    line: int
    start: Sequence[Cell]
    moves: list[Move] = field(default_factory=list)
    glides: bool = False
    since: float = 0.0


@dataclass
class TrackTable(Table):
    """The starting positions of nodes that move, with each node's track by its id."""

    tracks: dict[str, Track] = field(default_factory=dict)


def starting_table(tracks: list[Track], notes: list[str]) -> Table:
    columns = ["id", "x (m)", "y (m)", "z"]
    if any(track.moves for track in tracks):
        table: Table = TrackTable(columns, notes=notes, tracks={t.id: t for t in tracks})
    else:
        table = Table(columns, notes=notes)
    for track in tracks:
        table.add_row(track.line, [track.id, *track.start])
    return table


def short_ids(names: list[str]) -> list[str]:
    """The index of `node_(7)` or `host[7]`, unless the file has several arrays of nodes."""
    parts = [match for name in names if (match := _INDEXED.fullmatch(name))]
    if len(parts) == len(names) and len({part[1] for part in parts}) == 1:
        return [part[2] for part in parts]
    return names


def lines_of_numbers(source: Source) -> Iterator[tuple[int, list[float]]]:
    """Each line that is no comment, with its number. Anything but numbers is an error."""
    for number, line in numbered_lines(source.text):
        try:
            values = [float(word) for word in line.partition("#")[0].split()]
        except ValueError:
            problem = f"line {number} must hold only numbers, not {shown(line.strip())}"
            raise InputError(problem) from None
        if values:
            yield number, values


def comments_of(source: Source) -> list[str]:
    return [line for line in source.head[:2000].splitlines() if line.startswith("#")]


def is_table_header(comment: str) -> bool:
    """Whether a comment names the columns of a table, and is no sentence about positions."""
    words = [word for word in re.findall(r"[^\s#,;()\[\]]+", comment) if word not in UNITS]
    known = [word for word in words if meaning(word).role or id_rank(word) is not None]
    return names_axes(known) and 2 * len(known) > len(words)


def columns_are_chosen(source: Source) -> bool:
    """Whoever picks the coordinates by their column numbers has a plain table in mind."""
    return (source.options.x_column or source.options.y_column or "").isdecimal()
