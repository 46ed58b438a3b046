"""Painting one slot's traffic: who sends, who decodes, who loses, and to whom."""

from __future__ import annotations

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from sinrviz.gui import drawing
from sinrviz.gui.canvas.regions import circles
from sinrviz.gui.canvas.scene import Scene, TdmaView
from sinrviz.gui.drawing import DASHED, DOTTED, pen
from sinrviz.gui.theme import Theme, faded
from sinrviz.gui.wording import decibels, watts

INTERFERERS_SHOWN = 4
_CROWD = 150


def paint_traffic(painter: QPainter, scene: Scene) -> None:
    if scene.display.tdma:
        _tdma(painter, scene, scene.display.tdma)
    elif scene.moment and len(sent := scene.moment.channel.sent):
        slot = scene.moment.channel
        heard = slot.receptions
        _senders(painter, scene, sent.node, sent.reach)
        _outcomes(painter, scene, heard.sender, heard.node, heard.decoded)
        if scene.radius > 5 and len(sent) < 20 and slot.out_of_range:
            ends = scene.ends(*np.array(slot.out_of_range).T)
            drawing.arrows(painter, ends, scene.theme.muted, 1.2, scene.radius + 2, DOTTED)


def waves(painter: QPainter, at: QPointF, radius: float, theme: Theme) -> None:
    painter.setBrush(drawing.NO_BRUSH)
    for step, alpha in ((1.45, 1.0), (1.9, 0.5)):
        painter.setPen(pen(faded(theme.accent, alpha), max(radius / 6, 1)))
        painter.drawEllipse(at, radius * step, radius * step)


def losses(painter: QPainter, ends: Any, theme: Theme, weight: float, gap: float) -> None:
    x1, y1, x2, y2 = (np.atleast_1d(end) for end in ends)
    painter.setPen(pen(theme.bad, 2.2 * weight, DASHED if weight > 0.5 else drawing.SOLID))
    drawing.lines(painter, x1, y1, x2, y2)
    back = np.minimum((gap + 8 * weight) / np.maximum(np.hypot(x2 - x1, y2 - y1), 1e-9), 0.5)
    for color, width, size in ((theme.canvas, 6, 5.6), (theme.bad, 2.8, 4.6)):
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
    weight, gap = min(max(scene.radius / 11, 0.45), 1), scene.radius + 1.5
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


def paint_explanation(painter: QPainter, scene: Scene) -> None:
    """The signal and the strongest interferers of the reception that the user points at."""
    if not scene.moment or not scene.display.explained:
        return
    (sender, receiver), slot, theme = scene.display.explained, scene.moment.channel, scene.theme
    if sender not in slot.sent.node:
        return
    budget = slot.budget(sender, receiver)
    others = [item for item in budget.interferers if item[0] != receiver][:INTERFERERS_SHOWN]
    parts = [(u, f"interference {watts(power)}", theme.highlight) for u, power in others]
    parts.append((sender, f"signal {watts(budget.signal)}", theme.accent))
    for node, _, color in parts:
        style = drawing.SOLID if node == sender else DASHED
        drawing.arrows(painter, scene.ends(node, receiver), color, 3, scene.radius + 2, style)
    taken: list[float] = []
    for node, words, color in parts:
        x1, y1, x, y = scene.ends(node, receiver)
        share = min(0.55, 170 / max(np.hypot(x1 - x, y1 - y), 1))
        height = y + (y1 - y) * share - 16
        while any(abs(height - other) < 19 for other in taken):
            height -= 19
        taken.append(height)
        drawing.tag(painter, x + (x1 - x) * share, height, words, color, theme)
    beta = scene.network.model.beta.actual
    if receiver in slot.sent.node:
        words, color = "it is sending, so it hears nothing", theme.bad
    else:
        sign, color = ("≥", theme.good) if budget.sinr >= beta else ("<", theme.bad)
        words = f"SINR {decibels(budget.sinr)} {sign} β {decibels(beta)}"
    drawing.tag(painter, x, max(y + scene.radius + 16, max(taken) + 20), words, color, theme)
