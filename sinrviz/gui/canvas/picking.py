"""What lies under the pointer."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF

from sinrviz.gui.canvas.regions import MOST_SELECTED
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.model.display import FEW_NODES
from sinrviz.network.radio import Floats

_SLACK = 6


def distances(scene: Scene, at: QPointF) -> Floats:
    return np.asarray(np.hypot(scene.pixels[0] - at.x(), scene.pixels[1] - at.y()))


def node_at(scene: Scene, at: QPointF) -> int | None:
    """Of nodes on one spot, a selected one, or else the one on top."""
    away = distances(scene, at)
    if not len(away) or away.min() > max(scene.page.radius + 2, _SLACK) * scene.magnification:
        return None
    stack = np.flatnonzero(away == away.min()).tolist()
    return int(next((node for node in stack if node in scene.selected), stack[-1]))


def rim_at(scene: Scene, at: QPointF) -> int | None:
    """A selected node's rim, or any that is drawn, unless rims are everywhere."""
    off = np.abs(distances(scene, at) - scene.network.broadcast_range * scene.view.scale)
    groups = [list(scene.selected[:MOST_SELECTED] or scene.link or ())]
    if scene.shows("broadcasting") and len(scene.visible) <= FEW_NODES:
        groups.append(list(range(scene.network.n)))
    for nodes, slack in zip(groups, (_SLACK + 1, _SLACK - 2), strict=False):
        if nodes and off[nodes].min() <= slack * scene.magnification:
            return nodes[int(off[nodes].argmin())]
    return None


def link_at(scene: Scene, at: QPointF) -> tuple[int, int] | None:
    network = scene.network
    shown = np.where(network.is_two_way, scene.shows("two-way"), scene.shows("one-way"))
    links = network.links.where(shown)
    if not len(links):
        return None
    x1, y1, x2, y2 = scene.ends(links.sender, links.receiver)
    dx, dy, px, py = x2 - x1, y2 - y1, at.x() - x1, at.y() - y1
    along = np.clip((px * dx + py * dy) / np.maximum(dx * dx + dy * dy, 1e-9), 0, 1)
    away = np.hypot(px - along * dx, py - along * dy)
    best = int(away.argmin())
    near = away[best] <= _SLACK * scene.magnification
    return (int(links.sender[best]), int(links.receiver[best])) if near else None
