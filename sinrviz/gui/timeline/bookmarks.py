"""The ribbon icons that show the user's bookmarks on the timeline's ruler."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import shortened, tooltip
from sinrviz.gui.model.runs.scale import TimeView
from sinrviz.network.bookmarks import Bookmark

#: The corners of a ribbon, in pixels from its slot on the ruler's lower edge.
_ACROSS, _DOWN = np.array([[-4.5, 4.5, 4.5, 0, -4.5], [-5, -5, 8, 4, 8]])


class Ribbons:
    """The ribbon icons of the bookmarks in the visible part of the timeline.

    The icons hang from the lower edge of the time axis. `top` is the y of that edge, in pixels.
    """

    def __init__(self, bookmarks: Sequence[Bookmark], view: TimeView, top: float) -> None:
        self._bookmarks, self._y = bookmarks, top
        #: The place of each ribbon, by the index of its bookmark.
        self._x = {
            index: float(view.x(bookmark.slot + 0.5))
            for index, bookmark in enumerate(bookmarks)
            if bookmark.slot is not None and view.start <= bookmark.slot + 0.5 <= view.stop
        }

    def paint(self, painter: QPainter, theme: Theme) -> None:
        painter.setPen(drawing.pen(theme.canvas, 1.2))
        painter.setBrush(QColor(theme.text))
        for x in self._x.values():
            painter.drawPolygon(drawing.polygon(x + _ACROSS, self._y + _DOWN))

    def at(self, point: QPointF) -> int | None:
        """Return the index of the bookmark whose ribbon icon is at `point`, or None."""
        if not _DOWN.min() <= point.y() - self._y <= _DOWN.max():
            return None
        away = {index: abs(x - point.x()) for index, x in self._x.items()}
        near = (index for index in away if away[index] <= _ACROSS.max() + 1)
        return min(near, key=away.__getitem__, default=None)

    def describe(self, index: int) -> str:
        caption = shortened(self._bookmarks[index].caption, 300)
        return tooltip(f"Bookmark {index + 1}. Click to go there.\n{caption}".strip())
