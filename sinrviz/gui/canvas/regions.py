"""Drawing the background of the network view: the grid, nodes' ranges and other areas."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from PySide6.QtGui import QPainter
from shapely.geometry.base import BaseGeometry

from sinrviz.gui.canvas import marks
from sinrviz.gui.canvas.marks import Area, Discs, Drawn, Lines, Mark
from sinrviz.gui.canvas.painting import paint
from sinrviz.gui.canvas.scene import Scene, cached_marks
from sinrviz.gui.canvas.wall_regions import regions_among_walls
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.kit.theme import fill_color
from sinrviz.gui.kit.wording import watts
from sinrviz.gui.model.display import has_regions
from sinrviz.network import regions

#: Regions of their own are drawn for at most this many of the selected nodes.
MOST_SELECTED = 40
#: Above this range in pixels, the precomputed coverage would look angular.
_CLOSE_UP = 1000
#: Of more regions among walls in view, the screen draws only a sample.
_MOST_AMONG_WALLS = 600


@cached_marks
def regions_of(scene: Scene) -> Iterator[Drawn]:
    network, everyone = scene.network, np.arange(scene.network.n)
    chosen = np.array(scene.selected[:MOST_SELECTED] or scene.link or (), dtype=np.int64)
    if scene.shows("grid") or (scene.display.snap and scene.on_screen):
        yield _grid(scene)
    yield from _shapes(scene)
    if scene.shows("broadcasting"):
        unfilled = len(scene.visible) > 150 or scene.heat or scene.theme.grey
        yield from ranges(
            scene, marks.RANGE.filled(not unfilled), everyone, network.broadcast_range
        )
    if scene.shows("transmission"):
        yield from ranges(scene, marks.TRANSMISSION, everyone, network.transmission_range)
    for node in chosen.tolist():
        if scene.shows("proximity"):
            yield Area(marks.PROXIMITY, regions.proximity_region(network, node, scene.tolerance))
        if scene.shows("zone"):
            yield from _zone(scene, node)
    mark = marks.SELECTED_RANGE.filled(len(chosen) < 3 and not scene.heat)
    yield from ranges(scene, mark, chosen, network.broadcast_range[chosen])
    if scene.hovered is not None:
        nodes = [scene.hovered]
        yield from ranges(scene, marks.HOVERED_RANGE, nodes, network.broadcast_range[nodes])
    yield from _varying_ranges(scene)


def ranges(scene: Scene, mark: Mark, nodes: Any, metres: Any) -> Iterator[Drawn]:
    """Yield shapes, in the style `mark`, for the areas that the signals of `nodes` reach.

    `metres` holds each node's range. Nothing is yielded if geometry alone does not decide who is
    reached, as with measured gains or random shadowing.
    """
    network, nodes, metres = scene.network, np.asarray(nodes, np.int64), np.asarray(metres, float)
    if network.gain.is_open_plane:
        yield Discs(mark, nodes, metres)
    elif has_regions(network):
        away, corner = scene.from_centre(nodes)
        near = away - metres * scene.view.scale < corner
        if scene.on_screen:
            near &= nodes % (np.count_nonzero(near) // _MOST_AMONG_WALLS + 1) == 0
        for shape in regions_among_walls(scene, nodes[near].tolist(), metres[near].tolist()):
            yield Area(mark, shape)


def _zone(scene: Scene, node: int) -> Iterator[Area]:
    network, power = scene.network, scene.display.zone_power
    mark = replace(marks.ZONE, words=f"{marks.ZONE.words} for {watts(power)}")
    if network.walls:
        for shape in regions_among_walls(scene, [node], [network.broadcast_range[node]], power):
            yield Area(mark, shape)
    else:
        yield Area(mark, regions.one_way_zone(network, node, power, scene.tolerance))


def _grid(scene: Scene) -> Lines:
    view = scene.view
    step = replace(view, scale=view.scale * scene.stretch).grid_step
    if fixed := scene.display.grid_step:
        # Where its lines would merge, only every second, fifth or tenth is drawn.
        step = fixed * max(1, drawing.round_step(step / 4 / fixed))
    x, y = view.to_pixels(round(view.x / step) * step, round(view.y / step) * step)
    gap = step * view.scale
    upright = [(at, 0, at, view.height) for at in np.arange(x % gap, view.width, gap)]
    level = [(0, at, view.width, at) for at in np.arange(y % gap, view.height, gap)]
    return Lines(marks.GRID, np.reshape(upright + level, (-1, 4)).T)


def _shapes(scene: Scene) -> Iterator[Area]:
    if (shapes := scene.shapes) is None:
        return
    if shapes.coverage is not None and shapes.holes is not None:
        covered, holes = shapes.coverage, shapes.holes
        if (
            scene.network.gain.is_open_plane
            and scene.network.max_range * scene.view.scale > _CLOSE_UP
        ):
            covered, holes = _coverage_in_view(scene, holes)
        yield Area(marks.COVERED, covered)
        yield Area(marks.HOLE, holes)
    for rank, outline in enumerate(shapes.components):
        yield Area(replace(marks.COMPONENT, tint=fill_color(rank)), outline)


def _coverage_in_view(scene: Scene, holes: BaseGeometry) -> tuple[BaseGeometry, BaseGeometry]:
    """Return smooth outlines of the covered area and of its holes, for a close-up view.

    The covered area is within range of some node, and a hole is an uncovered patch inside it. Both
    are cut to the view. `holes` is a coarse outline of the whole network's holes, which this
    function refines.
    """
    network, frame = scene.network, shapely.box(*scene.bounds)
    away, corner = scene.from_centre(slice(None))
    beyond = away - network.broadcast_range * scene.view.scale
    if beyond.min() < -corner:
        return frame, shapely.Polygon()
    discs = [
        regions.disc(network, node, network.broadcast_range[node], scene.tolerance) & frame
        for node in np.flatnonzero(beyond < corner).tolist()
    ]
    covered = shapely.union_all(discs)
    gaps = shapely.get_parts(frame - covered)
    # From the view alone, a hole cannot be told from the open space around the network.
    return covered, shapely.union_all(gaps[shapely.intersects(holes, gaps)])


def _varying_ranges(scene: Scene) -> Iterator[Drawn]:
    """Yield outlines that let the user see whether broadcasts reached as far as they should.

    A node that is selected, or whose power varies, gets two outlines for its latest broadcast:
    the range within which everyone should have heard it, and the range within which everyone did.
    """
    if not (moment := scene.moment):
        return
    latest = {b.node: b for b in moment.story.broadcasts if b.levels and b.start <= moment.slot}
    found = [b for v, b in latest.items() if scene.network.nodes[v].varies or v in scene.selected]
    nodes = [b.node for b in found]
    yield from ranges(scene, marks.GUARANTEED, nodes, [b.guaranteed_range for b in found])
    yield from ranges(scene, marks.REACHED, nodes, [b.reached_range for b in found])


def paint_rings(painter: QPainter, scene: Scene) -> None:
    if not scene.display.rings:
        return
    (node, rings), network, theme = scene.display.rings, scene.network, scene.theme
    inner = regions.proximity_region(network, node, scene.tolerance)
    paint(painter, scene, [Area(replace(marks.RING, width=1.5, opacity=1, fill=0), inner)])
    x, y = scene.pixels[0][node], scene.pixels[1][node]
    towards = math.atan2(scene.view.height / 2 - y, scene.view.width / 2 - x + 1e-9)
    distance, corner = scene.from_centre(node)
    width = network.max_range * scene.view.scale
    for i, share in rings.shares[:MOST_SELECTED]:
        away = (i + 1.5) * width
        if abs(away - distance) > corner + width / 2:
            continue
        mark = replace(marks.RING, fill=0.04 + 0.3 * (share / rings.total if rings.total else 0))
        paint(painter, scene, [Area(mark, regions.ring(network, node, i, scene.tolerance))])
        spot = x + away * math.cos(towards), y + away * math.sin(towards)
        if width > 20:
            drawing.text(painter, *spot, f"C{i}", theme.highlight, theme.size(12), bold=True)
    painter.setPen(pen(theme.highlight, 2.5))
    drawing.crosses(painter, *scene.view.to_pixels(*rings.point), 5)
