"""Read the Tcl movement files of the network simulators ns-2 and ns-3."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.formats.tracks import Move, Track, short_ids, starting_table
from sinrviz.files.importers.source import Source
from sinrviz.files.importers.tables.table import Table
from sinrviz.files.importers.text.tcl import commands, is_plain, tidy_script
from sinrviz.phrases import counted, shown

_PATTERN = re.compile(r"\sset[ \t]+[XY]_\s|\)[ \t]+setdest\s", re.IGNORECASE)
_AXES = {"x_": "x", "y_": "y", "z_": "z"}
_TRUTHS = {"false": False, "no": False, "off": False, "true": True, "yes": True, "on": True}
_BLOCKS = ("if", "for", "foreach", "while", "proc", "switch", "catch", "eval")


def fits(source: Source) -> bool:
    return bool(_PATTERN.search(source.head))


def read(source: Source) -> Table:
    return starting_table(tracks(source, source.notes), [])


def tracks(source: Source, notes: list[str]) -> list[Track]:
    """Read each node's starting position and movements from an ns-2 Tcl script.

    The script is never executed, so a movement gets NaN for any value that Tcl would have to
    compute. Warnings are appended to `notes`.
    """
    # For each node: the line that first places it, and for each axis the time and the value.
    nodes: dict[str, tuple[int, dict[str, tuple[float, str]]]] = {}
    moves: dict[str, list[Move]] = defaultdict(list)
    has_heights = bool(re.search(r"(?m)^[^#\n]*\sset[ \t]+Z_\s", source.head))
    for number, time, (node, verb, *values) in _node_commands(tidy_script(source.text), notes):
        node = node[1:]
        if verb.lower() == "setdest":
            # BonnMotion writes x y z speed in three dimensions, and x y speed status in two.
            if has_heights and len(values) > 3 and values[3] != "#":
                x, y, height, speed = map(_number, values[:4])
                moves[node].append(Move(time, x, y, speed, height))
            else:
                moves[node].append(Move(time, *map(_number, [*values, "", ""][:3])))
        elif (axis := _AXES.get(values[0].lower())) and len(values) > 1:
            if "$" in node + values[1] or "[" in node + values[1]:
                # Scripts often set all heights in a loop, and heights are dropped anyway.
                if axis == "z":
                    continue
                raise InputError(
                    f"line {number}: the position of {shown(node)} is computed by Tcl, which "
                    "sinrviz does not run; write the positions out as numbers"
                )
            axes = nodes.setdefault(node, (number, {}))[1]
            setting = math.inf if math.isnan(time) else time, values[1]
            earlier = axes.setdefault(axis, setting)
            axes[axis], later = (
                (earlier, setting) if earlier[0] < setting[0] else (setting, earlier)
            )
            if later[0] > axes[axis][0] and axis != "z":
                place = [_number(later[1]) if axis == name else None for name in "xy"]
                moves[node].append(Move(later[0], *place))
    limits.check_rows(max(len(nodes), len(moves)))
    if not nodes:
        raise InputError("no node has a starting position, such as $node_(0) set X_ 10")
    if unplaced := set(moves) - set(nodes):
        notes.append(f"Skipped {counted(len(unplaced), 'node')} without a starting position.")
    return [
        Track(id_, number, [axes[axis][1] if axis in axes else "" for axis in "xyz"], moves[node])
        for id_, (node, (number, axes)) in zip(short_ids(list(nodes)), nodes.items(), strict=True)
    ]


def _node_commands(
    script: str, notes: list[str], line: int = 1, time: float = -1.0, depth: int = 0
) -> Iterator[tuple[int, float, list[str]]]:
    """Yield (line number, time, words) for each `set` or `setdest` command in a Tcl script.

    The time is when the command is scheduled to run, or −1 if it is not scheduled. Warnings for the
    user are appended to `notes`. `line`, `time` and `depth` are for recursion into a nested script:
    they give its first line number, its scheduled time and its nesting level.
    """
    limits.check_nesting(depth)
    for number, words in commands(script, line):
        verb = words[1].lower() if len(words) > 2 and words[0].startswith(("$", "[")) else ""
        if verb in ("set", "setdest"):
            yield number, time, words
        elif verb == "at":
            timed, when = " ".join(words[3:]), _number(words[2])
            # Most lines are such, and this spares them a second pass.
            if is_plain(timed) and len(inner := timed.split()) > 2 and inner[1] == "setdest":
                yield number, when, inner
            else:
                timed = re.sub(r"^\[list (.*)\]$", r"\1", timed)
                yield from _node_commands(timed, notes, number, when, depth + 1)
        elif words[0] in _BLOCKS:
            note = f"Read the commands inside {shown(words[0])} as if each ran once."
            for body in filter(_PATTERN.search, _possible_bodies(words)):
                notes += [] if note in notes else [note]
                yield from _node_commands(body, notes, number, time, depth + 1)


def _possible_bodies(words: list[str]) -> list[str]:
    """Return the bodies of a Tcl command such as `if` or `while`, given the command's words.

    Branches that a constant condition rules out, as in `if {0}`, are left out.
    """
    if words[0] not in ("if", "while"):
        return words[1:]
    rest = [word for word in words[1:] if word not in ("then", "elseif", "else")]
    bodies = []
    while len(rest) > 1:
        condition, body, *rest = rest
        number = _number(condition)
        truth = _TRUTHS.get(condition.strip().lower()) if math.isnan(number) else number != 0
        bodies += [] if truth is False else [body]
        if truth:
            return bodies
    return bodies + rest


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
