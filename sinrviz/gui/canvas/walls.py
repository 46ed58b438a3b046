"""The layer that draws the walls, each in the style of its material."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sinrviz.gui.canvas import marks
from sinrviz.gui.canvas.marks import Drawn, Lines
from sinrviz.gui.canvas.scene import Scene, cached_marks
from sinrviz.network import MATERIALS


@cached_marks
def walls_of(scene: Scene) -> Iterator[Drawn]:
    segments = scene.network.gain.segments
    if not len(segments) or not scene.shows("walls"):
        return
    ends, seen = _cut_to_view(scene, in_pixels(scene, segments.ends))
    yield Lines(marks.SELECTED_WALL, ends[:, seen & np.isin(segments.wall, scene.walls)])
    for material, mark in marks.WALLS.items():
        if material:
            own = seen & (segments.loss_db == MATERIALS[material])
        else:
            own = seen & ~np.isin(segments.loss_db, list(MATERIALS.values()))
        if len(losses := segments.loss_db[own]):
            span = " to ".join(f"{loss:g}" for loss in sorted({losses.min(), losses.max()}))
            yield Lines(replace(mark, words=f"{mark.words}, {span} dB"), ends[:, own])


def in_pixels(scene: Scene, ends: Any) -> Any:
    return np.array([*scene.view.to_pixels(*ends[:2]), *scene.view.to_pixels(*ends[2:])])


def _cut_to_view(scene: Scene, ends: Any) -> tuple[Any, Any]:
    """Clip lines to the view. Return the clipped lines, and a mask of the lines that are visible.

    `ends` is a 4 × n array, whose rows are x1, y1, x2 and y2. Clipping saves time, because Qt
    computes a dashed line's dashes even off the screen.
    """
    start, way = ends[:2], ends[2:] - ends[:2]
    edges = np.array([[[-20], [-20]], [[scene.view.width + 20], [scene.view.height + 20]]])
    shares = (edges - start) / np.where(way == 0, 1e-30, way)
    first, last = shares.min(0).max(0).clip(min=0), shares.max(0).min(0).clip(max=1)
    return np.vstack([start + first * way, start + last * way]), first < last
