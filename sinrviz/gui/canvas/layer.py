"""What the stage asks of a layer, and the layer that is a plain painting function."""

from __future__ import annotations

from collections.abc import Callable

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem

from sinrviz.gui.canvas.scene import Scene


class Layer:
    """Mixed into a pyqtgraph item. Its coordinates are the pixels of the scene that filled it."""

    def content(self, scene: Scene) -> object:
        """All that `fill` depends on. While that stays equal, the item is only panned.

        With None, it is filled for every frame.
        """
        return None

    def fill(self, scene: Scene) -> None:
        """Hand the item what it is to show."""
        raise NotImplementedError


def keep_pixels(item: QGraphicsItem, keep: bool) -> None:
    """Let Qt copy the item's last picture until it is updated. Figures must never ask for this."""
    modes = QGraphicsItem.CacheMode
    mode = modes.DeviceCoordinateCache if keep else modes.NoCache
    if item.cacheMode() != mode:
        item.setCacheMode(mode)


class Painted(Layer, pg.GraphicsObject):
    """Many arrows, outlines or words in one item: a stock item for each would be too slow."""

    def __init__(self, draw: Callable[[QPainter, Scene], None]) -> None:
        super().__init__()
        self._draw = draw
        self._shown: Scene | None = None
        self._area = QRectF()

    def fill(self, scene: Scene) -> None:
        self.cover(scene, QRectF(0, 0, scene.view.width, scene.view.height))

    def cover(self, scene: Scene, area: QRectF) -> None:
        if area != self._area:
            self.prepareGeometryChange()
        self._shown, self._area = scene, area

    def boundingRect(self) -> QRectF:
        return self._area

    def paint(self, painter: QPainter, *_: object) -> None:
        if self._shown:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, not self._shown.draft_quality)
            self._draw(painter, self._shown)
