"""The mouse gestures that draw and reshape walls.

Links are updated live during a gesture, and one undo reverts the whole gesture.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from sinrviz.gui.canvas import picking
from sinrviz.gui.canvas.gestures import Gesture
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.wording import metres
from sinrviz.gui.model.document import edits
from sinrviz.gui.model.document.editor import Editor
from sinrviz.network import MATERIALS, Network, Wall
from sinrviz.network.arranging import Part

if TYPE_CHECKING:
    from sinrviz.gui.canvas.widget import Canvas

Point = tuple[float, float]
_SNAP_PIXELS = 7


class _WallGesture(Gesture):
    title: str
    is_edit = True

    def __init__(self, canvas: Canvas, editor: Editor, start: QPointF) -> None:
        super().__init__(canvas, start)
        self.editor = editor
        #: The words beside the pointer.
        self.words = ""

    def edited(self) -> Network:
        raise NotImplementedError

    def move(self, at: QPointF) -> None:
        self.at = at
        with self.viewing.reporting_input_errors():
            self.editor.preview_edit(self.edited())

    def finish(self) -> None:
        self.editor.edit(self.title, self.viewing.network)

    def paint(self, painter: QPainter, page: Scene) -> None:
        if self.words:
            at = self.at / page.stretch
            drawing.tag(painter, at.x(), at.y() - 22, self.words, page.theme.accent, page.theme)

    def spot(self, at: QPointF, own: Sequence[Point] = (), ignored: int = -1) -> Point:
        """Convert the pointer position `at` to metres, snapped to a nearby wall or wall corner.

        `own` holds the corners of the wall being edited. The result also snaps into line with them,
        horizontally or vertically. `ignored` is the index of a wall not to snap to.
        """
        view, segments = self.canvas.view, self.base.gain.segments
        pointer, slack = view.to_metres(at.x(), at.y()), _SNAP_PIXELS / view.scale
        ends = segments.ends[:, segments.wall != ignored]
        corners = [*own, *((x, y) for x, y in ends.T.reshape(-1, 2).tolist())]
        nearest = min(corners, key=lambda corner: math.dist(corner, pointer), default=None)
        if nearest and math.dist(nearest, pointer) <= slack:
            return nearest
        x, y = (
            next((p[axis] for p in reversed(own) if abs(p[axis] - pointer[axis]) <= slack), free)
            for axis, free in enumerate(self.canvas.snapped(*pointer))
        )
        feet = np.column_stack(picking.nearest_points(ends, x, y))
        away = np.hypot(*(feet - pointer).T)
        if away.min(initial=np.inf) <= slack:
            x, y = (float(f"{value:.15g}") for value in feet[away.argmin()])
        return x, y


class Draw(_WallGesture):
    """A drag that draws a straight wall, or the four walls of a room."""

    title = "Draw wall"

    def __init__(self, canvas: Canvas, editor: Editor, start: QPointF, room: bool = False) -> None:
        super().__init__(canvas, editor, start)
        self.points, self._room = [self.spot(start)], room

    def edited(self) -> Network:
        (x1, y1), (x2, y2) = self.points[-1], self.spot(self.at, self.points)
        self.words = metres(math.hypot(x2 - x1, y2 - y1))
        if self._room and x1 != x2 and y1 != y2:
            self.words = f"{metres(abs(x2 - x1))} × {metres(abs(y2 - y1))}"
            return self.with_wall([(x1, y1), (x2, y1), (x2, y2), (x1, y2), (x1, y1)])
        return self.with_wall([*self.points, (x2, y2)])

    def with_wall(self, points: Sequence[Point]) -> Network:
        if len(points := _without_repeats(points)) < 2:
            return self.base
        wall = Wall(points, MATERIALS[self.viewing.display.material])
        return edits.with_walls(self.base, {len(self.base.walls): wall})

    def finish(self) -> None:
        super().finish()
        if len(self.viewing.network.walls) > len(self.base.walls):
            self.viewing.set_layer("walls", True)
            self.viewing.selection.choose_walls([len(self.base.walls)])


class Corners(Draw):
    """The gesture that draws a wall with one click for each corner.

    A click on an earlier corner finishes the wall.
    """

    def add(self, at: QPointF) -> bool:
        """Add a corner at the pointer position `at` to the wall that is being drawn.

        Return True if drawing should go on. A click on an earlier corner ends the wall, and returns
        False.
        """
        spot = self.spot(at, self.points)
        is_new = spot not in self.points
        self.points.append(spot)
        return is_new

    def finish(self) -> None:
        self.editor.preview_edit(self.with_wall(self.points))
        super().finish()


class DragCorner(_WallGesture):
    title = "Reshape wall"

    def __init__(
        self, canvas: Canvas, editor: Editor, start: QPointF, wall: int, corner: Point
    ) -> None:
        super().__init__(canvas, editor, start)
        self.viewing.selection.include(Part(walls=(wall,)))
        self._wall, self._corner = wall, corner

    def edited(self) -> Network:
        wall = self.base.walls[self._wall]
        others = [point for point in wall.points if point != self._corner]
        spot = self.spot(self.at, others, self._wall)
        points = _without_repeats([spot if p == self._corner else p for p in wall.points])
        reshaped = replace(wall, points=points) if len(points) > 1 else wall
        return edits.with_walls(self.base, {self._wall: reshaped})


def add_corner(canvas: Canvas, editor: Editor, wall: int, at: QPointF) -> None:
    """Add a corner to a wall, as close as possible to the pointer position `at`."""
    own, pointer = editor.committed.walls[wall], canvas.view.to_metres(at.x(), at.y())
    ends = np.hstack([own.points[:-1], own.points[1:]]).T
    feet = np.column_stack(picking.nearest_points(ends, *pointer))
    piece = int(np.hypot(*(feet - pointer).T).argmin())
    points = [*own.points[: piece + 1], tuple(feet[piece].tolist()), *own.points[piece + 1 :]]
    bent = replace(own, points=_without_repeats(points))
    editor.edit("Reshape wall", edits.with_walls(editor.committed, {wall: bent}))


def _without_repeats(points: Sequence[Point]) -> tuple[Point, ...]:
    return tuple(point for point, _ in groupby(points))
