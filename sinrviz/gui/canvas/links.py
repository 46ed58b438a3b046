"""The links, and the highlights on them."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from sinrviz.gui.canvas.layer import Layer, keep_pixels
from sinrviz.gui.canvas.scene import Scene, once_per_scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import pen
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.network.pairs import Pairs
from sinrviz.network.radio import stretched

#: With more links in view, the screen gets hairlines, which Qt draws ten times as fast.
_CROWD = 900
#: With more, a sample of them is drawn: they would merge into one blot anyway.
_MOST_ON_SCREEN = 40_000


class _Lines(Layer, pg.PlotCurveItem):
    def __init__(self) -> None:
        self._area = QRectF()
        super().__init__()
        self.setSegmentedLineMode("on")

    def boundingRect(self) -> QRectF:
        """A little more than the view, which is quicker to tell than the bounds of the lines."""
        return self._area

    def content(self, scene: Scene) -> object:
        # With every node in view, a pan brings in no other links.
        view = len(scene.visible) < scene.network.n and scene.view
        style = scene.theme, scene.radius, scene.display.layers, scene.on_screen
        return scene.network, view, style, bool(scene.moment)

    def set_lines(self, scene: Scene, ends: Any, line: QPen, lasting: bool = True) -> None:
        """Lines that do not last are drawn anew in each frame, and so in the quickest way."""
        smooth = lasting and (not scene.on_screen or _count(scene) < 4000)
        x, y = drawing.segments(*ends)
        self.prepareGeometryChange()
        self._area = QRectF(-40, -40, scene.view.width + 80, scene.view.height + 80)
        self.setData(x, y, connect="pairs", pen=line, antialias=smooth, skipFiniteCheck=True)
        # While a run plays, the links stay as they are.
        keep_pixels(self, lasting and bool(scene.moment) and not smooth)


class TwoWayLinks(_Lines):
    def fill(self, scene: Scene) -> None:
        links, crowded = scene.links_in_view["two-way"], _crowded(scene)
        ends = _sampled_ends(scene, links)
        color = _link_color(scene, len(ends[0]) if crowded else _count(scene))
        self.set_lines(scene, ends, pen(color, 0 if crowded else 1.4 * weight_of(scene)))


class OneWayHairlines(_Lines):
    """In a crowd, an arrow is three hairlines."""

    def fill(self, scene: Scene) -> None:
        self.setVisible(_crowded(scene))
        if not _crowded(scene):
            return
        x1, y1, x2, y2 = shafts = _sampled_ends(scene, scene.links_in_view["one-way"])
        length = np.hypot(x2 - x1, y2 - y1)
        long = length > 2 * scene.radius + 5
        dx, dy = (x2 - x1)[long] / length[long], (y2 - y1)[long] / length[long]
        x, y = x2[long] - dx * (scene.radius + 1), y2[long] - dy * (scene.radius + 1)
        wings = [(x, y, x - 5 * dx - side * dy, y - 5 * dy + side * dx) for side in (-2.2, 2.2)]
        self.set_lines(scene, np.hstack([shafts, *wings]), pen(scene.theme.one_way, 0))


def paint_arrows(painter: QPainter, scene: Scene) -> None:
    if len(scene.links_in_view["one-way"]) and not _crowded(scene):
        ends, width = clear_of_crowns(scene), 1.9 * weight_of(scene)
        drawing.arrows(painter, ends, scene.theme.one_way, width, scene.radius + 1.5)


@once_per_scene
def delivered_ends(scene: Scene) -> tuple[Any, Any, Any, Any]:
    """The lines of the deliveries up to the playhead, between nodes that are still in range.

    Where every node broadcasts, a two-way link delivers twice, so each way takes its far half.
    """
    moment, network = scene.moment, scene.network
    if not moment or not moment.story.deliveries:
        return scene.ends(np.arange(0), np.arange(0))
    v, w = moment.story.deliveries.by(moment.slot)
    shown = np.flatnonzero(scene.in_view(v, w))
    shown = shown[:: len(shown) // _MOST_ON_SCREEN + 1 if scene.on_screen else 1]
    v, w = v[shown], w[shown]
    reach = stretched(network.model.broadcast_range(network.peak_power))
    distance = np.hypot(network.x[v] - network.x[w], network.y[v] - network.y[w])
    near = distance <= reach[v]
    skipped = 0.5 * (distance <= reach[w])[near] * bool(moment.story.broadcasts)
    x1, y1, x2, y2 = scene.ends(v[near], w[near])
    return x1 + skipped * (x2 - x1), y1 + skipped * (y2 - y1), x2, y2


def _delivered_in_crowds(scene: Scene) -> bool:
    return scene.on_screen and len(delivered_ends(scene)[0]) > _CROWD


class DeliveredHairlines(_Lines):
    """In a crowd, deliveries are hairlines over the links."""

    def content(self, scene: Scene) -> object:
        if scene.moment and _delivered_in_crowds(scene):
            return super().content(scene), scene.moment.story, scene.moment.slot
        return ()

    def fill(self, scene: Scene) -> None:
        self.setVisible(_delivered_in_crowds(scene))
        if self.isVisible():
            self.set_lines(scene, delivered_ends(scene), pen(scene.theme.good, 0), False)


def paint_delivered(painter: QPainter, scene: Scene) -> None:
    if len((ends := delivered_ends(scene))[0]) and not _delivered_in_crowds(scene):
        paint_deliveries(painter, scene, ends, weight_of(scene), scene.radius + 1)


def paint_deliveries(painter: QPainter, scene: Scene, ends: Any, weight: float, gap: float) -> None:
    """Bands that show on both sides of a link's own line or arrow."""
    color = faded(scene.theme.good, 0.2 if scene.theme.grey else 0.38)
    if _delivered_in_crowds(scene):
        painter.setPen(pen(scene.theme.good, 0))
        drawing.lines(painter, *ends)
    elif scene.moment and scene.moment.story.broadcasts:
        painter.setPen(pen(color, 10 * weight))
        drawing.lines(painter, *ends)
    else:
        x1, y1, x2, y2 = (np.atleast_1d(end)[:, None] for end in ends)
        length = np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9)
        dx, dy, tip = (x2 - x1) / length, (y2 - y1) / length, length - np.minimum(gap, length / 3)
        neck = np.maximum(tip - 19 * weight, tip / 3)
        along = np.hstack([0 * tip, neck, neck, tip, neck, neck, 0 * tip])
        across = weight * np.array([4.5, 4.5, 11, 0, -11, -4.5, -4.5])
        painter.setPen(drawing.NO_PEN)
        painter.setBrush(color)
        for x, y in zip(x1 + along * dx - across * dy, y1 + along * dy + across * dx, strict=True):
            painter.drawPolygon(drawing.polygon(x, y))


