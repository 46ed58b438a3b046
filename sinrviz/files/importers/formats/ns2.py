"""Movement files of ns-2 and ns-3."""

from __future__ import annotations

import math
import re
from collections import defaultdict

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.formats.tracks import Move, Track, short_ids, starting_table
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import counted, shown

_SIGN = re.compile(r"\sset[ \t]+[XY]_\s|\)[ \t]+setdest\s", re.IGNORECASE)
_NODE = r"\$(\w{1,99}(?:\([^)]{0,99}\))?)"
_SET = re.compile(_NODE + r'\s+set\s+([XYZ])_\s+([^\s;"]+)', re.IGNORECASE)
_MOVE = re.compile(_NODE + r'\s+setdest\s([^;"}]*)', re.IGNORECASE)
_TIMED = re.compile(r"\s*\$\w+\s+at\s+(\S+)", re.IGNORECASE)


def fits(source: Source) -> bool:
    return bool(_SIGN.search(source.head))


def read(source: Source) -> Table:
    notes: list[str] = []
    return starting_table(tracks(source, notes), notes)


def tracks(source: Source, notes: list[str]) -> list[Track]:
    """A time, place or speed of a move is NaN if Tcl computes it."""
    # For each node: the line that first places it, and for each axis the time and the value.
    nodes: dict[str, tuple[int, dict[str, tuple[float, str]]]] = {}
    moves: dict[str, list[Move]] = defaultdict(list)
    for number, line in numbered_lines(source.text):
        if line.lstrip().startswith("#"):
            continue
        timed = _TIMED.match(line)
        # A command without a time runs before the simulation.
        time = _number(timed[1]) if timed else -1.0
        if move := _MOVE.search(line):
            moves[move[1]].append(Move(time, *map(_number, [*move[2].split(), "", "", ""][:3])))
        for node, letter, value in _SET.findall(line):
            axis = letter.lower()
            if "$" in node + value or value.startswith("["):
                # Scripts often set all heights in a loop, and heights are dropped anyway.
                if axis == "z":
                    continue
                raise InputError(
                    f"line {number}: the position of {shown(node)} is computed by Tcl, which "
                    "sinrviz does not run; write the positions out as numbers"
                )
            axes = nodes.setdefault(node, (number, {}))[1]
            setting = math.inf if math.isnan(time) else time, value
            earlier = axes.setdefault(axis, setting)
            axes[axis], later = (
                (earlier, setting) if earlier[0] < setting[0] else (setting, earlier)
            )
            if later[0] > axes[axis][0] and axis != "z":
                x, y = (_number(later[1]) if axis == name else None for name in "xy")
                moves[node].append(Move(later[0], x, y))
        limits.check_rows(max(len(nodes), len(moves)))
    if not nodes:
        raise InputError("no node has a starting position, such as $node_(0) set X_ 10")
    if unplaced := set(moves) - set(nodes):
        notes.append(f"Skipped {counted(len(unplaced), 'node')} without a starting position.")
    return [
        Track(id_, number, [axes[axis][1] if axis in axes else "" for axis in "xyz"], moves[node])
        for id_, (node, (number, axes)) in zip(short_ids(list(nodes)), nodes.items(), strict=True)
    ]


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
