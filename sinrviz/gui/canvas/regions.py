"""Painting what lies under the links: the grid, the discs and the other regions."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QTransform
from shapely.geometry.base import BaseGeometry

from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import DASHED, DOTTED, pen
from sinrviz.gui.kit.theme import faded, fill_color
from sinrviz.network import regions
from sinrviz.protocols.goals.deliveries import Broadcast

#: Regions of their own are drawn for at most this many of the selected nodes.
MOST_SELECTED = 40
#: With ranges of more pixels, the corners of the whole network's coverage would show.
_CLOSE_UP = 1000


def paint_regions(painter: QPainter, scene: Scene) -> None:
    network, theme = scene.network, scene.theme
    everyone = np.arange(network.n)
    chosen = np.array(scene.selected[:MOST_SELECTED] or scene.link or (), dtype=np.int64)
    if scene.shows("grid") or (scene.display.snap and scene.on_screen):
        _grid(painter, scene)
    _shapes(painter, scene)
    if scene.shows("broadcasting"):
        bare = len(scene.visible) > 150 or scene.heat or theme.grey
        fill = None if bare else faded(theme.region, 0.035)
        rim = pen(faded(theme.region, 0.33))
        circles(painter, scene, everyone, network.broadcast_range, rim, fill)
    if scene.shows("transmission"):
        rim = pen(faded(theme.region, 0.6), 1, DASHED)
        circles(painter, scene, everyone, network.transmission_range, rim)
    for node in chosen.tolist():
        if scene.shows("proximity"):
            region = regions.proximity_region(network, node, _tolerance(scene))
            area(painter, scene, region, pen(theme.muted, 1.4, DOTTED), faded(theme.muted, 0.06))
        if scene.shows("zone"):
            zone = regions.one_way_zone(network, node, scene.display.zone_power, _tolerance(scene))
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
    """Discs around nodes, with as many sides as it takes to look round at this zoom."""
    view, nodes, metres = scene.view, np.asarray(nodes, np.int64), np.asarray(metres, float)
    x, y, radius = scene.pixels[0][nodes], scene.pixels[1][nodes], metres * view.scale
    away, corner = _from_centre(scene, nodes)
    keep = (away - radius < corner) & (radius > 1.5) & (radius - away < corner)
    # Qt works out every dash of an outline, visible or not, so large ones are cut to the view.
    large, tolerance = radius > 2 * corner, _tolerance(scene)
    for node, reach in zip(nodes[keep & large], metres[keep & large], strict=True):
        area(painter, scene, regions.disc(scene.network, node, reach, tolerance), rim, fill)
    # Rounding so many flat corners would only cost time, and room in a PDF.
    rim = QPen(rim)
    rim.setJoinStyle(Qt.PenJoinStyle.BevelJoin)
    painter.setPen(rim)
    painter.setBrush(fill or drawing.NO_BRUSH)
    for cx, cy, r in np.column_stack([x, y, radius])[keep & ~large].tolist():
        outline = _unit_disc(regions.quarter_segments(r / view.scale, tolerance))
        painter.drawPath(QTransform(r, 0, 0, r, cx, cy).map(outline))


def area(
    painter: QPainter, scene: Scene, shape: BaseGeometry, rim: QPen, fill: QColor | None
) -> None:
    inside = shape.intersection(_window(scene))
    painter.setPen(rim)
    painter.setBrush(fill or drawing.NO_BRUSH)
    painter.drawPath(_path(shapely.transform(inside, scene.view.to_pixels, interleaved=False)))


def _path(shape: BaseGeometry) -> QPainterPath:
    path = QPainterPath()
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        path.addPath(pg.arrayToQPath(*shapely.get_coordinates(ring).T, finiteCheck=False))
    return path


@cache
def _unit_disc(quarter_segments: int) -> QPainterPath:
    return _path(shapely.Point(0, 0).buffer(1, quad_segs=quarter_segments))


def _tolerance(scene: Scene) -> float:
    """In metres, an error too small to see. A figure may be enlarged later."""
    return (0.1 if scene.on_screen else 0.04) / scene.view.scale


def _window(scene: Scene) -> BaseGeometry:
    """The view in metres, with a margin that hides the rims of what is cut to it."""
    view = scene.view
    return shapely.box(
        *view.to_metres(-10, view.height + 10), *view.to_metres(view.width + 10, -10)
    )


def _from_centre(scene: Scene, nodes: Any) -> tuple[Any, float]:
    """In pixels, how far these nodes are from the view's centre, and how far its corners are."""
    (x, y), across, down = scene.pixels, scene.view.width / 2, scene.view.height / 2
    return np.hypot(x[nodes] - across, y[nodes] - down), math.hypot(across, down)


def _grid(painter: QPainter, scene: Scene) -> None:
    view = scene.view
    step = replace(view, scale=view.scale * scene.stretch).grid_step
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
        covered, holes = shapes.coverage, shapes.holes
        if scene.network.max_range * scene.view.scale > _CLOSE_UP:
            covered, holes = _close_up(scene, holes)
        area(painter, scene, covered, pen(faded(theme.good, 0.7)), faded(theme.good, 0.1))
        area(painter, scene, holes, pen(theme.bad, 1.4, DASHED), faded(theme.bad, 0.25))
    for rank, outline in enumerate(shapes.components):
        area(
            painter,
            scene,
            outline,
            pen(faded(theme.text, 0.5)),
            faded(theme.tone(fill_color(rank)), 0.25),
        )


def _close_up(scene: Scene, holes: BaseGeometry) -> tuple[BaseGeometry, BaseGeometry]:
    """The coverage and its holes within the view, from finer discs."""
    network, window = scene.network, _window(scene)
    away, corner = _from_centre(scene, slice(None))
    beyond = away - network.broadcast_range * scene.view.scale
    if beyond.min() < -corner:
        return window, shapely.Polygon()
    discs = [
        regions.disc(network, node, network.broadcast_range[node], _tolerance(scene)) & window
        for node in np.flatnonzero(beyond < corner).tolist()
    ]
    covered = shapely.union_all(discs)
    gaps = shapely.get_parts(window - covered)
    return covered, shapely.union_all(gaps[shapely.intersects(holes, gaps)])


@once_per_scene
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
    inner = regions.proximity_region(network, node, _tolerance(scene))
    area(painter, scene, inner, pen(theme.highlight, 1.5), faded(theme.highlight, 0))
    x, y = scene.pixels[0][node], scene.pixels[1][node]
    towards = math.atan2(scene.view.height / 2 - y, scene.view.width / 2 - x + 1e-9)
    distance, corner = _from_centre(scene, node)
    width = network.max_range * scene.view.scale
    for i, share in rings.shares[:MOST_SELECTED]:
        away = (i + 1.5) * width
        if abs(away - distance) > corner + width / 2:
            continue
        part = share / rings.total if rings.total else 0
        shade = faded(theme.highlight, 0.04 + 0.3 * part)
        ring = regions.ring(network, node, i, _tolerance(scene))
        area(painter, scene, ring, pen(faded(theme.highlight, 0.5)), shade)
        spot = x + away * math.cos(towards), y + away * math.sin(towards)
        if width > 20:
            drawing.text(painter, *spot, f"C{i}", theme.highlight, theme.size(12), bold=True)
    painter.setPen(pen(theme.highlight, 2.5))
    drawing.crosses(painter, *scene.view.to_pixels(*rings.point), 5)
