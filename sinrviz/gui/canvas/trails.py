"""The trails of the selected nodes: where they have been, and where they will go."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPen

from sinrviz.gui.canvas.regions import MOST_SELECTED
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.network.radio import Floats


def trails(scene: Scene) -> Iterator[tuple[Floats, Floats]]:
    """Each moving selected node's places up to this slot, and from it on, as rows x and y."""
    played = scene.whole.played
    if not scene.shows("trail") or not scene.selected or not played.has_changes:
        return
    motion, slot = played.motion, scene.moment.slot if scene.moment else scene.held_slot
    for node in scene.selected[:MOST_SELECTED]:
        rows = motion.rows_of(node)
        places = motion.values[:2, rows]
        if np.ptp(places, axis=1).any():
            reached = int(np.searchsorted(motion.slot[rows], slot, side="right"))
            yield places[:, :reached], places[:, reached - 1 :]


def trail_pens(theme: Theme) -> tuple[QPen, QPen]:
    """For the way so far, and for the way ahead."""
    color = theme.highlight
    return drawing.pen(color, 2.4), drawing.pen(faded(color, 0.75), 1.4, drawing.DASHED)


def paint_trails(painter: QPainter, scene: Scene) -> None:
    behind, before = trail_pens(scene.theme)
    for travelled, ahead in trails(scene):
        painter.setPen(before)
        _line(painter, scene, ahead)
        painter.setPen(behind)
        _line(painter, scene, travelled)
        painter.setBrush(QColor(scene.theme.canvas))
        painter.drawEllipse(QPointF(*scene.view.to_pixels(*travelled[:, 0])), 3.5, 3.5)


def _line(painter: QPainter, scene: Scene, places: Floats) -> None:
    if places.shape[1] < 2:
        return
    view = scene.view
    # Qt works out every dash of a line, visible or not, so it is cut to the view.
    line = shapely.simplify(
        shapely.linestrings(*view.to_pixels(*places)), 0.05, preserve_topology=False
    )
    inside = shapely.clip_by_rect(line, -10, -10, view.width + 10, view.height + 10)
    for part in shapely.get_parts(inside):
        painter.drawPolyline(drawing.polygon(*shapely.get_coordinates(part).T))