def _count(scene: Scene) -> int:
    return sum(map(len, scene.links_in_view.values()))


def _crowded(scene: Scene) -> bool:
    return scene.on_screen and _count(scene) > _CROWD


def weight_of(scene: Scene) -> float:
    return min(max(scene.radius / 11, 0.35), 0.75 if scene.theme.text_size else 1)


def _sampled_ends(scene: Scene, links: Pairs) -> tuple[Any, Any, Any, Any]:
    stride = _count(scene) // _MOST_ON_SCREEN + 1 if scene.on_screen else 1
    return scene.ends(links.sender[::stride], links.receiver[::stride])


def _link_color(scene: Scene, count: int) -> QColor:
    """Paler where each node has so many links that they would merge."""
    return faded(scene.theme.link, min(max(4 * len(scene.visible) / max(count, 1), 0.2), 1))


def clear_of_crowns(scene: Scene) -> tuple[Any, Any, Any, Any]:
    """The ends of the one-way links. One that comes down on a leader stops above its crown."""
    links = scene.links_in_view["one-way"]
    x1, y1, x2, y2 = scene.ends(links.sender, links.receiver)
    if scene.moment:
        covered = scene.moment.leaders[links.receiver] & (y2 - y1 > 1.6 * np.abs(x2 - x1))
        back = covered * np.minimum(0.7 * scene.radius / np.maximum(y2 - y1, 1), 0.3)
        x2, y2 = x2 + (x1 - x2) * back, y2 + (y1 - y2) * back
    return x1, y1, x2, y2


def clashes(scene: Scene) -> Pairs | None:
    """The links that join two nodes of one color, where that is a fault."""
    moment = scene.moment
    return (moment and moment.story.goal.clashes(scene.network, moment.colors)) or None


def chain_pen(theme: Theme, width: float) -> QPen:
    return _band(faded(theme.highlight, 0.45), width, theme, [1.2, 0.4])


def clash_pen(theme: Theme, width: float) -> QPen:
    return _band(faded(theme.bad, 0.9 if theme.grey else 0.55), width, theme, [0.2, 0.25])


def _band(color: QColor, width: float, theme: Theme, dashes: list[float]) -> QPen:
    line = pen(color, width)
    if theme.grey:
        line.setDashPattern(dashes)
    return line


def paint_highlights(painter: QPainter, scene: Scene) -> None:
    network, theme = scene.network, scene.theme
    width = max(scene.radius * 0.75, 4)
    if scene.shows("chain") and network.chain:
        painter.setPen(chain_pen(theme, width))
        drawing.lines(painter, *scene.ends(network.chain[:-1], network.chain[1:]))
    if scene.link:
        painter.setPen(pen(faded(theme.accent, 0.4), width))
        drawing.lines(painter, *scene.ends(*scene.link))
    if links := clashes(scene):
        painter.setPen(clash_pen(theme, width))
        links = links.where(scene.in_view(links.sender, links.receiver))
        drawing.lines(painter, *scene.ends(links.sender, links.receiver))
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
