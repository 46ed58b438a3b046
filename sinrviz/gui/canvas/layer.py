"""The interface of a canvas layer, and a layer that wraps a painting function."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit.painted import Painted


class Layer:
    """A mixin for a pyqtgraph item that shows part of a scene, in that scene's pixels."""

    def content(self, scene: Scene) -> object:
        """Return a cache key of all that `fill` depends on, or None to fill in every frame.

        While the key stays equal, the item is only panned.
        """
        return None

    def fill(self, scene: Scene) -> None:
        """Update the item to show this scene."""
        raise NotImplementedError


def set_pixmap_cache(item: QGraphicsItem, keep: bool) -> None:
    """Turn Qt's pixmap cache for an item on or off. It must stay off in figures."""
    modes = QGraphicsItem.CacheMode
    mode = modes.DeviceCoordinateCache if keep else modes.NoCache
    if item.cacheMode() != mode:
        item.setCacheMode(mode)


class PaintedLayer(Layer, Painted):
    """A layer that is drawn by a function of the painter and the scene."""

    def __init__(self, draw: Callable[[QPainter, Scene], None]) -> None:
        super().__init__()
        self._draw_scene = draw
        self._shown: Scene | None = None

    def fill(self, scene: Scene) -> None:
        self.cover(scene, QRectF(0, 0, scene.view.width, scene.view.height))

    def cover(self, scene: Scene, area: QRectF) -> None:
        self._shown = scene
        self.set_drawing(area, self._draw_shown)

    def _draw_shown(self, painter: QPainter) -> None:
        if self._shown:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, not self._shown.draft_quality)
            self._draw_scene(painter, self._shown)
