"""The canvas's lines for measuring distances. The module `measures` draws their labels."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely

from sinrviz.gui.canvas import marks
from sinrviz.gui.canvas.marks import Area, Drawn, Lines
from sinrviz.gui.canvas.scene import Scene, cached_marks, once_per_scene
from sinrviz.network.radio import Ints

#: Among more selected nodes, the lines between all their pairs would hide the network.
_MOST_SELECTED = 6


def _unlinked_selected_pairs(scene: Scene) -> Ints:
    """Return the pairs of selected nodes that have no link drawn between them.

    If more than six nodes are selected, return no pairs.
    """
    nodes = scene.selected if len(scene.selected) <= _MOST_SELECTED else ()
    pairs = [
        (v, w)
        for v, w in combinations(nodes, 2)
        if not any(
            w in links.receivers_of(v) or v in links.receivers_of(w)
            for links in scene.links_in_view.values()
        )
    ]
    return np.array(pairs, np.int64).reshape(-1, 2)


@once_per_scene
def measured_pairs(scene: Scene) -> Ints:
    """Return the pairs of visible nodes whose distance is to be written on the canvas.

    The array is empty unless the user has turned on the `distances` display layer.
    """
    if not scene.shows("distances"):
        return np.zeros((0, 2), np.int64)
    links = [np.column_stack([own.sender, own.receiver]) for own in scene.links_in_view.values()]
    pairs, network = np.vstack([_unlinked_selected_pairs(scene), *links]), scene.network
    made_up = np.isin(pairs, [network.index[id_] for id_ in network.unplaced]).any(axis=1)
    return np.asarray(pairs[scene.in_view(*pairs.T) & ~made_up])


@cached_marks
def measuring_lines_of(scene: Scene) -> Iterator[Drawn]:
    if scene.shows("distances"):
        yield Lines(marks.MEASURED, scene.ends(*_unlinked_selected_pairs(scene).T))
    if scene.ruler and scene.ruler[0] != scene.ruler[1]:
        ends = np.array(scene.ruler)
        x, y = ends[1] - ends[0]
        tick = np.array([-y, x]) * 5 / scene.view.scale / np.hypot(x, y)
        lines = [ends, *([end - tick, end + tick] for end in ends)]
        yield Area(marks.RULER, shapely.MultiLineString(lines))
