"""Pieces of text that have found their places on the picture, for Qt and for TikZ to draw."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme, faded


class TextBox(NamedTuple):
    """Rows of plain text that are centred in a box. The box and the size are in pixels."""

    rows: tuple[str, ...]
    box: QRectF
    size: int
    color: str

    def placed_rows(self) -> Iterator[tuple[float, float, str]]:
        """Yield the x and y of each row's centre, with its words."""
        step = self.box.height() / len(self.rows)
        for number, words in enumerate(self.rows):
            yield self.box.center().x(), self.box.top() + (number + 0.5) * step, words


def paint_text_boxes(painter: QPainter, texts: Iterable[TextBox], theme: Theme) -> None:
    """Paint each text on a plate, so that it can be read over a line."""
    for text in texts:
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(faded(theme.canvas, 0.85))
        painter.drawRoundedRect(text.box.adjusted(-1, -1, 1, 1), 3, 3)
        for x, y, words in text.placed_rows():
            drawing.text(painter, x, y, words, text.color, text.size)
