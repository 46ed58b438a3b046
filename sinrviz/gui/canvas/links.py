"""Painting the links, and the highlights on them."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter

from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.kit.theme import faded
from sinrviz.network.pairs import Pairs

#: With more links in view, the screen gets hairlines, which Qt draws ten times as fast.
_CROWD = 900
#: With more, a sample of them is drawn: they would merge into one blot anyway.
_MOST_ON_SCREEN = 40_000


def paint_links(painter: QPainter, scene: Scene) -> None:
    _highlights(painter, scene)
    if scene.moment and len(scene.network.links) > 4 * _CROWD and scene.radius < 5:
        # While a run plays, the links stay as they are.
        key = scene.network, scene.view
        scene.keeping(painter, "links", 0, key, lambda inner: _links(inner, scene))
    else:
        _links(painter, scene)


def _links(painter: QPainter, scene: Scene) -> None:
    network, theme = scene.network, scene.theme
    two_way = scene.visible_ends(network.two_way) if scene.shows("two-way") else np.empty((4, 0))
    one_way = scene.visible_ends(network.one_way) if scene.shows("one-way") else np.empty((4, 0))
    count = len(two_way[0]) + len(one_way[0])
    if count > _CROWD and scene.on_screen:
        stride = count // _MOST_ON_SCREEN + 1
        _hairlines(painter, scene, np.array(two_way)[:, ::stride], np.array(one_way)[:, ::stride])
        return
    weight = min(max(scene.radius / 11, 0.35), 1)
    painter.setPen(pen(_link_color(scene, count), 1.4 * weight))
    drawing.lines(painter, *two_way)
    if len(one_way[0]):
        drawing.arrows(
            painter, _clear_of_crowns(scene), theme.one_way, 1.9 * weight, scene.radius + 1.5
        )


def _link_color(scene: Scene, count: int) -> QColor:
    """Paler where each node has so many links that they would merge."""
    return faded(scene.theme.link, min(max(4 * len(scene.visible) / max(count, 1), 0.2), 1))


def _clear_of_crowns(scene: Scene) -> tuple[Any, Any, Any, Any]:
    """The ends of the one-way links. One that comes down on a leader stops above its crown."""
    links = scene.network.one_way
    links = links.where(scene.in_view(links.sender, links.receiver))
    x1, y1, x2, y2 = scene.ends(links.sender, links.receiver)
    if scene.moment:
        covered = scene.moment.leaders[links.receiver] & (y2 - y1 > 1.6 * np.abs(x2 - x1))
        back = covered * np.minimum(0.7 * scene.radius / np.maximum(y2 - y1, 1), 0.3)
        x2, y2 = x2 + (x1 - x2) * back, y2 + (y1 - y2) * back
    return x1, y1, x2, y2


def _hairlines(painter: QPainter, scene: Scene, two_way: np.ndarray, one_way: np.ndarray) -> None:
    x1, y1, x2, y2 = one_way
    length = np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9)
    dx, dy = (x2 - x1) / length, (y2 - y1) / length
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, two_way.shape[1] + len(x1) < 4000)
    painter.setPen(pen(_link_color(scene, two_way.shape[1]), 0))
    drawing.lines(painter, *two_way)
    painter.setPen(pen(scene.theme.one_way, 0))
    drawing.lines(painter, x1, y1, x2, y2)
    long = length > 2 * scene.radius + 5
    dx, dy = dx[long], dy[long]
    x, y = x2[long] - dx * (scene.radius + 1), y2[long] - dy * (scene.radius + 1)
    for side in (-2.2, 2.2):
        drawing.lines(painter, x, y, x - 5 * dx - side * dy, y - 5 * dy + side * dx)
    painter.restore()


def clashes(scene: Scene) -> Pairs | None:
    """The links that join two nodes of one color, where that is a fault."""
    moment = scene.moment
    return (moment and moment.story.goal.clashes(scene.network, moment.colors)) or None


def _highlights(painter: QPainter, scene: Scene) -> None:
    network, theme = scene.network, scene.theme
    width = max(scene.radius * 0.75, 4)
    if scene.shows("chain") and network.chain:
        painter.setPen(pen(faded(theme.highlight, 0.45), width))
        drawing.lines(painter, *scene.ends(network.chain[:-1], network.chain[1:]))
    if scene.link:
        painter.setPen(pen(faded(theme.accent, 0.4), width))
        drawing.lines(painter, *scene.ends(*scene.link))
    if links := clashes(scene):
        painter.setPen(pen(faded(theme.bad, 0.55), width))
        ends = scene.visible_ends(links)
        drawing.lines(painter, *ends)
    if scene.shows("dominance") and len(scene.selected) == 1:
        node = scene.selected[0]
        others = network.one_way.senders_to(node), network.one_way.receivers_of(node)
        for nodes, turned in zip(others, (False, True), strict=True):
            painter.setPen(pen(faded(theme.one_way, 0.35), width))
            drawing.lines(painter, *scene.ends(nodes, node))
            for x, y in zip(*scene.ends(nodes, node)[:2], strict=True):
                dominance_mark(painter, scene, QPointF(x, y), scene.radius + 5, turned)


def dominance_mark(painter: QPainter, scene: Scene, at: QPointF, size: float, turned: bool) -> None:
    """A square for a dominator, or a diamond for a dominated node."""
    color = scene.theme.one_way if turned else scene.theme.highlight
    angles = np.arange(4) * np.pi / 2 + (0 if turned else np.pi / 4)
    painter.setPen(pen(color, 1.6))
    painter.setBrush(faded(color, 0.15))
    reach = size * 1.35
    painter.drawPolygon(
        drawing.polygon(at.x() + reach * np.cos(angles), at.y() + reach * np.sin(angles))
    )
