"""Base classes for the layers from which the canvas's picture of the network is built up."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit.painted import Painted


class Layer:
    """A mixin for a pyqtgraph item that draws one layer of the canvas, such as the links.

    The item is given a `Scene`, which holds all the data for one frame, and works in pixels.
    """

    def content(self, scene: Scene) -> object:
        """Return a cache key for the parts of `scene` that this layer draws.

        The layer is rebuilt only when the key changes. Return None to have the layer rebuilt in
        every frame.
        """
        return None

    def fill(self, scene: Scene) -> None:
        """Rebuild this layer's drawing from `scene`, the data for the current frame."""
        raise NotImplementedError


def set_pixmap_cache(item: QGraphicsItem, keep: bool) -> None:
    """Turn Qt's pixmap cache for an item on or off, as `keep` says.

    Keep it off when exporting a figure, or the item would be exported as a bitmap.
    """
    modes = QGraphicsItem.CacheMode
    mode = modes.DeviceCoordinateCache if keep else modes.NoCache
    if item.cacheMode() != mode:
        item.setCacheMode(mode)


class PaintedLayer(Layer, Painted):
    """A canvas layer that paints itself by calling a given function, `draw(painter, scene)`."""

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
