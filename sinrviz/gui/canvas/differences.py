"""Marks on the nodes that are otherwise in the run that this one is held against."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme
from sinrviz.network.radio import Ints

#: How far a square stands off its node.
MARGIN = 4


def differing_in_view(scene: Scene) -> Ints:
    return scene.seen(scene.differing)


def paint_squares(painter: QPainter, x: Any, y: Any, half: float, theme: Theme) -> None:
    painter.setPen(drawing.pen(theme.bad, 1.6))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    drawing.rectangles(painter, x - half, y - half, 2 * half, 2 * half)


def paint_differences(painter: QPainter, scene: Scene) -> None:
    if scene.differing:
        nodes, (x, y) = differing_in_view(scene), scene.pixels
        paint_squares(painter, x[nodes], y[nodes], scene.radius + MARGIN, scene.theme)
