"""Painting the lines, discs and outlines of the network's picture with Qt.

The TikZ export (`figures/tikz.py`) reuses the geometry functions here, so it draws the same shapes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QTransform
from shapely.geometry.base import BaseGeometry

from sinrviz.gui.canvas.marks import Area, Around, Discs, Drawn, Lines, Mark
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.kit.theme import Theme
from sinrviz.network import regions

#: How far a square stands off its node.
SQUARE_MARGIN = 4


def painter_of(
    layers: Iterable[Callable[[Scene], Iterable[Drawn]]],
) -> Callable[[QPainter, Scene], None]:
    return lambda painter, scene: paint(painter, scene, chain(*(of(scene) for of in layers)))


def paint(painter: QPainter, scene: Scene, items: Iterable[Drawn]) -> None:
    theme, weight = scene.theme, scene.weight
    for item in items:
        if isinstance(item, Lines):
            paint_lines(painter, item.mark, item.ends, theme, weight, scene.radius + 1.5)
        elif isinstance(item, Around):
            x, y = scene.ends(item.nodes, item.nodes)[:2]
            paint_around(painter, item.mark, x, y, theme, weight, scene.radius)
        elif isinstance(item, Discs):
            _paint_discs(painter, scene, item)
        else:
            _paint_area(painter, scene, item)


def set_pen_and_brush(painter: QPainter, mark: Mark, theme: Theme, weight: float = 1) -> None:
    painter.setPen(mark.pen(theme, weight))
    painter.setBrush(mark.brush(theme) if mark.fill else drawing.NO_BRUSH)


def paint_lines(
    painter: QPainter, mark: Mark, ends: Any, theme: Theme, weight: float, gap: float
) -> None:
    """Draw the lines `ends` = (x1, y1, x2, y2) in the drawing style `mark`.

    `weight` scales their width. Any symbol at the end, such as an arrowhead, is set back by `gap`
    pixels to leave room for the node there.
    """
    line = mark.pen(theme, weight)
    if mark.shape == "arrow":
        drawing.arrows(painter, ends, line.color(), line.widthF(), gap, line.dashPattern())
    elif mark.shape == "broad arrow":
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(line.color())
        for x, y in zip(*broad_arrows(ends, line.widthF(), gap), strict=True):
            painter.drawPolygon(drawing.polygon(x, y))
    elif mark.shape == "line" or not mark.dashes:
        painter.setPen(line)
        drawing.lines(painter, *ends)
        if mark.shape != "line":
            drawing.lines(painter, *loss_symbols(mark, ends, 0.7, gap))
    else:
        # The link underneath would show through the dashes.
        for own in (pen(theme.canvas, line.widthF()), line):
            painter.setPen(own)
            drawing.lines(painter, *ends)
        for color, width, size in ((theme.canvas, 6, 1.2), (mark.color(theme), 2.8, 1)):
            painter.setPen(pen(color, width * weight))
            drawing.lines(painter, *loss_symbols(mark, ends, weight, gap, size))


def _directions(ends: Any) -> tuple[Any, ...]:
    """Return arrays (x2, y2, dx, dy, length) for the lines `ends` = (x1, y1, x2, y2).

    (dx, dy) is each line's direction, as a unit vector.
    """
    x1, y1, x2, y2 = map(np.atleast_1d, np.broadcast_arrays(*ends))
    length = np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9)
    return x2, y2, (x2 - x1) / length, (y2 - y1) / length, length


def loss_symbols(mark: Mark, ends: Any, weight: float, gap: float, enlarged: float = 1) -> Any:
    """Return the line segments that draw a × or a bar on each lost packet's arrow.

    Args:
        mark: The drawing style, which picks the symbol.
        ends: The arrows, as four arrays (x1, y1, x2, y2). The result has this form too.
        weight: A factor for the symbol's size and for its distance from the arrow's tip.
        gap: The room to leave for the receiving node, in pixels.
        enlarged: A factor for the symbol's size only.
    """
    x, y, dx, dy, length = _directions(ends)
    back, size = np.minimum(gap + 8 * weight, length / 2), 4.6 * weight * enlarged
    x, y = x - dx * back, y - dy * back
    strokes = [(-dy * size * 1.6, dx * size * 1.6)] if mark.shape == "bar" else []
    strokes = strokes or [(size, size), (size, -size)]
    return np.hstack([(x - across, y - down, x + across, y + down) for across, down in strokes])


def broad_arrows(ends: Any, width: float, gap: float) -> tuple[Any, Any]:
    """Return the corners of thick arrows as x and y arrays, with a row for each arrow.

    `ends` is (x1, y1, x2, y2). Each arrow points from (x1, y1) towards (x2, y2). Its tip stops
    short of (x2, y2) by `gap`, or by less if the arrow is short.
    """
    x, y, dx, dy, length = (part[:, None] for part in _directions(ends))
    tip = np.minimum(gap, length / 3)
    neck = np.minimum(tip + 2.1 * width, (2 * length + tip) / 3)
    back = np.hstack([length, neck, neck, tip, neck, neck, length])
    across = width * np.array([0.5, 0.5, 1.2, 0, -1.2, -0.5, -0.5])
    return x - back * dx - across * dy, y - back * dy + across * dx


def ring_radii(mark: Mark, radius: float, theme: Theme) -> tuple[float, ...]:
    """Return the radii of the rings that highlight a node which is drawn with this `radius`.

    The highlight style `mark` has two rings if its shape is "waves", and otherwise one.
    """
    close = theme.text_size and radius > 6
    steps = (1.27, 1.5) if close else (1.45, 1.9)
    return tuple(radius * step for step in (steps if mark.shape == "waves" else steps[:1]))


def corners(mark: Mark, radius: float) -> tuple[Any, Any]:
    """Return the (x, y) offsets from a node's centre to the corners of a frame around the node.

    The frame is a square or a diamond, as `mark.shape` says. `radius` is the node's radius.
    """
    angles = np.arange(4) * np.pi / 2 + (mark.shape == "square") * np.pi / 4
    reach = (radius + min(SQUARE_MARGIN, radius / 2)) * math.sqrt(2)
    return reach * np.cos(angles), reach * np.sin(angles)


def paint_around(
    painter: QPainter, mark: Mark, x: Any, y: Any, theme: Theme, weight: float, radius: float
) -> None:
    set_pen_and_brush(painter, mark, theme, weight)
    places = [QPointF(*place) for place in np.column_stack([x, y]).tolist()]
    if mark.shape in ("square", "diamond"):
        outline = drawing.polygon(*corners(mark, radius))
        for at in places:
            painter.drawPolygon(outline.translated(at))
        return
    line = painter.pen()
    line.setWidthF(max(line.widthF(), 1))
    for size in ring_radii(mark, radius, theme):
        painter.setPen(line)
        for at in places:
            painter.drawEllipse(at, size, size)
        color = line.color()
        color.setAlphaF(color.alphaF() / 2)
        line.setColor(color)


def split_discs_by_size(scene: Scene, discs: Discs) -> tuple[Any, list[Area]]:
    """Return two groups of visible discs: ordinary ones, and those larger than the view.

    Ordinary discs are rows of (x, y, radius) in pixels. Large discs are polygons, which can be
    clipped. Unclipped, Qt would compute every dash of their outlines, even off screen.
    """
    mark, nodes, metres = discs
    radius, (away, corner) = metres * scene.view.scale, scene.from_centre(nodes)
    keep = (away - radius < corner) & (radius > 1.5) & (radius - away < corner)
    large = radius > 2 * corner
    return np.column_stack([*scene.ends(nodes, nodes)[:2], radius])[keep & ~large], [
        Area(mark, regions.disc(scene.network, node, reach, scene.tolerance))
        for node, reach in zip(nodes[keep & large], metres[keep & large], strict=True)
    ]


def _paint_discs(painter: QPainter, scene: Scene, discs: Discs) -> None:
    """Draw discs as polygons with enough sides to look round at this zoom."""
    small, large = split_discs_by_size(scene, discs)
    paint(painter, scene, large)
    _set_outline_style(painter, scene, discs.mark)
    for x, y, radius in small.tolist():
        outline = _unit_disc(regions.quarter_segments(radius / scene.view.scale, scene.tolerance))
        painter.drawPath(QTransform(radius, 0, 0, radius, x, y).map(outline))


def _set_outline_style(painter: QPainter, scene: Scene, mark: Mark) -> None:
    """Set the painter's pen and brush to the drawing style `mark`, with bevel joins.

    Bevel joins make a PDF smaller and quicker to write.
    """
    set_pen_and_brush(painter, mark, scene.theme, scene.weight)
    rim = painter.pen()
    rim.setJoinStyle(Qt.PenJoinStyle.BevelJoin)
    painter.setPen(rim)


def outlines(scene: Scene, shape: BaseGeometry) -> list[Any]:
    """Clip a shape to the view, and return each ring or line as x and y arrays in pixels."""
    if is_line(shape):
        parts = shapely.get_parts(shapely.clip_by_rect(shape, *scene.bounds))
    elif isinstance(shape, shapely.Polygon) and _is_plain_and_in_view(scene, shape):
        parts = [shape]
    else:
        frame = shapely.box(*scene.bounds)
        inside = shape if frame.contains(shape) else shape & frame
        parts = shapely.get_rings(shapely.get_parts(inside))
    return [scene.view.to_pixels(*shapely.get_coordinates(part).T) for part in parts]


def _is_plain_and_in_view(scene: Scene, shape: shapely.Polygon) -> bool:
    """Return whether a polygon has no holes and lies wholly inside the view."""
    (left, bottom, right, top), (x1, y1, x2, y2) = scene.bounds, shape.bounds
    is_inside = left <= x1 and bottom <= y1 and x2 <= right and y2 <= top
    return is_inside and not shapely.get_num_interior_rings(shape)


def is_line(shape: BaseGeometry) -> bool:
    return bool(shapely.get_dimensions(shape) == 1)


def _paint_area(painter: QPainter, scene: Scene, area: Area) -> None:
    _set_outline_style(painter, scene, area.mark)
    painter.drawPath(_path(outlines(scene, area.shape)))


def _path(parts: Iterable[Any]) -> QPainterPath:
    path = QPainterPath()
    for x, y in parts:
        path.addPath(pg.arrayToQPath(x, y, finiteCheck=False))
    return path


@cache
def _unit_disc(quarter_segments: int) -> QPainterPath:
    disc = shapely.Point(0, 0).buffer(1, quad_segs=quarter_segments)
    return _path([shapely.get_coordinates(disc).T])
