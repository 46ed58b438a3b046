"""Keeping the canvases of two compared runs in sync: same pan, zoom and selected nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from sinrviz.gui.canvas.viewport import Viewport
from sinrviz.gui.pair.side import Side

#: If one view of both would show a network smaller than this share, each starts with its own.
_LEAST_SHARE = 0.4


class Views(QObject):
    def __init__(self, parent: QObject, sides: Sequence[Side]) -> None:
        super().__init__(parent)
        self._canvases = [side.canvas for side in sides]
        self.linked = self._fitted = True
        for side, other in zip(sides, reversed(sides), strict=True):
            side.canvas.view_moved.connect(partial(self._moved, side, other))
            side.canvas.resized.connect(self.refit)
            selection = side.viewing.selection
            selection.changed.connect(partial(other.viewing.selection.match, selection))

    def can_share_view(self) -> bool:
        """Return whether one pan and zoom can show both networks and leave neither too small."""
        views = [Viewport.fitting(c.run_view.network, 600, 400, True) for c in self._canvases]
        return _covering(views).scale >= _LEAST_SHARE * max(view.scale for view in views)

    def link(self, linked: bool) -> None:
        self.linked = linked
        self.fit()

    def fit(self) -> None:
        self._fitted = True
        for canvas in self._canvases:
            canvas.fit()
        if self.linked:
            both = _covering([canvas.view for canvas in self._canvases])
            for canvas in self._canvases:
                canvas.adopt_view(both)

    def refit(self) -> None:
        """Zoom both canvases to fit their networks, unless the user has panned or zoomed."""
        if self._fitted:
            self.fit()

    def _moved(self, side: Side, other: Side) -> None:
        self._fitted = False
        if self.linked:
            other.canvas.adopt_view(side.canvas.view)


def _covering(views: Sequence[Viewport]) -> Viewport:
    """Return a viewport that shows everything that any of `views` shows.

    It has the first view's size in pixels.
    """
    corners = [view.to_metres(k * view.width, k * view.height) for view in views for k in (0, 1)]
    (left, *_, right), (bottom, *_, top) = map(sorted, zip(*corners, strict=True))
    first = views[0]
    scale = 1 / max((right - left) / first.width, (top - bottom) / first.height, 1e-30)
    return replace(first, x=(left + right) / 2, y=(bottom + top) / 2, scale=scale)
