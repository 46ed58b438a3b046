"""What the stage asks of a layer, and the layer that is a plain painting function."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit.painted import Painted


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
