"""Alignment guides, shown when a dragged node snaps to the x or y of another node."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QPainter

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.network import Network

#: Only so many of the nearest nodes count, as in a crowd some node is in line with every spot.
_NEAREST = 12
_OVERHANG = 26


def nodes_in_line(
    still: Network, moving: Sequence[int], x: float, y: float, slack: float
) -> dict[int, int]:
    """Find nodes that line up with the point (x, y), to draw alignment guides during a drag.

    Return {0: a node with the same x, 1: a node with the same y}, leaving out any not found. "The
    same" means within `slack` metres. The nodes in `moving` are ignored.
    """
    others = np.delete(np.arange(still.n), moving)
    near = others[np.argsort(np.hypot(still.x[others] - x, still.y[others] - y))[:_NEAREST]]
    offsets = np.abs(still.x[near] - x), np.abs(still.y[near] - y)
    return {
        axis: int(near[off.argmin()])
        for axis, off in enumerate(offsets)
        if off.min(initial=np.inf) <= slack
    }


def paint_guides(painter: QPainter, page: Scene, node: int, in_line: dict[int, int]) -> None:
    painter.setPen(drawing.pen(page.theme.highlight, 1.2, drawing.DASHED))
    for axis, other in in_line.items():
        x1, y1, x2, y2 = page.ends(node, other)
        if axis:
            drawing.lines(painter, min(x1, x2) - _OVERHANG, y2, max(x1, x2) + _OVERHANG, y2)
        else:
            drawing.lines(painter, x2, min(y1, y2) - _OVERHANG, x2, max(y1, y2) + _OVERHANG)
