"""The starting positions in an ns-2 or ns-3 movement file."""

from __future__ import annotations

import re

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.options import ImportOptions
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.decoding import numbered_lines
from sinrviz.phrases import counted, shown

SIGN = re.compile(r"\sset[ \t]+[XY]_\s|\)[ \t]+setdest\s", re.IGNORECASE)
_SET = re.compile(r'\$(\w{1,99}(?:\([^)]{0,99}\))?)\s+set\s+([XYZ])_\s+([^\s;"]+)', re.IGNORECASE)
_MOVE = re.compile(r"\$(\w{1,99}(?:\([^)]{0,99}\))?)\s+setdest\s", re.IGNORECASE)
_TIMED = re.compile(r"\s*\$\w+\s+at\s+(\S+)", re.IGNORECASE)
_INDEXED = re.compile(r"(\w+)\((.+)\)")


def read_movement(text: str, options: ImportOptions) -> Table:
    # For each node: the line that first places it, and for each axis the time and the value.
    nodes: dict[str, tuple[int, dict[str, tuple[float, str]]]] = {}
    moving: set[str] = set()
    for number, line in numbered_lines(text):
        if line.lstrip().startswith("#"):
            continue
        if move := _MOVE.search(line):
            moving.add(move[1])
        for node, axis, value in _SET.findall(line):
            if "$" in node + value or value.startswith("["):
                # Scripts often set all heights in a loop, and heights are dropped anyway.
                if axis in "Zz":
                    continue
                raise InputError(
                    f"line {number}: the position of {shown(node)} is computed by Tcl, which "
                    "sinrviz does not run; write the positions out as numbers"
                )
            time = _time(line)
            axes = nodes.setdefault(node, (number, {}))[1]
            if time <= axes.get(axis.lower(), (time, ""))[0]:
                axes[axis.lower()] = time, value
            else:
                moving.add(node)
        limits.check_rows(max(len(nodes), len(moving)))
    if not nodes:
        raise InputError("no node has a starting position, such as $node_(0) set X_ 10")

    table = Table(["id", "x (m)", "y (m)", "z"])
    for id_, (number, axes) in zip(_ids(list(nodes)), nodes.values(), strict=True):
        table.add_row(number, [id_, *(axes[axis][1] if axis in axes else "" for axis in "xyz")])
    if moving:
        table.notes.append("Took the starting positions, and ignored the movements.")
    if unplaced := moving - set(nodes):
        table.notes.append(f"Skipped {counted(len(unplaced), 'node')} without a starting position.")
    return table


def _time(line: str) -> float:
    """When a command takes effect; −1 for one that runs before the simulation."""
    timed = _TIMED.match(line)
    try:
        return float(timed[1]) if timed else -1.0
    except ValueError:
        return float("inf")


def _ids(names: list[str]) -> list[str]:
    """The index of `node_(7)`, unless the file has several arrays of nodes."""
    parts = [match for name in names if (match := _INDEXED.fullmatch(name))]
    if len(parts) == len(names) and len({part[1] for part in parts}) == 1:
        return [part[2] for part in parts]
    return names
