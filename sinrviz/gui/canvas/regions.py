"""Painting what lies under the links: the grid, the discs and the other regions."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen
from shapely.geometry.base import BaseGeometry

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import DASHED, DOTTED, pen
from sinrviz.gui.kit.theme import faded, fill_color
from sinrviz.network import regions
from sinrviz.protocols.goals.deliveries import Broadcast

#: Regions of their own are drawn for at most this many of the selected nodes.
MOST_SELECTED = 40


def paint_regions(painter: QPainter, scene: Scene) -> None:
    network, theme = scene.network, scene.theme
    everyone = np.arange(network.n)
    chosen = np.array(scene.selected[:MOST_SELECTED] or scene.link or (), dtype=np.int64)
    if scene.shows("grid") or (scene.display.snap and scene.on_screen):
        _grid(painter, scene)
    _shapes(painter, scene)
    if scene.shows("broadcasting"):
        fill = None if len(scene.visible) > 150 or scene.heat else faded(theme.region, 0.035)
        rim = pen(faded(theme.region, 0.33))
        circles(painter, scene, everyone, network.broadcast_range, rim, fill)
    if scene.shows("transmission"):
        rim = pen(faded(theme.region, 0.6), 1, DASHED)
        circles(painter, scene, everyone, network.transmission_range, rim)
    for node in chosen.tolist():
        if scene.shows("proximity"):
            region = regions.proximity_region(network, node)
            area(painter, scene, region, pen(theme.muted, 1.4, DOTTED), faded(theme.muted, 0.06))
        if scene.shows("zone"):
            zone = regions.one_way_zone(network, node, scene.display.zone_power)
            area(painter, scene, zone, pen(theme.one_way, 1, DASHED), faded(theme.one_way, 0.2))
    fill = faded(theme.accent, 0.06) if len(chosen) < 3 and not scene.heat else None
    circles(painter, scene, chosen, network.broadcast_range[chosen], pen(theme.accent, 1.5), fill)
    if scene.hovered is not None:
        node = np.array([scene.hovered])
        circles(painter, scene, node, network.broadcast_range[node], pen(theme.accent))
    _varying_ranges(painter, scene)
    _rings(painter, scene)


def circles(
    painter: QPainter, scene: Scene, nodes: Any, metres: Any, rim: QPen, fill: QColor | None = None
) -> None:
    """True circles: at a deep zoom, a polygon would put nodes on the wrong side of a rim."""
    view = scene.view
    x, y, radius = scene.pixels[0][nodes], scene.pixels[1][nodes], np.asarray(metres) * view.scale
    away = np.hypot(x - view.width / 2, y - view.height / 2)
    corner = math.hypot(view.width, view.height) / 2
    keep = (away - radius < corner) & (radius > 1.5) & (radius - away < corner)
    painter.setBrush(fill or drawing.NO_BRUSH)
    solid = QPen(rim)
    solid.setStyle(drawing.SOLID)
    for cx, cy, r in np.column_stack([x, y, radius])[keep].tolist():
        # Qt works out every dash of a circle, visible or not.
        painter.setPen(rim if r < 5000 else solid)
        painter.drawEllipse(QPointF(cx, cy), r, r)


def area(painter: QPainter, scene: Scene, shape: BaseGeometry, rim: QPen, fill: QColor) -> None:
    view = scene.view
    left, top = view.to_metres(-10, -10)
    right, bottom = view.to_metres(view.width + 10, view.height + 10)
    if shape.is_empty or not (left < right and bottom < top):
        return
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.OddEvenFill)
    inside = shape.intersection(shapely.box(left, bottom, right, top))
    for ring in shapely.get_rings(shapely.get_parts(inside)):
        path.addPolygon(drawing.polygon(*view.to_pixels(*shapely.get_coordinates(ring).T)))
        path.closeSubpath()
    painter.setPen(rim)
    painter.setBrush(fill)
    painter.drawPath(path)


def _grid(painter: QPainter, scene: Scene) -> None:
    view, step = scene.view, scene.view.grid_step
    x, y = view.to_pixels(round(view.x / step) * step, round(view.y / step) * step)
    gap = step * view.scale
    xs, ys = np.arange(x % gap, view.width, gap), np.arange(y % gap, view.height, gap)
    painter.setPen(pen(faded(scene.theme.border, 0.55)))
    drawing.lines(painter, xs, 0, xs, view.height)
    drawing.lines(painter, 0, ys, view.width, ys)


def _shapes(painter: QPainter, scene: Scene) -> None:
    shapes, theme = scene.shapes, scene.theme
    if shapes is None:
        return
    if shapes.coverage is not None:
        area(painter, scene, shapes.coverage, pen(faded(theme.good, 0.7)), faded(theme.good, 0.1))
        area(painter, scene, shapes.holes, pen(theme.bad, 1.4, DASHED), faded(theme.bad, 0.25))
    for rank, outline in enumerate(shapes.components):
        area(painter, scene, outline, pen(faded(theme.text, 0.5)), faded(fill_color(rank), 0.25))


def varying_broadcasts(scene: Scene) -> list[Broadcast]:
    """Of a judged variable-power run, the broadcasts under way or last made by varying nodes."""
    moment = scene.moment
    if not moment:
        return []
    nodes = scene.network.nodes
    latest = {b.node: b for b in moment.story.broadcasts if b.levels and b.start <= moment.slot}
    return [b for v, b in latest.items() if nodes[v].varies or v in scene.selected]


def _varying_ranges(painter: QPainter, scene: Scene) -> None:
    if found := varying_broadcasts(scene):
        nodes, theme = [b.node for b in found], scene.theme
        guaranteed, reached = [b.guaranteed_range for b in found], [b.reached_range for b in found]
        circles(painter, scene, nodes, guaranteed, pen(theme.good, 2), faded(theme.good, 0.08))
        circles(painter, scene, nodes, reached, pen(theme.highlight, 2, DASHED))


def _rings(painter: QPainter, scene: Scene) -> None:
    if not scene.display.rings:
        return
    (node, rings), network, theme = scene.display.rings, scene.network, scene.theme
    inner = regions.proximity_region(network, node)
    area(painter, scene, inner, pen(theme.highlight, 1.5), faded(theme.highlight, 0))
    x, y = scene.pixels[0][node], scene.pixels[1][node]
    towards = math.atan2(scene.view.height / 2 - y, scene.view.width / 2 - x + 1e-9)
    for i, share in rings.shares[:MOST_SELECTED]:
        part = share / rings.total if rings.total else 0
        shade = faded(theme.highlight, 0.04 + 0.3 * part)
        area(
            painter, scene, regions.ring(network, node, i), pen(faded(theme.highlight, 0.5)), shade
        )
        away = (i + 1.5) * network.max_range * scene.view.scale
        spot = x + away * math.cos(towards), y + away * math.sin(towards)
        if network.max_range * scene.view.scale > 20:
            drawing.text(painter, *spot, f"C{i}", theme.highlight, 12, bold=True)
    painter.setPen(pen(theme.highlight, 2.5))
    drawing.crosses(painter, *scene.view.to_pixels(*rings.point), 5)
