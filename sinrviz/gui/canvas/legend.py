"""The foot of the picture: a legend of what is in it, and a scale bar."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from sinrviz.gui.canvas.layer import Painted, keep_pixels
from sinrviz.gui.canvas.legend_entries import DISPENSABLE, entries_of
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import LEGEND_ROW, Entry, pen
from sinrviz.gui.kit.theme import faded
from sinrviz.gui.kit.wording import metres

_SCALE_ROOM = 130
#: Where text has a size in points, the legend takes at most this share of the figure.
_LARGEST_SHARE = 0.2
#: The same on a screen, where enlarged text could crowd out the network.
_LARGEST_ON_SCREEN = 0.3


def footer_height(scene: Scene, entries: list[Entry] | None = None) -> float:
    if not scene.shows("legend"):
        return 0
    entries = shown_entries(scene.page) if entries is None else entries
    if scene.theme.text_size:
        return drawing.legend_height(entries, scene.view.width - 4, scene.theme)
    rows = drawing.legend_rows(entries, scene.page.view.width - _SCALE_ROOM)
    return (max(len(rows), 1) * LEGEND_ROW + 10) * scene.magnification


def shown_entries(scene: Scene) -> list[Entry]:
    """Those that find room. On paper, the scale bar is the last of them."""
    entries = entries_of(scene)
    if not (scene.theme.text_size or scene.on_screen):
        return entries
    scale = [] if scene.on_screen else [_scale_entry(scene)]
    room = (_LARGEST_ON_SCREEN if scene.on_screen else _LARGEST_SHARE) * scene.view.height
    for spared in range(len(DISPENSABLE) + 1):
        kept = [entry for entry in entries if entry[2] not in DISPENSABLE[:spared]] + scale
        if footer_height(scene, kept) <= room:
            return kept
    return scale


def scale_length(scene: Scene) -> float:
    """The metres of the scale bar."""
    return drawing.round_step((14 if scene.theme.text_size else 40) / scene.view.scale)


def _scale_entry(scene: Scene) -> Entry:
    length = scale_length(scene)
    half = length * scene.view.scale / 2

    def sample(painter: QPainter, at: QPointF) -> None:
        painter.setPen(pen(scene.theme.text))
        x, y = at.x() + half * np.array([-1, -1, 1, 1]), at.y() + np.array([-2, 2, 2, -2])
        painter.drawPolyline(drawing.polygon(x, y))

    return sample, 2 * half, metres(length)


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
        view, self._entries = scene.view, shown_entries(scene)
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
        painter.fillRect(area, faded(theme.canvas, 1 if theme.text_size else 0.92))
        margins = (2, 0, -2, 0) if theme.text_size else (10, 5, 10 - _SCALE_ROOM, 0)
        drawing.legend(painter, self._entries, area.adjusted(*margins), theme)


def paint_scale_bar(painter: QPainter, scene: Scene) -> None:
    if not scene.shows("legend") or scene.theme.text_size:
        return
    view, theme = scene.view, scene.theme
    length = scale_length(scene)
    right, y = view.width - 12, view.height - 9
    left = right - length * view.scale
    painter.setPen(pen(theme.text, 1.3))
    painter.drawPolyline(drawing.polygon([left, left, right, right], [y - 5, y, y, y - 5]))
    drawing.text(painter, (left + right) / 2, y - 10, metres(length), theme.text, 11)
