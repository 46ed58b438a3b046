"""Marks on the nodes that are otherwise in the run that this one is held against."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing


def paint_differences(painter: QPainter, scene: Scene) -> None:
    if not scene.differing:
        return
    nodes, half = np.intersect1d(scene.differing, scene.visible), scene.radius + 5
    x, y = scene.pixels
    painter.setPen(drawing.pen(scene.theme.bad, 1.6))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    drawing.rectangles(painter, x[nodes] - half, y[nodes] - half, 2 * half, 2 * half)
