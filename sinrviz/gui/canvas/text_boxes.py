"""Boxes of text positioned on the network's picture, ready to draw with Qt or TikZ."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sinrviz.gui.canvas.legend import footer_height
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme, faded

#: The steps in pixels, the shortest first, by which a box may move to get off a node.
_STEPS = np.r_[0, np.outer(np.arange(3, 91, 3), np.exp(0.25j * np.pi * np.arange(-2, 6))).ravel()]


class TextBox(NamedTuple):
    """Lines of plain text, centred in a box. `box` and the font `size` are in pixels."""

    rows: tuple[str, ...]
    box: QRectF
    size: int
    color: str

    def placed_rows(self) -> Iterator[tuple[float, float, str]]:
        """Yield (x, y, text) for each line of text, where x and y are the line's centre."""
        step = self.box.height() / len(self.rows)
        for number, words in enumerate(self.rows):
            yield self.box.center().x(), self.box.top() + (number + 0.5) * step, words

    def paint(self, painter: QPainter) -> None:
        for x, y, words in self.placed_rows():
            drawing.text(painter, x, y, words, self.color, self.size)


def clear_of_nodes(scene: Scene, x: float, y: float, across: float, down: float) -> QRectF:
    """Return a box centred near (x, y), shifted to cover as few nodes as possible.

    The box stays within the picture. `across` and `down` are half its width and half its height.
    """
    foot = scene.view.height - footer_height(scene)
    xs = np.clip(x + _STEPS.real, across + 2, scene.view.width - across - 2)
    ys = np.maximum(np.minimum(y + _STEPS.imag, foot - down - 2), down + 2)
    node_x, node_y = scene.ends(scene.visible, scene.visible)[:2]
    wide, high = across + scene.radius + 3, down + scene.radius + 3
    near = (np.abs(node_x - xs[0]) < wide + 90) & (np.abs(node_y - ys[0]) < high + 90)
    covers = (np.abs(node_x[near, None] - xs) < wide) & (np.abs(node_y[near, None] - ys) < high)
    best = np.argmin(covers.sum(axis=0))
    return QRectF(xs[best] - across, ys[best] - down, 2 * across, 2 * down)


def paint_text_boxes(painter: QPainter, texts: Iterable[TextBox], theme: Theme) -> None:
    """Paint each text on a nearly opaque background, so that lines behind it do not obscure it."""
    for text in texts:
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(faded(theme.canvas, 0.92))
        painter.drawRoundedRect(text.box.adjusted(-1, -1, 1, 1), 3, 3)
        text.paint(painter)
