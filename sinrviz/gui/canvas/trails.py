"""The trails of the selected nodes: where they have been, and where they will go."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from sinrviz.gui.canvas import marks
from sinrviz.gui.canvas.marks import Area, Drawn
from sinrviz.gui.canvas.regions import MOST_SELECTED
from sinrviz.gui.canvas.scene import Scene, cached_marks
from sinrviz.network.radio import Floats


def trails(scene: Scene) -> Iterator[tuple[Floats, Floats]]:
    """Yield (past positions, future positions) for each selected node that moves.

    Each is an array with two rows, x and y.
    """
    network = scene.whole.with_what_ifs_applied
    if not scene.shows("trail") or not scene.selected or not network.has_changes:
        return
    motion, slot = network.motion, scene.moment.slot if scene.moment else scene.held_slot
    for node in scene.selected[:MOST_SELECTED]:
        rows = motion.rows_of(node)
        places = motion.values[:2, rows]
        if np.ptp(places, axis=1).any():
            reached = int(np.searchsorted(motion.slot[rows], slot, side="right"))
            yield places[:, :reached], places[:, reached - 1 :]


@cached_marks
def trails_of(scene: Scene) -> Iterator[Drawn]:
    for travelled, ahead in trails(scene):
        start = shapely.Point(travelled[:, 0]).buffer(3.5 / scene.view.scale).exterior
        yield Area(replace(marks.TRAVELLED, words=""), start)
        for mark, places in ((marks.AHEAD, ahead), (marks.TRAVELLED, travelled)):
            if np.ptp(places, axis=1).any():
                line = shapely.linestrings(*places)
                yield Area(mark, line.simplify(scene.tolerance, preserve_topology=False))
