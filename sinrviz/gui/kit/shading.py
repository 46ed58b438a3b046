"""Filling areas so that they can be told apart: by hue, or in grey by tone and hatching."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme, faded, ink_on

_TONES = ("#e2e2e2", "#707070", "#ffffff", "#2a2a2a", "#b0b0b0")
#: Each hatching's lines, as the steps to the right that they take for a step down.
_HATCHINGS = ((), (-1,), (0,), (1,), (-1, 1))
#: The first states are the least alike. After them, every other pairing has its turn.
_FIRST = ((0, 0), (1, 0), (2, 1), (3, 0), (1, 2), (0, 4), (2, 3), (4, 0))
_SHADES = (*_FIRST, *(pair for pair in np.ndindex(5, 5) if pair not in _FIRST))
_SPACING = 4.5


def shade_of(rank: int) -> tuple[str, tuple[int, ...]]:
    tone, hatching = _SHADES[rank % len(_SHADES)]
    return _TONES[tone], _HATCHINGS[hatching]


def shade(painter: QPainter, path: QPainterPath, rank: int, alpha: float = 1) -> None:
    """The hatching is of lines, as Qt's own patterns are bitmaps in a vector file."""
    (tone, slants), box = shade_of(rank), path.boundingRect()
    painter.fillPath(path, faded(tone, alpha))
    if slants:
        painter.save()
        painter.setClipPath(path, Qt.ClipOperation.IntersectClip)
        painter.setPen(drawing.pen(faded(ink_on(tone), alpha), 0.7))
        for slant in slants:
            step, lean = _SPACING * (1 if slant else 0.7), slant * box.height()
            x = np.arange(box.left() - abs(lean), box.right() + abs(lean), step)
            drawing.lines(painter, x, box.top(), x + lean, box.bottom())
        painter.restore()
    painter.strokePath(path, drawing.pen(faded("#303030", alpha), 0.4))


def bars(
    painter: QPainter, boxes: tuple[Any, ...], color: str, rank: int, theme: Theme, alpha: float = 1
) -> None:
    """`boxes` are the x, y, widths and heights of rectangles."""
    if not theme.grey:
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(faded(color, alpha))
        drawing.rectangles(painter, *boxes)
        return
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for box in np.column_stack(np.broadcast_arrays(*boxes)).tolist():
        path.addRect(QRectF(*box))
    shade(painter, path, rank, alpha)


def plate(painter: QPainter, left: float, y: float, width: float, theme: Theme) -> None:
    """A clear ground for words that lie on hatching."""
    painter.fillRect(QRectF(left - 1.5, y - 5, width + 3, 10.5), QColor(theme.canvas))
