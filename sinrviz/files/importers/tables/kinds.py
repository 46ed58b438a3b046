"""Decide whether a table lists nodes, links, a signal matrix, walls, or positions over time.

The user's options decide first, and then the column names. Failing those, the table is read as a
list of nodes, unless its cells also fit another kind of table. In that case the user is asked.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import permutations
from typing import Any

from sinrviz.errors import InputError
from sinrviz.files.importers.options import NONE, Answer, ImportOptions, question, wants_links
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.columns import names_positions
from sinrviz.files.importers.tables.contents import Column, columns_of
from sinrviz.files.importers.tables.link_columns import (
    SIGNALS,
    asks_for_links,
    is_link_header,
    link_readings,
    link_role,
)
from sinrviz.files.importers.tables.names import id_rank, is_sure_id, words_of
from sinrviz.files.importers.tables.segments import joined_segments, named_segments
from sinrviz.files.importers.tables.table import NO_POSITIONS, Table

NODES = Answer("a list of nodes", {"format": "table"})
MATRIX = Answer("a matrix of signals", {"format": "matrix"})
WALLS = Answer("walls", {"walls": None})
LOG = Answer("a log that repeats its nodes", {"format": "log"})
# Whoever sets one of these has a list of nodes in mind.
_NODE_OPTIONS = ("x_column", "y_column", "id_column", "coordinates", "power_unit")
_DEVICE_WORDS = {"device", "vehicle", "car", "drone", "tag", "beacon", "user", "ue", "agent"}


def decide_kind(table: Table, options: ImportOptions, may_ask: bool) -> ImportOptions:
    """Work out what a table lists, such as nodes or links, and return `options` updated to match.

    If the table is ambiguous and `may_ask` is true, raise an error that offers the user the
    choices. If `may_ask` is false, an ambiguous table is read as a list of nodes.
    """
    if table.is_matrix:
        return replace(options, format="matrix")
    is_links = is_link_header(table.columns) or asks_for_links(options)
    is_nodes = table.is_own or not table.rows or options.format == "table"
    if is_links or is_nodes:
        return options
    columns, is_placed = columns_of(table), names_positions(table)
    log: dict[str, Any] = _log_columns(table, columns, options.id_column)
    chose_nodes = options.x_column or options.id_column == NONE
    is_named_log = is_placed and is_sure_id(log.get("id_column", "")) and not chose_nodes
    if options.format == "log" or is_named_log:
        log = {option: getattr(options, option) or name for option, name in log.items()}
        return replace(options, format="log", **log)
    could_be_links = len(columns) == 3 and columns[1].is_ids and columns[2].is_signal
    if could_be_links and wants_links(options) and not is_placed:
        return replace(options, format="links")
    if may_ask and is_placed and not chose_nodes:
        if answers := _readings_beside_positions(columns) + ([LOG] if log else []):
            raise question("the table can be read in more than one way", *answers, NODES)
    elif may_ask and not any(getattr(options, name) for name in _NODE_OPTIONS):
        _refuse_other_kinds(table, columns)
    return options


def other_readings(table: Table, columns: list[Column]) -> list[Answer]:
    """Return what a table could plausibly hold instead of nodes, as choices to offer the user.

    It might hold links, walls, or a matrix of the signal strengths between all pairs of nodes.
    """
    if table.could_be_matrix:
        return [MATRIX]
    return link_readings(table, columns) + ([WALLS] if joined_segments(columns) else [])


def _readings_beside_positions(columns: list[Column]) -> list[Answer]:
    """Check whether a table that seems to list node positions might really list links or walls.

    If so, return a list with one choice to offer the user, such as "walls". Otherwise return [].
    """
    roles = {link_role(column.name): column for column in reversed(columns)}
    signal = next((roles[role] for role in SIGNALS if role in roles), None)
    if signal and signal.is_signal and {"sender", "receiver"} <= roles.keys():
        names = ",".join(column.name for column in (roles["sender"], roles["receiver"], signal))
        return [Answer("measured links", {"link_columns": names})]
    return [WALLS] if named_segments(columns) and joined_segments(columns) else []


def _refuse_other_kinds(table: Table, columns: list[Column]) -> None:
    """Raise an error if a table seems to list something other than nodes, such as links.

    Call this only if none of the column names looks like a coordinate. The error may suggest other
    ways to read the table, for the user to choose from.
    """
    if named_segments(columns, only_ends=True):
        raise question("the columns are the two ends of lines, and not nodes", WALLS)
    answers = other_readings(table, columns)
    if not answers and table.has_header and len(columns) > 2 and columns[0].is_ids:
        answers = [MATRIX] if all(column.is_signal for column in columns[1:]) else []
    for name in [] if answers or table.has_header else table.columns[:3]:
        if _log_columns(table, columns, name):
            reading = f"a log that repeats the nodes of column {name}"
            answers.append(Answer(reading, {"format": "log", "id_column": name}))
    if answers:
        coordinates = [column for column in columns if column.values and not column.is_clock]
        answers += [NODES] if len(coordinates) > 1 and not table.has_header else []
        raise question("the table does not say what it lists", *answers)
    words = {word for name in table.columns for word in words_of(name)} - {"dbm"}
    roles = set(map(link_role, [*table.columns, *words]))
    if roles >= {"sender", "receiver"} or roles & set(SIGNALS):
        lacking = [end for end in ("sender", "receiver") if end not in roles]
        raise InputError(
            "this is a list of edges or links, but no column is named as the "
            f"{' or the '.join(lacking) or 'signal'}; choose the sender, the receiver and the "
            f"RSSI, gain or loss with --link-columns. Without those, {NO_POSITIONS}"
        )
    if _is_signal_log(columns):
        problem = "this is a log of signals, with no positions, and not both ends of its links"
        raise question(problem, NODES)


def _is_signal_log(columns: list[Column]) -> bool:
    """Say whether the table looks like a log of signal strengths over time."""
    if len(columns) < 2 or not any(c.is_signal and not c.is_pair for c in columns):
        return False
    first, second = columns[:2]
    counts_seconds = first.is_rising and first.has_decimals and not second.values and second.repeats
    has_clock = any(column.is_clock for column in columns[:3])
    return first.is_clock or counts_seconds or (has_clock and first.repeats)


def _log_columns(table: Table, columns: list[Column], id_name: str | None) -> dict[str, str]:
    """If the table logs node positions over time, return import options for reading it.

    Otherwise return {}. `id_name` is the id column that the user chose, if any.
    """
    if table.has_header:
        ids = [c for c in columns if id_rank(c.name) is not None]
        ids.sort(key=lambda column: id_rank(column.name) or 0)
        ids += [column for column in columns if _DEVICE_WORDS & set(words_of(column.name))]
        nodes = next((c for c in columns if c.name == id_name), ids[0] if ids else None)
        if nodes and any(time.is_time and _is_log(time, nodes) for time in columns):
            return {"id_column": nodes.name}
        return {}
    # A date and a time of day are two columns where spaces set the cells apart.
    start = 1 if len(columns) > 1 and columns[0].is_clock and columns[1].is_clock else 0
    varying = [column for column in columns[start + 2 :] if len(set(column.values)) > 1]
    for time, nodes in permutations(columns[start : start + 2]) if len(varying) > 1 else ():
        # Numbers that never repeat are more often ids or x, unless they lead and have decimals.
        is_time = time.repeats or (time.index < nodes.index and time.has_decimals)
        could_be = time.is_clock or (time.values and is_time and nodes.is_numbering)
        if could_be and nodes.is_ids and id_name in (None, nodes.name) and _is_log(time, nodes):
            x, y = (column.name for column in varying[:2])
            return {"id_column": nodes.name, "x_column": x, "y_column": y, "power_column": NONE}
    return {}


def _is_log(time: Column, nodes: Column) -> bool:
    """Say whether two columns of a table look like a log of nodes over time.

    They do if the ids in `nodes` repeat, and `time` rises over each node's rows.
    """
    if not nodes.repeats:
        return False
    times = defaultdict(list)
    for id_, cell in zip(nodes.cells[:5000], time.cells, strict=False):
        times[id_].append(numbers.number(cell) or 0)
    if time.values and any(own != sorted(own) for own in times.values()):
        return False
    return 2 * len(set(zip(nodes.cells, time.cells, strict=True))) > len(nodes.cells) + len(times)
