"""Types and helpers shared by the importers of files that describe how nodes move."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sinrviz.errors import InputError
from sinrviz.files.importers.options import Answer, ImportOptions, question, wants_links
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.contents import columns_of
from sinrviz.files.importers.tables.kinds import NODES, other_readings
from sinrviz.files.importers.tables.matrix import take_matrix
from sinrviz.files.importers.tables.names import UNITS, has_axes, id_rank, meaning
from sinrviz.files.importers.tables.table import Cell, Table
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import shown

_INDEXED = re.compile(r"(\w+)[(\[]([^\[\]]+)[)\]]")


class Move(NamedTuple):
    """An instruction for a node to go to (x, y). A coordinate that is None does not change.

    With a `speed`, the node leaves at `time` seconds. Without one, it arrives at `time`.
    """

    time: float
    x: float | None
    y: float | None
    speed: float | None = None
    # The simulation is flat, so the height only affects how long the trip takes.
    z: float | None = None


@dataclass
class Track:
    """One node's movements, read from a file. Error messages cite the file's line number `line`.

    The node waits at the position `start` until the time `since`, in seconds. It then visits the
    positions in `moves`: along straight lines if `glides` is true, and otherwise by jumping.
    """

    id: str
    line: int
    start: Sequence[Cell]
    moves: list[Move] = field(default_factory=list)
    glides: bool = False
    since: float = 0.0


@dataclass
class TrackTable(Table):
    """A table of the nodes' starting positions. Its dict `tracks` has each node's later moves."""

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
    """Shorten names such as `host[7]` to `7`, if all have this form and the same prefix."""
    parts = [match for name in names if (match := _INDEXED.fullmatch(name))]
    if len(parts) == len(names) and len({part[1] for part in parts}) == 1:
        return [part[2] for part in parts]
    return names


def lines_of_numbers(source: Source) -> Iterator[tuple[int, list[float]]]:
    """Yield (line number, list of floats) for each line, skipping blank lines and comments.

    Raises InputError if a line holds anything other than numbers.
    """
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
    """Return whether a comment line is a table's header, such as `# id x y`.

    A header must name at least two coordinate columns.
    """
    words = [word for word in re.findall(r"[^\s#,;()\[\]]+", comment) if word not in UNITS]
    known = [word for word in words if meaning(word).role or id_rank(word) is not None]
    return has_axes(known) and 2 * len(known) > len(words)


def confirm_tracks(source: Source, reading: Answer, rows: list[list[float]], is_sure: bool) -> bool:
    """Return whether to import rows of bare numbers as a record of how nodes move.

    If the rows could also mean something else, raise an error that asks the user to choose. One of
    the choices offered is `reading`, which means "read them as movements". Pass `is_sure=False` if
    the rows only vaguely resemble movements. They are then never accepted without asking.
    """
    table = Table([str(number + 1) for number in range(max(map(len, rows)))], has_header=False)
    table.rows, table.row_numbers = [*rows], [*range(len(rows))]
    is_ragged = len(set(map(len, rows))) > 1
    if not is_ragged and take_matrix(table, ImportOptions()):
        return False
    others = [] if is_ragged else other_readings(table, columns_of(table))
    if (others or not is_sure) and not wants_links(source.options):
        raise question("the table does not say what it lists", reading, *others, NODES)
    return is_sure and not others


def columns_are_chosen(source: Source) -> bool:
    """Return whether the user has picked table columns by hand.

    This is the case if the coordinate columns were picked by index, or if the sender and receiver
    columns were picked. Such a choice overrules the guess that a file lists node movements.
    """
    options = source.options
    return (options.x_column or options.y_column or "").isdecimal() or bool(options.link_columns)
