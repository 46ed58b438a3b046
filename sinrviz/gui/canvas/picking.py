"""Hit testing: finding the node, range circle, link or wall under the pointer."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF

from sinrviz.gui.canvas import handles, walls
from sinrviz.gui.canvas.annotations import annotation_at
from sinrviz.gui.canvas.regions import MOST_SELECTED
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.model.display import FEW_NODES
from sinrviz.network.arranging import Part
from sinrviz.network.radio import Floats

_HIT_RADIUS = 6


def distances(scene: Scene, at: QPointF) -> Floats:
    return np.asarray(np.hypot(scene.pixels[0] - at.x(), scene.pixels[1] - at.y()))


def node_at(scene: Scene, at: QPointF) -> int | None:
    """Return the index of the node at a pixel, or None.

    If several nodes share the position, a selected one is preferred, and then the topmost.
    """
    away = distances(scene, at)
    if not len(away) or away.min() > max(scene.page.radius + 2, _HIT_RADIUS) * scene.magnification:
        return None
    stack = np.flatnonzero(away == away.min()).tolist()
    return int(next((node for node in stack if node in scene.selected), stack[-1]))


def part_at(scene: Scene, at: QPointF) -> Part:
    """Return a selection (`Part`) of the one item at a pixel, or an empty selection.

    A node takes priority over an annotation, and an annotation over a wall.
    """
    if (node := node_at(scene, at)) is not None:
        return Part((node,))
    if (annotation := annotation_at(scene, at.x(), at.y())) is not None:
        return Part(annotations=(annotation,))
    return Part() if (wall := wall_at(scene, at)) is None else Part(walls=(wall,))


def rim_at(scene: Scene, at: QPointF) -> int | None:
    """Return the node whose power the user would change by dragging from pixel `at`, or None.

    The user can drag a node's range circle, or the small knob that is drawn for a selected node.
    """
    nodes, x, y = handles.power_knobs(scene)
    if (knob := _nearest(scene, np.hypot(x - at.x(), y - at.y()), _HIT_RADIUS + 2)) is not None:
        return int(nodes[knob])
    if not scene.network.gain.is_open_plane:
        return None
    off = np.abs(distances(scene, at) - scene.network.broadcast_range * scene.view.scale)
    groups = [list(scene.selected[:MOST_SELECTED] or scene.link or ())]
    if scene.shows("broadcasting") and len(scene.visible) <= FEW_NODES:
        groups.append(list(range(scene.network.n)))
    for group, slack in zip(groups, (_HIT_RADIUS + 1, _HIT_RADIUS - 2), strict=False):
        if (best := _nearest(scene, off[group], slack)) is not None:
            return group[best]
    return None


def link_at(scene: Scene, at: QPointF) -> tuple[int, int] | None:
    network = scene.network
    shown = np.where(network.is_two_way, scene.shows("two-way"), scene.shows("one-way"))
    links = network.links.where(shown)
    best = _line_at(scene, scene.ends(links.sender, links.receiver), at)
    return None if best is None else (int(links.sender[best]), int(links.receiver[best]))


def wall_at(scene: Scene, at: QPointF) -> int | None:
    segments = scene.network.gain.segments
    best = _line_at(scene, walls.in_pixels(scene, segments.ends), at)
    return int(segments.wall[best]) if best is not None and scene.shows("walls") else None


def corner_at(scene: Scene, wall: int, at: QPointF) -> tuple[float, float] | None:
    points = scene.network.walls[wall].points
    x, y = scene.view.to_pixels(*np.transpose(points))
    best = _nearest(scene, np.hypot(x - at.x(), y - at.y()), _HIT_RADIUS + 2)
    return None if best is None else points[best]


def _line_at(scene: Scene, ends: Any, at: QPointF) -> int | None:
    x, y = nearest_points(ends, at.x(), at.y())
    return _nearest(scene, np.hypot(x - at.x(), y - at.y()), _HIT_RADIUS)


def nearest_points(ends: Any, x: float, y: float) -> tuple[Floats, Floats]:
    """For each line segment, find its point that is nearest to (x, y).

    `ends` holds the segments' endpoints as four arrays: x1, y1, x2 and y2. Return the nearest
    points as two arrays, (xs, ys).
    """
    x1, y1, x2, y2 = ends
    dx, dy = x2 - x1, y2 - y1
    along = np.clip(((x - x1) * dx + (y - y1) * dy) / np.maximum(dx * dx + dy * dy, 1e-30), 0, 1)
    return x1 + along * dx, y1 + along * dy


def _nearest(scene: Scene, away: Floats, slack: float) -> int | None:
    return int(away.argmin()) if away.min(initial=np.inf) <= slack * scene.magnification else None
