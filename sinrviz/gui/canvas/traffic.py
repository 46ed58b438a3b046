"""Painting one slot's traffic: who sends, who decodes, who loses, and to whom."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from sinrviz.engine.tables import DROPPED
from sinrviz.gui.canvas.regions import circles
from sinrviz.gui.canvas.scene import Scene
from sinrviz.gui.kit import drawing
from sinrviz.gui.kit.drawing import DASHED, DOTTED, pen
from sinrviz.gui.kit.theme import Theme, faded
from sinrviz.gui.model.display import TdmaView

_CROWD = 150


def paint_traffic(painter: QPainter, scene: Scene) -> None:
    if scene.display.tdma:
        _tdma(painter, scene, scene.display.tdma)
    elif scene.moment and len(sent := scene.moment.channel.sent):
        slot = scene.moment.channel
        heard = slot.receptions
        _senders(painter, scene, sent.node, sent.reach)
        if scene.radius > 4:
            for node in np.intersect1d(scene.moment.overlapping, scene.visible).tolist():
                overlap(painter, QPointF(*scene.ends(node, node)[:2]), scene.radius, scene.theme)
        dropped, kept = (heard.take((heard.outcome == DROPPED) == own) for own in (True, False))
        _outcomes(painter, scene, kept.sender, kept.node, kept.decoded)
        ends = scene.ends(dropped.sender, dropped.node)
        losses(painter, ends, scene.theme, _weight(scene), scene.radius + 1.5, scene.theme.text)
        if scene.radius > 5 and len(sent) < 20 and slot.out_of_range:
            ends = scene.ends(*np.array(slot.out_of_range).T)
            drawing.arrows(painter, ends, scene.theme.muted, 1.2, scene.radius + 2, DOTTED)


def waves(painter: QPainter, at: QPointF, radius: float, theme: Theme) -> None:
    painter.setBrush(drawing.NO_BRUSH)
    for step, alpha in ((1.45, 1.0), (1.9, 0.5)):
        painter.setPen(pen(faded(theme.accent, alpha), max(radius / 6, 1)))
        painter.drawEllipse(at, radius * step, radius * step)


def overlap(painter: QPainter, at: QPointF, radius: float, theme: Theme) -> None:
    """A sender of the slot before or after, whose packet reaches into one of this slot."""
    painter.setBrush(drawing.NO_BRUSH)
    painter.setPen(pen(theme.accent, max(radius / 6, 1), DOTTED))
    painter.drawEllipse(at, radius * 1.6, radius * 1.6)


def _weight(scene: Scene) -> float:
    return min(max(scene.radius / 11, 0.45), 1)


def losses(
    painter: QPainter, ends: Any, theme: Theme, weight: float, gap: float, ink: str = ""
) -> None:
    ink = ink or theme.bad
    x1, y1, x2, y2 = (np.atleast_1d(end) for end in ends)
    # The link underneath would show through the dashes.
    for line in (pen(theme.canvas, 2.2 * weight), pen(ink, 2.2 * weight, DASHED)):
        painter.setPen(line)
        drawing.lines(painter, x1, y1, x2, y2)
    back = np.minimum((gap + 8 * weight) / np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9), 0.5)
    for color, width, size in ((theme.canvas, 6, 5.6), (ink, 2.8, 4.6)):
        painter.setPen(pen(color, width * weight))
        drawing.crosses(painter, x2 + (x1 - x2) * back, y2 + (y1 - y2) * back, size * weight)


def _senders(painter: QPainter, scene: Scene, nodes: Any, reach: Any) -> None:
    theme = scene.theme
    fill = None if scene.heat or len(nodes) > 12 else faded(theme.accent, 0.09)
    circles(painter, scene, nodes, reach, pen(faded(theme.accent, 0.8)), fill)
    if scene.radius > 4 or len(nodes) < 10:
        for node in np.intersect1d(nodes, scene.visible).tolist():
            waves(painter, QPointF(*scene.ends(node, node)[:2]), scene.radius, theme)


def _outcomes(painter: QPainter, scene: Scene, sender: Any, receiver: Any, decoded: Any) -> None:
    shown = scene.in_view(sender, receiver)
    good, bad = shown & decoded, shown & ~decoded
    if scene.on_screen and (shown.sum() > _CROWD or scene.radius < 4):
        painter.setPen(pen(scene.theme.good))
        drawing.lines(painter, *scene.ends(sender[good], receiver[good]))
        painter.setPen(pen(scene.theme.bad))
        x1, y1, x2, y2 = scene.ends(sender[bad], receiver[bad])
        drawing.lines(painter, x1, y1, x2, y2)
        drawing.crosses(painter, x2, y2, scene.radius + 2)
        return
    weight, gap = _weight(scene), scene.radius + 1.5
    ends = scene.ends(sender[good], receiver[good])
    drawing.arrows(painter, ends, scene.theme.good, 3 * weight, gap)
    losses(painter, scene.ends(sender[bad], receiver[bad]), scene.theme, weight, gap)


def _tdma(painter: QPainter, scene: Scene, view: TdmaView) -> None:
    network, senders = scene.network, np.array(view.senders, dtype=np.int64)
    _senders(painter, scene, senders, network.broadcast_range[senders])
    links = network.links.where(np.isin(network.links.sender, senders))
    if scene.moment:
        links = links.where(scene.moment.colors[links.receiver] >= 0)
    pairs = dict.fromkeys(zip(links.sender.tolist(), links.receiver.tolist(), strict=True), 1)
    pairs |= dict.fromkeys(view.failures, 0)
    rows = np.array([(*pair, ok) for pair, ok in pairs.items()], dtype=np.int64).reshape(-1, 3)
    _outcomes(painter, scene, rows[:, 0], rows[:, 1], rows[:, 2] == 1)
