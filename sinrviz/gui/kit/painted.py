"""A Qt graphics item that takes a paint callback, so that it needs no subclass."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sinrviz.gui.kit import drawing


class Painted(pg.GraphicsObject):
    """A single graphics item that draws many shapes or texts by calling a function.

    A separate Qt item for each shape would be too slow.
    """

    def __init__(self, parent: Any = None, z: float = 0) -> None:
        super().__init__()
        self._bounds = QRectF()
        self._draw: Callable[[QPainter], object] = lambda painter: None
        self.setParentItem(parent)
        self.setZValue(z)

    def set_drawing(self, bounds: QRectF, draw: Callable[[QPainter], object]) -> None:
        """Set the item's bounds and the function that draws it, without asking for a repaint.

        Any pixels of the item that Qt has cached stay in use.
        """
        if bounds != self._bounds:
            self.prepareGeometryChange()
        self._bounds, self._draw = bounds, draw

    def display(self, bounds: QRectF, draw: Callable[[QPainter], object]) -> None:
        """Set the item's bounds and the function that draws it, and ask Qt to repaint it."""
        self.set_drawing(bounds, draw)
        self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        drawing.reset_svg_clip(painter)
        self._draw(painter)
