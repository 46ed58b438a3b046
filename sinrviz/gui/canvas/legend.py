"""The foot of the picture: a legend of what is in it, and a scale bar."""

from __future__ import annotations

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sinrviz.gui.canvas.layer import Painted, keep_pixels
from sinrviz.gui.canvas.legend_entries import entries_of
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import LEGEND_ROW, Entry, pen
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.kit.wording import metres

_SCALE_ROOM = 130


def footer_height(scene: Scene, entries: list[Entry] | None = None) -> float:
    if not scene.shows("legend"):
        return 0
    entries = entries_of(scene.page) if entries is None else entries
    rows = drawing.legend_rows(entries, scene.page.view.width - _SCALE_ROOM)
    return (max(len(rows), 1) * LEGEND_ROW + 10) * scene.magnification


class Legend(Painted):
    """It is slow to draw and seldom changes, so the screen keeps its pixels."""

    def __init__(self) -> None:
        super().__init__(self._paint)
        self._entries: list[Entry] = []
        self._drawn: object = None

    def fill(self, scene: Scene) -> None:
        self.setVisible(scene.shows("legend"))
        if not scene.shows("legend"):
            return
        view, self._entries = scene.view, entries_of(scene)
        height = footer_height(scene, self._entries)
        self.cover(scene, QRectF(0, view.height - height, view.width, height))
        keep_pixels(self, scene.on_screen)
        # A sample may be another under the same words, so it is told by what it was made with.
        samples = [(getattr(sample, "keywords", None), *rest) for sample, *rest in self._entries]
        drawn = samples, scene.network.model, scene.theme
        if drawn != self._drawn:
            self._drawn = drawn
            self.update()

    def _paint(self, painter: QPainter, scene: Scene) -> None:
        area, theme = self.boundingRect(), scene.theme
        painter.fillRect(area, faded(theme.canvas, 0.92))
        drawing.legend(painter, self._entries, area.adjusted(10, 5, 10 - _SCALE_ROOM, 0), theme)


def paint_scale_bar(painter: QPainter, scene: Scene) -> None:
    if not scene.shows("legend"):
        return
    view, theme = scene.view, scene.theme
    length = drawing.round_step(40 / view.scale)
    right, y = view.width - 12, view.height - 9
    left = right - length * view.scale
    painter.setPen(pen(theme.text, 1.3))
    painter.drawPolyline(drawing.polygon([left, left, right, right], [y - 5, y, y, y - 5]))
    drawing.text(painter, (left + right) / 2, y - 10, metres(length), theme.text, 11)
