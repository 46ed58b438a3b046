"""Filling areas so that they can be told apart: by color, or by grey tone and hatching."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.theme import Theme, faded, ink_on

_TONES = ("#e2e2e2", "#707070", "#ffffff", "#2a2a2a", "#b0b0b0")
#: The slopes of each hatching's lines, as dx / dy.
_HATCHINGS = ((), (-1,), (0,), (1,), (-1, 1))
#: The most distinct (tone, hatching) pairs, which are used before all the others.
_FIRST = ((0, 0), (1, 0), (2, 1), (3, 0), (1, 2), (0, 4), (2, 3), (4, 0))
DISTINCT = len(_FIRST)
_SHADES = (*_FIRST, *(pair for pair in np.ndindex(5, 5) if pair not in _FIRST))
_SPACING = 4.5
#: Bars lower than this get no outline, which would darken them to black in print.
_LOWEST_WITH_RIM = 2
_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])


def shade_of(rank: int) -> tuple[str, tuple[int, ...]]:
    tone, hatching = _SHADES[rank % len(_SHADES)]
    return _TONES[tone], _HATCHINGS[hatching]


def shade(
    painter: QPainter, outlines: Sequence[Any], rank: int, alpha: float = 1, rim: bool = True
) -> None:
    """Fill polygons with the grey tone and hatching of the fill pattern numbered `rank`.

    Each polygon is an array of (x, y) rows. With `rim`, it also gets an outline.
    """
    (tone, slants), path = shade_of(rank), QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for outline in outlines:
        path.addPolygon(drawing.polygon(*outline.T))
        path.closeSubpath()
    painter.fillPath(path, faded(tone, alpha))
    painter.setPen(drawing.pen(faded(ink_on(tone), alpha), 0.7))
    for slant in slants:
        drawing.lines(painter, *_hatching(outlines, path.boundingRect(), slant))
    if rim:
        painter.strokePath(path, drawing.pen(faded("#303030", alpha), 0.4))


def _hatching(outlines: Sequence[Any], box: QRectF, slant: int) -> Any:
    """Return the end coordinates of hatch lines, cut to fit inside the polygons `outlines`.

    Qt cannot do this for us: its fill patterns are bitmaps, and its SVG output mishandles clipping.
    """
    step, lean = _SPACING * (1 if slant else 0.7), slant * box.height()
    x = np.arange(box.left() - abs(lean), box.right() + abs(lean), step)
    ends = np.column_stack(np.broadcast_arrays(x, box.top(), x + lean, box.bottom()))
    lines = shapely.linestrings(ends.reshape(-1, 2, 2))
    areas = shapely.make_valid([shapely.Polygon(outline) for outline in outlines])
    areas = shapely.get_parts(shapely.get_parts(areas))
    areas = areas[shapely.area(areas) > 0]
    area, line = shapely.STRtree(lines).query(areas, "intersects")
    parts = shapely.get_parts(shapely.intersection(areas[area], lines[line]))
    parts = parts[shapely.length(parts) > 0]
    tips = (shapely.get_coordinates(shapely.get_point(parts, end)) for end in (0, -1))
    return np.hstack(list(tips)).T


def bars(
    painter: QPainter, boxes: tuple[Any, ...], color: str, rank: int, theme: Theme, alpha: float = 1
) -> None:
    """Draw rectangles filled with `color`. `boxes` holds four arrays: x, y, width and height.

    The greyscale theme replaces the color with a fill pattern, and `rank` is that pattern's index.
    """
    if theme.grey:
        rows = np.column_stack(np.broadcast_arrays(*boxes))[:, None]
        rim = bool(rows[..., 3].max(initial=0) >= _LOWEST_WITH_RIM)
        shade(painter, list(rows[..., :2] + rows[..., 2:] * _CORNERS), rank, alpha, rim)
    else:
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(faded(color, alpha))
        drawing.rectangles(painter, *boxes)


def plate(painter: QPainter, left: float, y: float, width: float, theme: Theme) -> None:
    """Paint a plain box behind one line of text whose middle is at `y`, to hide any hatching."""
    painter.fillRect(QRectF(left - 1.5, y - 5, width + 3, 10.5), QColor(theme.canvas))
