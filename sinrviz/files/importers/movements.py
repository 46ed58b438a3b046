"""Convert an imported file's node movements, timed in seconds, to positions by slot."""

from __future__ import annotations

import math

import numpy as np

from sinrviz.errors import InputError
from sinrviz.files.importers.formats.tracks import Move, Track, TrackTable
from sinrviz.files.importers.options import METRES_IN, ImportOptions
from sinrviz.files.importers.tables import numbers
from sinrviz.files.importers.tables.table import NotAboutPositions
from sinrviz.network import Network, Node
from sinrviz.network.radio import Floats
from sinrviz.network.waypoints import Sampling
from sinrviz.phrases import counted, shown

# A time, x, y and the height.
Corner = tuple[float, float, float, float]


def with_movements(
    network: Network, table: TrackTable, used: ImportOptions, notes: list[str]
) -> Network:
    """Return the network with the node movements from the imported `table` added.

    The import options `used` must give the seconds per slot, and the seconds between position
    updates. Without both, the network is returned unchanged and a warning is added to `notes`.
    """
    if not (used.seconds_per_slot and used.sampling_step):
        advice = "to follow them, give --seconds-per-slot and --sampling-step"
        note = f"Took the starting positions, and ignored the movements; {advice}."
        notes.append(NotAboutPositions(note))
        return network
    if used.coordinates not in METRES_IN or [used.x_column, used.y_column] != table.columns[1:3]:
        raise InputError(
            "movements are followed only in the file's own x and y, in a unit of length; leave "
            "out --x-column, --y-column and --coordinates, or --seconds-per-slot and "
            "--sampling-step"
        )
    sampling, unit = Sampling(used.seconds_per_slot, used.sampling_step), used.coordinates
    tracks = [table.tracks[str(row[0])] for row in table.rows]
    network = sampling.moved(
        network,
        (
            (index, _path_corners(track, network.nodes[index], METRES_IN[unit]))
            for index, track in enumerate(tracks)
            if track.moves
        ),
    )
    changes = [node.changes for node in network.nodes if node.changes]
    end = f", the last in slot {max(course[-1].slot for course in changes):,}" if changes else ""
    notes.append(
        f"Sampled the movements every {counted(sampling.stride, 'slot')} ({sampling.seconds:g} s): "
        f"{counted(sum(map(len, changes)), 'change')} of {counted(len(changes), 'node')}{end}."
    )
    return network


def _path_corners(track: Track, node: Node, scale: float) -> Floats:
    """Return a moving node's waypoints, as an array with three rows: time, x and y.

    `track` holds the movements read from a file, and `scale` converts its lengths to metres.
    """
    for move in track.moves:
        if not all(map(math.isfinite, filter(None, move))) or (move.speed or 0) < 0:
            raise InputError(
                f"node {shown(track.id)}: each movement needs plain, finite numbers for its time "
                "and place, and a speed of 0 or more"
            )
    start = node.x, node.y, scale * (numbers.number([*track.start, ""][2]) or 0)
    corners: list[Corner] = [(0.0, *start), (track.since, *start)]
    for move in sorted(track.moves, key=lambda move: move.time):
        time = max(move.time, 0.0)
        if not track.glides:
            _cut_path(corners, time)
        corners.append(_destination(corners[-1], move, time, scale))
    return np.array(corners).T[:3]


def _cut_path(corners: list[Corner], time: float) -> None:
    """Edit the path `corners` in place, so that it ends where the node is at `time`."""
    arrival, x, y, z = corners[-1]
    if arrival > time:
        corners.pop()
        left, x0, y0, z0 = corners[-1]
        part = (time - left) / (arrival - left)
        x, y, z = x0 + part * (x - x0), y0 + part * (y - y0), z0 + part * (z - z0)
    corners.append((time, x, y, z))


def _destination(here: Corner, move: Move, time: float, scale: float) -> Corner:
    if move.speed == 0:
        return here
    x = here[1] if move.x is None else move.x * scale
    y = here[2] if move.y is None else move.y * scale
    z = here[3] if move.z is None else move.z * scale
    if move.speed:
        time += math.dist(here[1:], (x, y, z)) / scale / move.speed
    return time, x, y, z
